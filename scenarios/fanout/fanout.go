// Package fanout is scatter and gather: a query's work is split over leaves, and
// one aggregator, or a tree of them, merges their answers.
package fanout

import (
	"cmp"
	"context"

	"github.com/sojourn-sim/sojourn/analytic/fanout"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Params describe a query.
type Params struct {
	Leaves int       // N
	Work   dist.Dist // S; each leaf takes an independent draw, divided by N
	Merge  float64   // β, an aggregator's time for each child
	Fanin  int       // f, the most children of an aggregator; N if 0
}

func (p *Params) declare(f *model.Flags) {
	f.Int(&p.Leaves, "leaves", "number of leaves that share a query").AtMost(fanout.MaxLeaves).Required()
	f.Dist(&p.Work, "work", "time of a whole query; each leaf takes its own draw, divided by --leaves").Required()
	f.Time(&p.Merge, "merge", "time that an aggregator takes for each child").OrZero().Default("0")
	f.Int(&p.Fanin, "fanin", "most children of an aggregator; by default one aggregator takes all the leaves")
}

// Model is the fan-out as the command line sees it.
var Model = model.Define(model.Info{
	Name:    "fanout",
	Summary: "scatter a query over leaves, and gather it flat or in a tree",
	About: `One query runs at a time. Each leaf does its share of the work, and an aggregator
starts when all its children are done. The exact method covers every distribution and
every tree, quantiles included.`,
	Metrics: model.Standard("response_time deadline_miss throughput"),
	Examples: []string{
		"sojourn check fanout --leaves 16 --work exp:100ms --merge 0.1ms",
		"sojourn solve fanout --leaves 125 --work det:100 --merge 0.1 --sweep fanin=2,5,25,125",
	},
	Cases: []string{
		"--merge 0.1 --deadline 30 --sweep leaves=1,16,64 --sweep work=det:100,exp:100",
		"--leaves 27 --work exp:100 --merge 0.5 --sweep fanin=2,3,5,26",
		"--leaves 11 --fanin 4 --merge 0.5 --sweep work=lognormal:50:scv=1,uniform:50:spread=0.5,pareto:50:shape=8",
	},
}, (*Params).declare, New)

// New checks the parameters and returns their system.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, build) }

func build(p Params) (*model.System, error) {
	if p.Fanin == 1 && p.Leaves > 1 {
		return nil, model.Errorf("fanin", "must be 2 or more, or the tree never reaches a root")
	}
	p.Fanin = min(cmp.Or(p.Fanin, p.Leaves), p.Leaves)
	return &model.System{
		Simulation: sim.Model{
			Start: p.start, Stable: true, Independent: true, Tail: station.Tail(p.Work.TailIndex(), resource.Delay, 1, 0, false),
		},
		Methods: []model.Method{{Name: "exact", Kind: model.Exact, Solve: p.solve}},
		Shown:   []string{"response_time", "response_time_p50", "response_time_p99", "throughput"},
	}, nil
}

func (p Params) solve(_ context.Context, ask model.Query) (model.Solution, error) {
	work := fanout.Work{Mean: p.Work.Mean(), TailIndex: p.Work.TailIndex(), Samples: p.Work.Values()}
	if !p.Work.IsConstant() {
		work.Tail = p.Work.Survival
	}
	time, err := fanout.Query{Leaves: p.Leaves, Work: work, Merge: p.Merge, Fanin: p.Fanin}.Solve()
	if err != nil {
		return model.Solution{}, err
	}
	metrics := map[string]float64{"throughput": 1 / time.Mean}
	theory.AddTime(metrics, "response_time", time)
	if ask.Deadline > 0 {
		metrics["deadline_miss"] = time.Tail(ask.Deadline * roundingMargin)
	}
	return model.Solution{Metrics: metrics, Tail: time.Tail}, nil
}

// roundingMargin stretches a deadline, so that a constant response time equal to
// it is on time in whatever order its terms were added.
const roundingMargin = 1 + 1e-12
