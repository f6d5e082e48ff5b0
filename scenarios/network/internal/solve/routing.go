package solve

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiclass"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A routing is a network whose steps only visit, delay, branch and repeat, as the solvers
// take it. Its stations are those of the layout, and then one for each delay step.
type routing struct {
	multiclass.Network
	layout *layout

	origins  []int       // for each of the solvers' classes, the class in which its jobs begin
	classAt  []int       // by stage: the class that a job has there
	services []dist.Dist // by stage
	extents  []extent
	delays   map[*spec.Pause]int // the station of each
	unfit    string
}

// An extent is one place in the routing at which a named step runs.
type extent struct {
	name       string
	entries    []int // the junctions through which jobs come to it
	first, end int   // its stages
}

// A frontier holds the junctions at which jobs stand between two steps, by their class.
// They have no routes yet.
type frontier map[int]int

func (f frontier) classes() []int { return slices.Sorted(maps.Keys(f)) }

// asRouting returns the network as the routing that it amounts to, or else why it is more than that.
func (n *layout) asRouting() (r *routing, unfit string) {
	r = &routing{layout: n, delays: map[*spec.Pause]int{}}
	for i := range n.Stations {
		r.Stations = append(r.Stations, forSolvers(n.Stations[i]))
	}
	for class, c := range n.Classes {
		if !c.Open() && !c.Closed() {
			continue
		}
		r.origins = append(r.origins, class)
		r.Classes = append(r.Classes, multiclass.Class{
			Name: c.Name, Arrivals: timeOf(c.Interarrival), Batch: multiclass.Batch(c.Batch),
			Population: c.Population, Think: timeOf(c.Think), Entry: len(r.Stages),
		})
		r.list(n.Classes[class].Steps, frontier{class: r.junction()})
	}
	return r, r.unfit
}

var (
	solverDisciplines = map[resource.Discipline]multiclass.Discipline{
		resource.FCFS: multiclass.FCFS, resource.PS: multiclass.PS, resource.LCFS: multiclass.LCFS, resource.SRPT: multiclass.SRPT, resource.Delay: multiclass.Delay,
		resource.Random: multiclass.Random, resource.Priority: multiclass.Priority, resource.Preemptive: multiclass.Preemptive,
	}
	solverBalances = map[spec.Balance]multiclass.Balance{
		spec.AtRandom: multiclass.AtRandom, spec.RoundRobin: multiclass.RoundRobin,
		spec.LeastBusy: multiclass.LeastBusy, spec.TwoChoices: multiclass.TwoChoices,
	}
)

func forSolvers(s *compile.Station) multiclass.Station {
	return multiclass.Station{
		Name: s.Name, Discipline: solverDisciplines[s.Discipline], Servers: s.Servers, Limit: s.Limit, Blocks: s.Blocks(),
		Every: timeOf(s.Breakdown.Every), Repair: timeOf(s.Breakdown.Repair),
		Copies: s.Copies, Balance: solverBalances[s.Balance],
	}
}

func timeOf(d dist.Dist) multiclass.Time {
	if d.IsZero() || d.Mean() == 0 {
		return multiclass.Time{}
	}
	return multiclass.Time{Mean: d.Mean(), SCV: d.SCV(), Exponential: d.IsExponential(), Tail: d.Survival}
}

// add adds a stage of the newest class.
func (r *routing) add(station, class int, service dist.Dist) int {
	if len(r.Stages) == multiclass.MaxStages {
		r.unfit = fmt.Sprintf("the classes and steps amount to more than the limit of %d kinds of visit", multiclass.MaxStages)
	}
	r.Stages = append(r.Stages, multiclass.Stage{
		Class: len(r.Classes) - 1, Station: station, Priority: r.layout.Classes[class].Priority, Service: timeOf(service),
	})
	r.classAt, r.services = append(r.classAt, class), append(r.services, service)
	return len(r.Stages) - 1
}

func (r *routing) junction() int { return r.add(multiclass.Junction, 0, dist.Dist{}) }

func (r *routing) link(from, to int, probability float64) {
	r.Stages[from].Next = append(r.Stages[from].Next, multiclass.Route{To: to, Probability: probability})
}

