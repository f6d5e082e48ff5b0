// Package compile checks a network, and works out once what the simulator and the solvers
// need to know of it: its routes, its traits, and the demand of its jobs on each part.
package compile

import (
	"errors"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/bail"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Rounding is how far from 1 probabilities may add up to and still count as 1.
const Rounding = 1e-9

// A Graph is a checked network, with its defaults filled in and its parts numbered by their
// places in Classes, Stations and Pools.
type Graph struct {
	// Classes has at least one entry. That of a network without classes has no name.
	Classes    []*Class
	Stations   []*Station
	Pools      []*Pool
	NamedSteps []spec.Step
	// Chances holds the probability of each Chance that depends on the state. An If is checked
	// into such a Chance, whose Probability serves only to plan the run.
	Chances map[*spec.Chance]*Formula
	Period  float64
	Numbers map[string]float64 // that formulas use by name
	Traits

	// Overload is the error of a station or a pool that surely cannot keep up.
	Overload        error
	Notes, Warnings []string

	parts  map[string]part // by name
	names  map[Kind][]string
	steps  int         // checked so far
	copies int         // of the stations checked so far
	forks  bool        // a job can be in several places at once
	nested [][]int     // for each pool, those that steps hold directly inside a hold of it
	times  []dist.Dist // that a task can draw from
	visits map[traffic][]float64
}

// A Class is a checked class. An open one has both its ArrivalRate and its Interarrival. Its
// Steps are copies with their defaults filled in, and stand for its Entry too. They are nil
// if it is only switched into.
type Class struct {
	spec.Class
	// Ring says that its routes return to its entry. Those routes stand as Exits, at which the
	// client moves straight on to the entry, and can be blocked.
	Ring    bool
	CanFail bool   // a job that begins in it can be lost
	Demand  Demand // of a job that begins in it, if no visit fails, is withdrawn or is made again
	// Rate is about how many jobs begin in it in a unit of time. For a closed class it is the asymptotic
	// bound: a job takes at least its service, and no server is busy more than all the time.
	Rate float64
}

// A Station is a checked station.
type Station struct {
	spec.Station
	Routings  []Routing // by class
	Feeds     []int     // the stations that its routes lead to, in any class
	Load      float64   // on its servers, roughly
	Impatient bool      // some visit can run out of patience
	// Starves says that a job can wait here for longer than any run, and that every visit that
	// is admitted is served in the end, so that the mean times follow from the number present.
	Starves bool

	// Booked says that the end of a visit is known when it arrives, so that a simulation can book it then.
	// Under ps it says that the first end is known, so that one timer does for all.
	Booked bool
	// Chained says that all visits come in order from one booked server, and are booked with the visit to that.
	Chained bool

	SpeedOf, ScaleOf, OrderOf *Formula  // nil where there is none
	Shares                    []float64 // the chance of each copy, or nil if they have no weights
	// The work that a server does in a unit of time, given its speed and its batches: at best, and
	// when the station is as crowded as it can be.
	BestPace, CrowdedPace float64
	StartsEmpty           bool // it starts with no server, and autoscaling orders the first
	Watched               bool // a formula or a step's balancer reads the number of its jobs
	SharesLine            bool // a job can wait here and elsewhere at once, under first-free
}

// A Pool is a checked pool.
type Pool struct {
	spec.Pool
	Load float64 // on its units, without the waits of those that hold them
	held bool    // by some step
}

// New checks a network. A fault is a *model.ParamError that names the setting, as in
// cpu.next.disk, so that a file's reader can find its line, and the field that this stands for.
func New(p spec.Params) (_ *Graph, err error) {
	g := &Graph{
		Period: p.Period, Numbers: p.Numbers, Chances: map[*spec.Chance]*Formula{},
		parts: map[string]part{}, names: map[Kind][]string{}, visits: map[traffic][]float64{},
	}
	defer func() { err = model.NameFields(err, g.fieldOf) }()
	defer bail.Catch(&err)
	limit("classes", "classes", len(p.Classes), spec.MaxClasses)
	limit("stations", "stations", len(p.Stations), spec.MaxStations)
	limit("pools", "pools", len(p.Pools), spec.MaxPools)
	complete(p.Declare, "")
	g.addClasses(p)
	g.checkNumbers()
	for _, s := range p.Stations {
		g.addStation(&Station{Station: s})
	}
	for _, pool := range p.Pools {
		g.claim(pool.Name, PoolKind, "pools."+pool.Name)
		complete(pool.Declare, pool.Name)
		refuse(pool.Size == 0, pool.Name+".size", "is required: the number of units, 1 or more")
		g.Pools, g.nested = append(g.Pools, &Pool{Pool: pool}), append(g.nested, nil)
	}
	for _, c := range g.Classes {
		c.Steps = g.checkSteps(c)
	}
	for _, s := range g.Stations {
		g.checkService(s)
		g.connect(s)
	}
	g.checkPaths()
	g.findTraits()
	refuse(g.Period > 0 && !g.Scheduled, "period", "is the time after which schedules repeat, and the network has none")
	g.notePriorities()
	g.findLoads()
	return g, nil
}

// refuse ends the checks with a fault in a setting, if a condition holds.
func refuse(holds bool, setting, format string, args ...any) {
	if holds {
		bail.On(model.Errorf(setting, format, args...))
	}
}

// limit refuses a setting with which there are too many of something.
func limit(setting, things string, count, most int) {
	refuse(count > most, setting, "%w: there are %d %s, and the limit is %d", analytic.ErrTooLarge, count, things, most)
}

// complete checks the declared settings of the part with the given label.
func complete(declare func(*model.Flags), label string) {
	if fault, ok := errors.AsType[*model.ParamError](model.Complete(declare)); ok {
		bail.On(&model.ParamError{Param: spec.Prefix(label) + fault.Param, Err: fault.Err})
	}
}

// EachStep walks the steps of every class.
func (g *Graph) EachStep(visit func(spec.Step)) {
	for _, c := range g.Classes {
		spec.Walk(c.Steps, visit)
	}
}

// Entry returns the station of a class whose steps are one plain visit, as "entry" gives.
func (g *Graph) Entry(class int) (station int, ok bool) {
	if v := spec.Only[*spec.Visit](g.Classes[class].Steps); v != nil && v.Replicas == 1 && v.Service.IsZero() {
		return g.Number(v.Station), true
	}
	return 0, false
}

// EachTime calls visit for every distribution that a task can draw from.
func (g *Graph) EachTime(visit func(dist.Dist)) {
	for _, d := range g.times {
		visit(d)
	}
}
