package compile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// A Demand is what one job asks of each part of the network, on average.
type Demand struct {
	Work  []float64 // the service time at each station
	Held  []float64 // at least this long a hold on each pool
	Time  float64   // at least this long from start to end
	Timed []TimedStep
}

// A flow adds up the demand of a job of which no visit fails, is withdrawn or is made again.
// If sure is set, it is instead a lower bound that holds whatever is dropped, gives up or is cancelled.
type flow struct {
	*Graph
	Demand
	sure   bool
	visits map[StationClass]float64

	known  map[StationClass]routeVisits
	rounds int // of repeats followed one by one
	err    error
}

// A TimedStep is a step that has a time of its own, and how often a job takes it.
type TimedStep struct {
	What        string
	Count, Time float64
}

// A routeVisits holds the mean visits to each stop of a job that follows routes from the first.
type routeVisits struct {
	stops  []StationClass
	visits []float64
}

// A classMix is the expected number of jobs in each class at some point of a list of steps.
type classMix []float64

func (m classMix) times(factor float64) classMix {
	scaled := slices.Clone(m)
	for i := range scaled {
		scaled[i] *= factor
	}
	return scaled
}

func (m classMix) total() (sum float64) {
	for _, x := range m {
		sum += x
	}
	return sum
}

func (m classMix) near(other classMix) bool {
	tolerance := 1e-12 * m.total()
	return slices.EqualFunc(m, other, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

// follow returns the flow of a job that begins in a class. The visits along routes are kept in known for the next call.
func (g *Graph) follow(class int, sure bool, known map[StationClass]routeVisits) *flow {
	f := &flow{
		Graph: g, sure: sure, known: known, visits: map[StationClass]float64{},
		Demand: Demand{Work: make([]float64, len(g.Stations)), Held: make([]float64, len(g.Pools))},
	}
	jobs := make(classMix, len(g.Classes))
	jobs[class] = 1
	f.list(g.Classes[class].Steps, jobs)
	return f
}

func (f *flow) list(steps []spec.Step, jobs classMix) classMix {
	for _, s := range steps {
		jobs = f.step(s, jobs)
	}
	return jobs
}

func (f *flow) step(s spec.Step, jobs classMix) classMix {
	switch s := s.(type) {
	case *spec.Visit:
		return f.visit(s, jobs)
	case *spec.Pause:
		f.Time += jobs.total() * s.Time.Mean()
		f.Timed = append(f.Timed, TimedStep{"a delay of " + s.Time.String(), jobs.total(), s.Time.Mean()})
	case *spec.VisitAny:
		return f.visitAny(s, jobs)
	case *spec.Fail:
		return jobs.times(0)
	case *spec.Throttle:
		return f.unlessSure(jobs)
	case *spec.Chance:
		if f.sure && f.Chances[s] != nil {
			return f.either(spec.Lists(s), jobs)
		}
		after := f.branch(s.Steps, jobs, s.Probability)
		for class, x := range f.branch(s.Else, jobs, 1-s.Probability) {
			after[class] += x
		}
		return after
	case *spec.Repeat:
		return f.repeat(s, jobs)
	case *spec.Hold:
		if f.Pools[f.Number(s.Pool)].Loses() {
			jobs = f.unlessSure(jobs)
		}
		start := f.Time
		jobs = f.list(s.Steps, jobs)
		f.Held[f.Number(s.Pool)] += float64(s.Units) * (f.Time - start)
	case *spec.Fork:
		return f.fork(s, jobs)
	case *spec.Try:
		return f.try(s, jobs)
	}
	return jobs
}

// unlessSure passes the jobs at a step that may fail any of them.
func (f *flow) unlessSure(jobs classMix) classMix {
	if f.sure {
		return jobs.times(0)
	}
	return jobs
}

// either follows lists of which the state picks one. Only what all of them ask is sure.
func (f *flow) either(lists [][]spec.Step, jobs classMix) (after classMix) {
	start, least := f.Demand, Demand{}
	for i, steps := range lists {
		f.Work, f.Held, f.Time = slices.Clone(start.Work), slices.Clone(start.Held), start.Time
		passed := f.list(steps, jobs.times(1))
		if i == 0 {
			after, least = passed, f.Demand
		}
		least.Time = min(least.Time, f.Time)
		for _, pair := range [][2][]float64{{after, passed}, {least.Work, f.Work}, {least.Held, f.Held}} {
			for j, x := range pair[1] {
				pair[0][j] = min(pair[0][j], x)
			}
		}
	}
	f.Demand = least
	return after
}

// visitAny plans for a balancer that reads the state to load its stations evenly.
func (f *flow) visitAny(v *spec.VisitAny, jobs classMix) classMix {
	blind := v.Balance == spec.AtRandom || v.Balance == spec.RoundRobin
	if f.sure && !blind {
		return f.either(spec.Lists(v), jobs)
	}
	weights := slices.Repeat(classMix{1}, len(v.Stations))
	for i, name := range v.Stations {
		if s := f.Stations[f.Number(name)]; !blind {
			weights[i] = min(s.Capacity(), math.MaxInt32) / cmp.Or(v.Service.Mean(), s.Service.Mean(), 1)
		}
	}
	after := make(classMix, len(jobs))
	for i, visit := range v.Visits() {
		for class, x := range f.visit(visit, jobs.times(weights[i]/weights.total())) {
			after[class] += x
		}
	}
	return after
}

// branch follows steps that are taken by chance. Together they may take long, though none does alone.
func (f *flow) branch(steps []spec.Step, jobs classMix, chance float64) classMix {
	start, count := f.Time, jobs.total()*chance
	after := f.list(steps, jobs.times(chance))
	if f.Time > start {
		f.Timed = append(f.Timed, TimedStep{fmt.Sprintf("a branch with a chance of %.3g", chance), count, (f.Time - start) / count})
	}
	return after
}

func (f *flow) visit(v *spec.Visit, jobs classMix) classMix {
	after := make(classMix, len(jobs))
	if f.sure && v.Replicas > 1 {
		return after
	}
	if !v.Service.IsZero() {
		f.Timed = append(f.Timed, TimedStep{"a visit to " + v.Station + " of " + v.Service.String(), jobs.total(), v.Service.Mean()})
	}
	for class, count := range jobs {
		if count == 0 {
			continue
		}
		first := StationClass{f.Number(v.Station), class}
		if !v.Service.IsZero() {
			f.serve(first, count*(v.Service.Mean()-f.Routing(first).Service.Mean()))
		}
		p := f.routeVisits(first)
		for i, at := range p.stops {
			visits := count * p.visits[i]
			f.visits[at] += visits
			f.serve(at, visits*f.Routing(at).Service.Mean())
			if !f.stopsAt(at) {
				after[at.Class] += visits * f.Routing(at).Exit
			}
		}
	}
	return after
}

func (f *flow) serve(at StationClass, work float64) {
	if f.stopsAt(at) {
		return
	}
	f.Work[at.Station] += work
	if s := f.Stations[at.Station]; !f.sure || !s.HasSpeed() && s.Batch.Max == 0 {
		f.Time += work
	}
}

// stopsAt reports whether a sure flow must allow for no job being served at a stop.
func (f *flow) stopsAt(at StationClass) bool {
	return f.sure && (f.Stations[at.Station].Limit > 0 || !f.Routing(at).Patience.IsZero())
}

func (f *flow) repeat(s *spec.Repeat, jobs classMix) classMix {
	const mostRounds = 10_000
	for left := s.Times; left > 0; left-- {
		after := f.list(s.Steps, jobs)
		f.rounds++
		switch {
		case left == 1:
		case after.near(jobs) || f.rounds > mostRounds && !f.sure: // the other rounds are like this one
			f.list(s.Steps, after.times(float64(left-1)))
			return after
		case f.rounds > mostRounds:
			return jobs.times(0)
		}
		jobs = after
	}
	return jobs
}

func (f *flow) fork(s *spec.Fork, jobs classMix) classMix {
	start, longest, succeed := f.Time, f.Time, 0
	work, held := slices.Clone(f.Work), slices.Clone(f.Held)
	for _, branch := range s.Branches {
		f.Time = start
		if f.list(branch, jobs).total() >= jobs.total()*(1-Rounding) {
			succeed++
		}
		longest = max(longest, f.Time)
	}
	needsAll := s.Join == len(s.Branches) && succeed == s.Join
	f.Time = start
	switch {
	case needsAll:
		f.Time = longest
	case f.sure && s.Cancel:
		f.Work, f.Held = work, held
	}
	if f.sure && succeed < s.Join {
		return jobs.times(0)
	}
	return jobs
}

func (f *flow) try(s *spec.Try, jobs classMix) classMix {
	if s.Breaker.Failures > 0 {
		jobs = f.unlessSure(jobs)
	}
	if !f.sure || s.Timeout.IsZero() {
		return f.list(s.Steps, jobs)
	}
	if !s.Cancel {
		start := f.Time
		f.list(s.Steps, jobs)
		f.Time = start
	}
	return jobs.times(0)
}

// routeVisits solves the traffic equations of the routes from a stop.
func (f *flow) routeVisits(first StationClass) routeVisits {
	if p, ok := f.known[first]; ok {
		return p
	}
	p := routeVisits{stops: f.Onward(first)}
	numbers := map[StationClass]int{}
	for i, at := range p.stops {
		numbers[at] = i
	}
	routes, arrivals := make([][]network.Route, len(p.stops)), make([]float64, len(p.stops))
	for i, at := range p.stops {
		if f.stopsAt(at) {
			continue
		}
		for _, to := range f.Routing(at).Routes {
			routes[i] = append(routes[i], network.Route{To: numbers[to.StationClass], Probability: to.Probability})
		}
	}
	arrivals[0] = 1
	var err error
	if p.visits, err = network.Traffic(routes, arrivals); err != nil {
		f.err, p = cmp.Or(f.err, err), routeVisits{}
	}
	f.known[first] = p
	return p
}
