// Package plan tells a run what it cannot see for itself in a network: its size, the parts that
// few jobs meet, and the heavy tails of its metrics.
package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// NoThreshold reports whether the network behaves at any backlog as it does at a small one: it is
// open, and has only single servers that turn no job away.
func NoThreshold(g *compile.Graph) bool {
	return !g.HasSteps && !g.Loses && g.Population == 0 && !slices.ContainsFunc(g.Stations, func(s *compile.Station) bool {
		return !s.Booked || s.Limit > 0 || s.Servers > 1 || s.Copies > 1
	})
}

// Scale returns about how many jobs are in service, or in a pause, at a time.
func Scale(g *compile.Graph) float64 {
	busy := float64(g.Population)
	offered := make([]float64, len(g.Stations))
	for _, c := range g.Classes {
		rate, plan := c.JobRate(), c.Demand
		for i, work := range plan.Work[:len(offered)] {
			offered[i] += rate * work
			plan.Time -= work
		}
		busy += rate * max(0, plan.Time)
	}
	for i, s := range g.Stations {
		room := cmp.Or(float64(s.Limit)*float64(s.Copies), math.Inf(1))
		busy += min(offered[i], s.Capacity(), room)
	}
	return busy
}

// Parts returns what only some jobs meet: a slow path that one job in a million takes
// can hold most of the mean.
func Parts(g *compile.Graph) (parts []sim.Part) {
	rate := g.JobRate()
	add := func(name string, meetings, time float64) {
		if share := min(1, meetings); share > 0 && time > 0 {
			parts = append(parts, sim.Part{Name: name, Share: share, Time: time * meetings / share})
		}
	}
	g.EachRouting(func(at compile.StationClass, r *compile.Routing) {
		name, visits := "station "+g.Stations[at.Station].Name, r.Rate/rate
		if g.HasClasses {
			name += " in class " + g.Classes[at.Class].Name
		}
		add(name, visits, r.Service.Mean())
	})
	for _, c := range g.Classes {
		for _, s := range c.Demand.Timed {
			add(s.Name, c.Rate/rate*s.Share, s.Time)
		}
	}
	for _, s := range g.Stations {
		if s.Breaks() {
			failures := float64(s.MostServers()) * float64(s.Copies) / (s.Breakdown.Every.Mean() + s.Breakdown.Repair.Mean())
			parts = append(parts, sim.Part{Name: "a breakdown of " + s.Name, Share: min(1, failures/rate), Time: s.Breakdown.Repair.Mean()})
		}
	}
	return parts
}

// MaxWithQuantiles is the most parts of one kind for which each keeps a histogram.
const MaxWithQuantiles = 32

// Tail gives the order from which a metric's moments are infinite. Where a step can stop waiting
// for the long times, the moments may well exist, but averages converge slowly.
func Tail(g *compile.Graph) func(metric string) float64 {
	gaps := light
	for _, c := range g.Classes {
		gaps = min(gaps, tailIndex(c.Interarrival))
	}
	if len(g.Classes) > 1 { // a metric may be of other jobs
		gaps = max(gaps, 3)
	}
	return station.WithGaps(tailOfTimes(g), gaps)
}

func tailOfTimes(g *compile.Graph) func(metric string) float64 {
	heavy := false
	g.EachTime(func(d dist.Dist) { heavy = heavy || tailIndex(d) < light })
	if !heavy {
		return func(string) float64 { return light }
	}
	sure, possible := findTails(g, true), findTails(g, false)
	return func(metric string) float64 {
		if order := sure.of(metric); order <= 2 {
			return order
		}
		if order := possible.of(metric); order > 2 {
			return order
		}
		return 3
	}
}

// light is the order of a time that has all its moments.
var light = math.Inf(1)

func tailIndex(d dist.Dist) float64 {
	if d.Mean() > 0 {
		return d.TailIndex()
	}
	return light
}

// tails holds the heavy tails at a network's queues, which are its stations and pools, by name.
type tails struct {
	*compile.Graph
	sure bool // it leaves out the times that a step can cut short

	held    map[string]float64 // the least order of a time that holds a server or a unit
	inside  map[[2]string]bool // a pool, and a station that its holders wait for
	awaited map[string]bool    // the queues that whole jobs wait for
	onward  map[int][]int      // see routesFrom

	causes map[string][]func(metric string) float64 // the tails at each queue, and under "" those of whole jobs
	bursts map[string]float64                       // the order of the waits that another station causes
}

// waiters are those that wait for a step to end.
type waiters struct {
	job   bool
	pools []string
}

