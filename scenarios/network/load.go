package network

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// findLoads solves the flow equations. They name the bottleneck and plan the run;
// the simulated jobs never see them.
func (n *layout) findLoads() (err error) {
	if n.visits, err = network.Visits(n.stations(), n.entry); err != nil {
		return model.Errorf("stations", "%s", strings.TrimPrefix(err.Error(), analytic.ErrInput.Error()+": "))
	}
	if n.Population == 0 {
		n.loads, err = n.open().Utilizations(context.Background())
	}
	if errors.Is(err, analytic.ErrUnstable) {
		n.overload = err
	}
	if n.loads == nil { // closed, or the losses have no estimate
		for i := range n.Stations {
			n.loads = append(n.loads, n.demand(i)*cmp.Or(n.ArrivalRate, 1))
		}
	}
	return nil
}

// demand returns the time that a job asks of each of a station's servers.
func (n *layout) demand(i int) float64 {
	if s := n.Stations[i]; s.Discipline != Delay {
		return n.visits[i] * s.Service.Mean() / float64(s.Servers)
	}
	return 0
}

// stability is proven where each station could take all the jobs, with none lost.
// SRPT reorders jobs by size, and loads below 1 are no proof for such networks.
func (n *layout) stability(context.Context) (proven bool, err error) {
	proven = true
	for i, s := range n.Stations {
		if n.Population == 0 && s.Limit == 0 && (s.Discipline == SRPT || n.ArrivalRate*n.demand(i) >= 1) {
			proven = false
		}
	}
	return proven, n.overload
}

// byLoad returns the stations from the busiest down. Those that tie keep their order.
func (n *layout) byLoad() []int {
	order := make([]int, len(n.loads))
	for i := range order {
		order[i] = i
	}
	most := cmp.Or(slices.Max(n.loads), 1)
	rounded := func(i int) float64 { return math.Round(n.loads[i] / most / rounding) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rounded(b), rounded(a)) })
	return order
}

// work returns the service time of a job, over all its visits.
func (n *layout) work() (total float64) {
	for i, s := range n.Stations {
		total += n.visits[i] * s.Service.Mean()
	}
	return total
}

// scale returns about how many jobs are in service at a time.
func (n *layout) scale() float64 {
	busy := float64(n.Population)
	for i, s := range n.Stations {
		offered := n.ArrivalRate * n.visits[i] * s.Service.Mean()
		if s.Discipline != Delay {
			offered = min(offered, float64(s.Servers))
		}
		busy += min(offered, cmp.Or(float64(s.Limit), offered))
	}
	return busy
}

// warmup returns enough jobs to visit often each station that matters: a slow path
// that one job in a million takes can hold most of the mean.
func (n *layout) warmup() (jobs float64) {
	work := n.work()
	for i, s := range n.Stations {
		if share := n.visits[i] * s.Service.Mean() / work; share > 0 {
			jobs = max(jobs, 64*share*share*(1+min(s.Service.SCV(), 1e6))/n.visits[i])
		}
	}
	return jobs
}

// tail gives the order from which a metric's moments are infinite. The queue behind
// a long job is released as a burst, which builds again at any busier station downstream.
func (n *layout) tail() func(string) float64 {
	var whole []func(string) float64
	own, bursts := map[string]func(string) float64{}, map[string]float64{}
	for i, s := range n.Stations {
		tail := station.Tail(s.Service.TailIndex(), station.Discipline(s.Discipline), s.Servers, n.loads[i], s.Limit > 0 || n.Population > 0)
		if tail == nil || s.Service.Mean() == 0 {
			continue
		}
		whole, own[s.Name] = append(whole, tail), tail
		for j, downstream := range reach(n.routes, i) {
			next, wait := n.Stations[j], tail("wait_time")
			if downstream && n.loads[j] > n.loads[i] && next.Limit == 0 && wait < s.Service.TailIndex() {
				bursts[next.Name] = min(wait, cmp.Or(bursts[next.Name], wait))
			}
		}
	}
	return func(metric string) float64 {
		order, dot := math.Inf(1), strings.LastIndex(metric, ".")
		if dot < 0 {
			for _, tail := range whole {
				order = min(order, tail(metric))
			}
			return order
		}
		if tail := own[metric[:dot]]; tail != nil {
			order = tail(metric)
		}
		if burst, ok := bursts[metric[:dot]]; ok && slices.Contains([]string{"response_time", "wait_time", "jobs", "queue_length"}, metric[dot+1:]) {
			order = min(order, burst)
		}
		return order
	}
}
