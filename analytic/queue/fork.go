package queue

import "github.com/sojourn-sim/sojourn/analytic"

// ForkJoin is two equal M/M/1 queues, to each of which every job sends a part.
type ForkJoin struct {
	ArrivalRate float64
	Service     float64 // the mean time of a part
}

// Solve returns the exact mean times until the first part is done, and until both are
// (Flatto and Hahn; Nelson and Tantawi).
func (q ForkJoin) Solve() (first, both float64, err error) {
	if err := checkStable(q.ArrivalRate, q.Service, 1); err != nil {
		return 0, 0, err
	}
	load := q.ArrivalRate * q.Service
	one := q.Service / (1 - load)
	return (4 + load) / 8 * one, (12 - load) / 8 * one, nil
}

// Redundant is a number of FCFS servers, each with its own queue. A job, of a Poisson
// stream, joins several of them taken at random. Its replicas have independent exponential
// times, and the first to finish withdraws the rest.
type Redundant struct {
	ArrivalRate float64
	Service     float64 // the mean time of a replica
	Servers     int
	Replicas    int
}

// ResponseTime returns the exact mean, by the formula of Gardner, Harchol-Balter,
// Scheller-Wolf, Velednitsky and Zbarsky.
func (q Redundant) ResponseTime() (float64, error) {
	if err := checkStable(q.ArrivalRate, q.Service, q.Servers); err != nil {
		return 0, err
	}
	if q.Replicas < 1 || q.Replicas > q.Servers {
		return 0, analytic.Invalid("there are %d replicas, and there must be from 1 to the %d servers",
			q.Replicas, q.Servers)
	}
	capacity, sum := float64(q.Servers)/q.Service, 0.0
	share := 1.0 // C(i−1, d−1) / C(k−1, d−1), for d replicas on k servers
	for i := q.Servers; i >= q.Replicas && share > 1e-20; i-- {
		sum += share / (capacity - q.ArrivalRate*share)
		share *= float64(i-q.Replicas) / float64(max(i-1, 1))
	}
	return sum, nil
}
