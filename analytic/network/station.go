package network

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// maxSCV stands in for an infinite SCV where only a flow is wanted.
const maxSCV = 1e6

func (s Station) scv() float64 {
	if s.Exponential {
		return 1
	}
	return min(s.SCV, maxSCV)
}

// feedback returns the chance that a job goes straight back to s, station number self.
func (s Station) feedback(self int) float64 {
	p := 0.0
	for _, route := range s.Next {
		if route.To == self {
			p += route.Probability
		}
	}
	return p
}

// withoutFeedback joins a job's consecutive visits into one. Their arrivals are
// far from a renewal stream, and the mean number of jobs stays the same.
func (s Station) withoutFeedback(self int) Station {
	p, routes, tail := s.feedback(self), s.Next, s.Tail
	s.Service, s.SCV, s.Next = s.Service/(1-p), p+(1-p)*s.SCV, nil
	for _, route := range routes {
		if route.To != self {
			s.Next = append(s.Next, Route{route.To, route.Probability / (1 - p)})
		}
	}
	if tail != nil { // SRPT sees one visit's size, so its shape is kept
		s.Tail = func(x float64) float64 { return tail(x * (1 - p)) }
	}
	return s
}

// busyOutput returns the SCV, less 1, of departures while all servers are busy.
// Sharing turns Poisson arrivals into Poisson departures, whatever the service.
func (s Station) busyOutput() float64 {
	if !s.queues() || s.Discipline == PS {
		return 0
	}
	return (max(s.scv(), 0.2) - 1) / math.Sqrt(float64(s.Servers))
}

// variability returns how many times longer than in M/M/c the queue is under heavy load.
func (s Station) variability(arrivalSCV float64) float64 {
	if s.Discipline == PS {
		return (arrivalSCV + s.scv()) / (1 + s.scv())
	}
	return (arrivalSCV + s.scv()) / 2
}

// wait approximates the mean wait of a job that is let in.
func (s Station) wait(rate, arrivalSCV float64) (float64, error) {
	if !s.queues() || rate*s.Service < negligible {
		return 0, nil
	}
	if s.Limit > 0 {
		_, wait := s.limited(rate, arrivalSCV)
		return wait, nil
	}
	if s.Discipline != PS && !s.Exponential && math.IsInf(s.SCV, 1) {
		return 0, fmt.Errorf("%w: the service time at station %s has infinite variance", analytic.ErrNotApplicable, s.Name)
	}
	wait, err := s.markovWait(rate)
	wait *= s.variability(arrivalSCV)
	load := s.utilization(rate)
	if s.Servers == 1 && arrivalSCV < 1 { // Krämer and Langenbach-Belz
		wait *= math.Exp(-2 * (1 - load) * (1 - arrivalSCV) * (1 - arrivalSCV) / (3 * load * (arrivalSCV + s.scv())))
	}
	if s.Discipline != SRPT || err != nil {
		return wait, err
	}
	if s.Tail == nil {
		return 0, fmt.Errorf("%w: station %s is srpt, which needs the tail of its service time", analytic.ErrNotApplicable, s.Name)
	}
	// SRPT is taken to gain over FCFS what it does in M/G/1 at this load.
	srpt, err := queue.MG1{ArrivalRate: load / s.Service, Service: queue.Moments{Mean: s.Service}}.SRPT(s.Tail)
	return wait * srpt.Wait.Mean / (s.Service * load / (1 - load) * (1 + s.scv()) / 2), err
}

// limited approximates the share of arrivals let in, and their mean wait.
//
// Variability stretches a queue's length, so the station is taken for an M/M/c/K
// queue whose waiting room is that many times smaller, and whose wait is that many
// times longer. Between whole numbers of places it interpolates.
func (s Station) limited(rate, arrivalSCV float64) (admitted, wait float64) {
	if s.Limit == 0 || rate*s.Service < negligible {
		return 1, 0
	}
	servers := s.Servers
	if s.Discipline == Delay {
		servers = s.Limit
	}
	stretch := max(s.variability(arrivalSCV), 1e-6)
	places, part := math.Modf(min(float64(s.Limit-servers)/stretch, 1e15))
	for extra, weight := range [2]float64{1 - part, part} {
		// The arguments are clamped to the solver's ranges, so it cannot fail.
		r, _ := queue.MMc{ArrivalRate: min(rate*s.Service, 1e100), Service: 1,
			Servers: min(servers, queue.MaxServers), Limit: servers + int(places) + extra}.Solve()
		admitted += weight * r.Throughput / (rate * s.Service)
		wait += weight * r.Wait.Mean * s.Service * stretch
	}
	return min(admitted, 1), wait
}