// leave routes jobs of a class from a stage to a frontier.
func (r *routing) leave(from int, to frontier, class int, probability float64) {
	if _, there := to[class]; !there {
		to[class] = r.junction()
	}
	r.link(from, to[class], probability)
}

func (r *routing) list(steps []spec.Step, at frontier) frontier {
	for _, s := range steps {
		if r.unfit != "" {
			break
		}
		within := extent{name: spec.NameOf(s), first: len(r.Stages)}
		for _, class := range at.classes() {
			within.entries = append(within.entries, at[class])
		}
		at = r.step(s, at)
		if within.name != "" {
			within.end = len(r.Stages)
			r.extents = append(r.extents, within)
		}
	}
	return at
}

func (r *routing) step(s spec.Step, before frontier) frontier {
	after, kind := frontier{}, ""
	switch s := s.(type) {
	case *spec.Visit:
		if s.Replicas > 1 {
			kind = "a visit with replicas"
		}
		for _, class := range before.classes() {
			r.link(before[class], r.visit(s, class, after), 1)
		}
	case *spec.Pause:
		for _, class := range before.classes() {
			stage := r.add(r.delay(s), class, s.Time)
			r.link(before[class], stage, 1)
			r.leave(stage, after, class, 1)
		}
	case *spec.Chance:
		r.branch(s.Steps, s.Probability, before, after)
		r.branch(s.Else, 1-s.Probability, before, after)
	case *spec.Repeat:
		after = before
		for round := 0; round < s.Times && r.unfit == ""; round++ {
			stages := len(r.Stages)
			after = r.list(s.Steps, after)
			if len(r.Stages) == stages {
				break // the steps do nothing
			}
		}
	case *spec.Hold:
		kind = "hold"
	case *spec.Fork:
		kind = "fork"
	case *spec.Try:
		kind = "try"
	}
	if kind != "" {
		r.unfit = "needs steps that only visit, delay, branch and repeat, and not " + kind
	}
	return after
}

func (r *routing) delay(s *spec.Pause) int {
	if _, known := r.delays[s]; !known {
		r.delays[s] = len(r.Stations)
		r.Stations = append(r.Stations, multiclass.Station{Discipline: multiclass.Delay, Aside: true})
	}
	return r.delays[s]
}

func (r *routing) branch(steps []spec.Step, probability float64, before, after frontier) {
	if probability == 0 {
		return
	}
	start := frontier{}
	for _, class := range before.classes() {
		r.leave(before[class], start, class, probability)
	}
	end := r.list(steps, start)
	for _, class := range end.classes() {
		r.leave(end[class], after, class, 1)
	}
}

// visit adds the stages of a visit and of the routes that follow it, and returns the first.
func (r *routing) visit(v *spec.Visit, class int, after frontier) int {
	type pending struct {
		compile.StationClass
		stage int
	}
	var queue []pending
	stages := map[compile.StationClass]int{}
	add := func(at compile.StationClass, service dist.Dist) int {
		stage := r.add(at.Station, at.Class, service)
		if patience := r.layout.Routing(at).Patience; !patience.IsZero() {
			r.Stages[stage].Patience = new(timeOf(patience))
		}
		queue = append(queue, pending{at, stage})
		return stage
	}
	stageOf := func(at compile.StationClass) int {
		if _, known := stages[at]; !known {
			stages[at] = add(at, r.layout.Routing(at).Service)
		}
		return stages[at]
	}
	if first := (compile.StationClass{Station: r.layout.Number(v.Station), Class: class}); v.Service.IsZero() {
		stageOf(first)
	} else {
		add(first, v.Service)
	}
	for i := 0; i < len(queue) && r.unfit == ""; i++ {
		from, rule := queue[i], r.layout.Routing(queue[i].StationClass)
		for _, to := range rule.Routes {
			r.link(from.stage, stageOf(to.StationClass), to.Probability)
		}
		if rule.Exit > 0 {
			r.leave(from.stage, after, from.Class, rule.Exit)
		}
	}
	return queue[0].stage
}