func findTails(g *compile.Graph, sure bool) *tails {
	t := &tails{
		Graph: g, sure: sure, held: map[string]float64{}, inside: map[[2]string]bool{}, awaited: map[string]bool{},
		onward: map[int][]int{}, causes: map[string][]func(string) float64{}, bursts: map[string]float64{},
	}
	for _, c := range g.Classes {
		t.follow(c.Steps, waiters{job: true})
	}
	for i, s := range g.Stations {
		if _, visited := t.held[s.Name]; visited {
			t.addStation(i, s)
		}
	}
	for pair := range t.inside {
		lower(t.held, pair[0], t.held[pair[1]])
	}
	for _, p := range g.Pools {
		t.add(p.Name, station.Tail(cmp.Or(t.held[p.Name], light), resource.FCFS, p.Size, p.Load, !g.AnyOpen || p.Loses()))
	}
	return t
}

func lower(orders map[string]float64, name string, order float64) {
	orders[name] = min(order, cmp.Or(orders[name], light))
}

// add notes a tail at a queue, unless it is nil, and for whole jobs too if they wait there.
func (t *tails) add(queue string, tail func(string) float64) {
	if tail == nil {
		return
	}
	if t.causes[queue] = append(t.causes[queue], tail); t.awaited[queue] {
		t.causes[""] = append(t.causes[""], tail)
	}
}

func (t *tails) follow(steps []spec.Step, around waiters) {
	for _, step := range steps {
		w, cuts, cancels := around, false, false
		switch s := step.(type) {
		case *spec.Visit:
			if !t.sure || s.Replicas == 1 {
				t.visit(s, w)
			}
		case *spec.Pause:
			for _, pool := range w.pools {
				lower(t.held, pool, tailIndex(s.Time))
			}
			if w.job {
				t.add("", station.Tail(tailIndex(s.Time), resource.Delay, 1, 0, false))
			}
		case *spec.Hold:
			t.awaited[s.Pool] = t.awaited[s.Pool] || w.job
			w.pools = append(slices.Clip(w.pools), s.Pool)
		case *spec.Try:
			cuts, cancels = !s.Timeout.IsZero(), s.Cancel
		case *spec.Fork:
			cuts, cancels = s.Join < len(s.Branches), s.Cancel
		}
		if inner := slices.Concat(spec.Lists(step)...); !t.sure || !cuts {
			t.follow(inner, w)
		} else if !cancels {
			t.follow(inner, waiters{})
		}
	}
}

func (t *tails) visit(v *spec.Visit, w waiters) {
	lower(t.held, v.Station, tailIndex(v.Service))
	for _, i := range t.routesFrom(t.Number(v.Station)) {
		name := t.Stations[i].Name
		lower(t.held, name, light)
		t.awaited[name] = t.awaited[name] || w.job
		for _, pool := range w.pools {
			t.inside[[2]string{pool, name}] = true
		}
	}
}

// routesFrom is [compile.Graph.Downstream], which it asks once for each station.
func (t *tails) routesFrom(first int) []int {
	if t.onward[first] == nil {
		t.onward[first] = t.Downstream(first)
	}
	return t.onward[first]
}

// addStation finds the tails that a station causes. The queue behind a long job is released as a burst,
// which builds again at any busier station downstream. At a station that blocks, it waits upstream.
func (t *tails) addStation(i int, s *compile.Station) {
	order := min(t.held[s.Name], tailIndex(s.Breakdown.Repair))
	for _, r := range s.Routings {
		if r.Reached {
			order = min(order, tailIndex(r.Service))
		}
	}
	t.held[s.Name] = order
	tail := station.Tail(order, s.Discipline, s.Servers, s.Load, s.Limit > 0 || !t.AnyOpen || s.Impatient)
	if tail == nil {
		return
	}
	t.add(s.Name, tail)
	wait, unlimited := tail("wait_time"), station.Tail(order, resource.FCFS, s.Servers, s.Load, !t.AnyOpen)
	for j, other := range t.Stations {
		switch {
		case other.Limit > 0:
		case s.Blocks() && t.leadsTo(j, i):
			lower(t.bursts, other.Name, unlimited("wait_time"))
			t.add("", unlimited)
		case other.Load > s.Load && wait < order && t.leadsTo(i, j):
			lower(t.bursts, other.Name, wait)
		}
	}
}

// leadsTo reports whether a job may come to one station after another. Steps may lead anywhere.
func (t *tails) leadsTo(from, to int) bool {
	if t.HasSteps {
		return true
	}
	_, leads := slices.BinarySearch(t.routesFrom(from), to)
	return leads
}

func (t *tails) of(metric string) float64 {
	name, order := model.ParseMetricName(metric), light
	queue, _ := spec.Split(name.Part, t.Has)
	causes := t.causes[queue]
	if kind := t.KindOf(queue); kind == compile.ClassKind || kind == compile.StepKind || kind == compile.PoolKind && causes != nil {
		causes = slices.Concat(causes, t.causes[""]) // a pool's holders also wait inside it
	}
	for _, tail := range causes {
		order = min(order, tail(name.Figure.String()))
	}
	if slices.Contains([]string{"response_time", "wait_time", "jobs", "queue_length"}, name.Figure.String()) {
		order = min(order, cmp.Or(t.bursts[queue], light))
	}
	return order
}
