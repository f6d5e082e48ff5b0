package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/internal/wide"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// ProductForm returns nil if [Network.BCMP] applies, and otherwise why it does not.
func (n Network) ProductForm() error {
	if err := n.checkRoutes(); err != nil {
		return err
	}
	const so = ", so the network has no product form"
	for _, c := range n.Classes {
		switch {
		case !c.closed() && !c.Arrivals.Exponential:
			return notApplicable("the arrivals are not Poisson" + so)
		case c.Batch.Mean > 1:
			return notApplicable("jobs arrive in batches" + so)
		}
	}
	for i, stages := range n.stagesAt() {
		if why := n.deniesProductForm(i, stages); why != "" {
			return notApplicable("station %s %s"+so, n.Stations[i].Name, why)
		}
	}
	return nil
}

func (n Network) deniesProductForm(station int, stages []int) string {
	s := n.Stations[station]
	switch why := cmp.Or(n.chainOnly(station, stages), n.treatsUnlike(station, stages)); {
	case s.Limit > 0 && len(stages) > 0:
		return "has a limit"
	case !n.meets(station, stages):
	case why != "":
		return why
	case s.Discipline != PS && slices.ContainsFunc(stages, func(k int) bool { return !n.Stages[k].Service.memoryless() }):
		return "has service times that are not exponential, and is neither ps nor delay"
	}
	return ""
}

// Size returns nil if [Network.BCMP] is within its limits, and otherwise which it passes.
func (n Network) Size() error {
	if err := n.validate(); err != nil {
		return err
	}
	d, err := n.demands()
	if err != nil {
		return err
	}
	return d.size()
}

// BCMP solves a network that has a product form, as Baskett, Chandy, Muntz and Palacios
// showed: open, closed or mixed, with any number of servers and any speeds at a station.
func (n Network) BCMP(ctx context.Context) (Solution, error) {
	if err := n.ProductForm(); err != nil {
		return Solution{}, err
	}
	d, err := n.demands()
	if err != nil {
		return Solution{}, err
	}
	throughputs, err := d.convolve(ctx)
	for _, c := range d.centers {
		if !c.hasClients() && err == nil {
			err = c.solveOpen(ctx)
		}
	}
	if err != nil {
		return Solution{}, err
	}
	return d.solution(throughputs, func(center int, s *Stage) visitTime {
		stretches := d.centers[center].stretches
		stretch := stretches[min(d.place[s.Class], len(stretches)-1)]
		return visitTime{stretch.serving * s.Service.Mean, stretch.waiting * s.Service.Mean}
	})
}

// solveOpen finds the one stretch of a center that no client comes to, which is a queue on its own.
func (c *center) solveOpen(ctx context.Context) error {
	if c.rates != nil || c.open == 0 {
		alone := *c
		alone.demand, alone.copies = nil, 1
		newLattice().solve(ctx, &alone, series{wide.Of(1)}, nil)
		c.stretches = alone.stretches
		return ctx.Err()
	}
	r, err := queue.MMc{ArrivalRate: c.open, Service: 1, Servers: c.servers}.Solve()
	c.stretches = []visitTime{{1, r.Wait.Mean}}
	return err
}
