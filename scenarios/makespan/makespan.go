// Package makespan is the static form of job parallelism: λn unit jobs, each of
// which may be split among d servers drawn at random out of n. A replication draws
// one instance and finds exactly the least time in which all its jobs can finish.
package makespan

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/deck"
	"github.com/sojourn-sim/sojourn/scenarios/makespan/internal/hypergraph"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// Params describe the instances.
type Params struct {
	Servers int     // n
	Degree  int     // d, the servers that may work on each job
	Load    float64 // λ; there are λn jobs, to the nearest whole number
}

func (p *Params) declare(f *model.Flags) {
	f.Int(&p.Servers, "servers", "servers, each of which does a unit of work in a unit of time").Required()
	f.Int(&p.Degree, "degree", "distinct servers that may work on each job").Required()
	f.Number(&p.Load, "load", "unit jobs for each server; it may be above 1").Required()
}

// Model declares the problem to the command line.
var Model = model.Define(model.Info{
	Name:    "makespan",
	Summary: "the least time to finish a set of jobs that may each be split among a few servers",
	About: "All jobs are present at the start, and each may be split among a few servers drawn at random. " +
		"A replication draws one instance and finds its best schedule exactly, by maximum flow.",
	Metrics: []model.Metric{
		{Name: "makespan", Meaning: "least time in which all jobs can finish, in job sizes"},
		{Name: "core", Meaning: "largest k such that some set of servers each have k jobs that lie wholly in the set"},
		{Name: "core_threshold", Meaning: "load above which a large system has that core"},
		{Name: "next_threshold", Meaning: "load above which it has the next"},
	},
	Examples: []string{
		"sojourn check makespan --servers 1000 --degree 2 --load 0.9",
		"sojourn solve makespan --servers 10000 --degree 3 --sweep load=0.5..3:0.5",
	},
	Cases: []string{
		"--servers 1000 --degree 3 --load 0.7",
		"--servers 8 --degree 8 --load 1.5",
		"--servers 1000 --degree 2 --load 0.9",
		"--servers 500 --degree 2 --load 2.1",
	},
}, (*Params).declare, New)

// New returns the problem that p describes.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, build) }

func build(p Params) (*model.System, error) {
	switch {
	case p.Degree > p.Servers:
		return nil, model.Errorf("degree", "a job cannot have %d distinct servers out of %d; lower it or raise --servers",
			p.Degree, p.Servers)
	case p.jobs() < 1:
		return nil, model.Errorf("load", "%g on %d servers rounds to no job; raise it or --servers", p.Load, p.Servers)
	}
	return &model.System{
		Simulation: sim.Model{Start: p.start, Ending: sim.Terminating, Headline: "makespan", Scale: p.jobs(), Stable: true},
		Methods:    p.methods(),
		Shown:      []string{"makespan", "core", "core_threshold", "next_threshold"},
		SolvedOnly: []string{"core_threshold", "next_threshold"},
	}, nil
}

func (p Params) jobs() float64 { return math.Round(p.Load * float64(p.Servers)) }

// Limits on an instance, which takes about 50 bytes a copy.
const (
	maxServers = 1_000_000
	maxCopies  = 10_000_000 // jobs × degree
)

// eventsPerCopy is about what solving costs, in the unit of a run's budget.
const eventsPerCopy = 30

func (p Params) start(r *sim.Replication) {
	var makespan, core collect.Mean
	r.ReportAs("makespan", sim.Time, &makespan)
	r.Report("core", &core)
	if copies := p.jobs() * float64(p.Degree); p.Servers > maxServers || copies > maxCopies {
		r.Engine.Fail(fmt.Errorf("%w: an instance may have %d servers and %d jobs × degree, not %d and %.0f; solve takes more",
			sim.ErrTooLarge, maxServers, maxCopies, p.Servers, copies))
		return
	}
	// The work is an event, as Start is also called just to learn the metrics.
	r.Engine.At(0, func(int) {
		g := hypergraph.Graph{Servers: p.Servers, Degree: p.Degree, Copies: make([]int32, 0, int(p.jobs())*p.Degree)}
		servers := deck.New(p.Servers, r.Stream("servers"))
		for range int(p.jobs()) {
			g.Copies = append(g.Copies, servers.Deal(p.Degree)...)
			r.Depart()
		}
		r.Spend(int64(p.Servers + eventsPerCopy*len(g.Copies)))
		if least, k, ok := g.Solve(r.Interrupted); ok {
			makespan.Add(least.Value())
			core.Add(float64(k))
		}
	}, 0)
}
