package plan

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Tail gives the order from which a metric's moments are infinite. Where a step can stop waiting
// for the long times, the moments may well exist, but averages converge slowly.
func Tail(g *compile.Graph) func(metric string) float64 {
	heavy := false
	g.EachTime(func(d dist.Dist) { heavy = heavy || !math.IsInf(tailIndex(d), 1) })
	if !heavy {
		return func(string) float64 { return math.Inf(1) }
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

func tailIndex(d dist.Dist) float64 {
	if d.Mean() > 0 {
		return d.TailIndex()
	}
	return math.Inf(1)
}

// tails holds the heavy tails at a network's queues, which are its stations and pools.
type tails struct {
	*compile.Graph
	sure bool // it leaves out the times that a step can cut short

	held    map[string]float64 // by queue: the least order of a time that holds a server or a unit
	inside  map[[2]string]bool // a pool, and a station that its holders wait for
	awaited map[string]bool    // the queues that whole jobs wait for
	onward  map[int][]int      // see routesFrom

	own    map[string]func(string) float64 // by queue
	bursts map[string]float64              // by station: the order of the waits that another causes there
	whole  []func(string) float64
}

// waiters are those that wait for a step to end.
type waiters struct {
	job   bool
	pools []string
}

func findTails(g *compile.Graph, sure bool) *tails {
	t := &tails{
		Graph: g, sure: sure, held: map[string]float64{}, inside: map[[2]string]bool{}, awaited: map[string]bool{},
		onward: map[int][]int{}, own: map[string]func(string) float64{}, bursts: map[string]float64{},
	}
	for _, c := range g.Classes {
		t.follow(c.Steps, waiters{job: true})
	}
	for i := range g.Stations {
		t.addStation(i)
	}
	for pair := range t.inside {
		lower(t.held, pair[0], t.held[pair[1]])
	}
	for _, p := range g.Pools {
		t.add(p.Name, station.Tail(cmp.Or(t.held[p.Name], math.Inf(1)), resource.FCFS, p.Size, p.Load, !g.AnyOpen || p.Loses()))
	}
	return t
}

func lower(orders map[string]float64, name string, order float64) {
	orders[name] = min(order, cmp.Or(orders[name], math.Inf(1)))
}

func (t *tails) follow(steps []spec.Step, w waiters) {
	for _, step := range steps {
		w, cuts, cancels := w, false, false
		switch s := step.(type) {
		case *spec.Visit:
			t.visit(s, w)
		case *spec.Pause:
			t.pause(tailIndex(s.Time), w)
		case *spec.Hold:
			t.awaited[s.Pool] = t.awaited[s.Pool] || w.job
			w.pools = append(slices.Clip(w.pools), s.Pool)
		case *spec.Try:
			cuts, cancels = !s.Timeout.IsZero(), s.Cancel
		case *spec.Fork:
			cuts, cancels = s.Join < len(s.Branches), s.Cancel
		}
		if t.sure && cuts {
			w = waiters{}
		}
		for _, list := range spec.Lists(step) {
			if !t.sure || !cuts || !cancels {
				t.follow(list, w)
			}
		}
	}
}

func (t *tails) pause(order float64, w waiters) {
	for _, pool := range w.pools {
		lower(t.held, pool, order)
	}
	if tail := station.Tail(order, resource.Delay, 1, 0, false); tail != nil && w.job {
		t.whole = append(t.whole, tail)
	}
}

func (t *tails) visit(v *spec.Visit, w waiters) {
	if t.sure && v.Replicas > 1 {
		return
	}
	lower(t.held, v.Station, tailIndex(v.Service))
	for _, i := range t.routesFrom(t.Number(v.Station)) {
		name := t.Stations[i].Name
		lower(t.held, name, math.Inf(1))
		t.awaited[name] = t.awaited[name] || w.job
		for _, pool := range w.pools {
			t.inside[[2]string{pool, name}] = true
		}
	}
}

// routesFrom returns a station, and those that its routes lead to in any class.
func (t *tails) routesFrom(first int) []int {
	if t.onward[first] == nil {
		stations, seen := []int{first}, map[int]bool{first: true}
		for i := 0; i < len(stations); i++ {
			for _, next := range t.Stations[stations[i]].Feeds {
				if !seen[next] {
					stations, seen[next] = append(stations, next), true
				}
			}
		}
		t.onward[first] = stations
	}
	return t.onward[first]
}

// addStation finds the tails that a station causes. The queue behind a long job is released as a burst,
// which builds again at any busier station downstream. At a station that blocks, it waits upstream.
func (t *tails) addStation(i int) {
	s := t.Stations[i]
	if _, visited := t.held[s.Name]; !visited {
		return
	}
	lower(t.held, s.Name, tailIndex(s.Breakdown.Repair))
	for _, r := range s.Routings {
		if r.Reached {
			lower(t.held, s.Name, tailIndex(r.Service))
		}
	}
	order := t.held[s.Name]
	tail := station.Tail(order, s.Discipline, s.Servers, s.Load, s.Limit > 0 || !t.AnyOpen || s.Impatient)
	if tail == nil {
		return
	}
	t.add(s.Name, tail)
	unlimited := station.Tail(order, resource.FCFS, s.Servers, s.Load, !t.AnyOpen)
	for j, other := range t.Stations {
		switch wait := tail("wait_time"); {
		case other.Limit > 0:
		case s.Blocks() && t.leadsTo(j, i):
			lower(t.bursts, other.Name, unlimited("wait_time"))
			t.whole = append(t.whole, unlimited)
		case other.Load > s.Load && wait < order && t.leadsTo(i, j):
			lower(t.bursts, other.Name, wait)
		}
	}
}

// leadsTo reports whether a job may come to one station after another. Steps may lead anywhere.
func (t *tails) leadsTo(from, to int) bool {
	return t.HasSteps || slices.Contains(t.routesFrom(from), to)
}

func (t *tails) add(queue string, tail func(string) float64) {
	t.own[queue] = tail
	if tail != nil && t.awaited[queue] {
		t.whole = append(t.whole, tail)
	}
}

func (t *tails) of(metric string) float64 {
	order := math.Inf(1)
	queue, base := t.queueOf(metric)
	if tail := t.own[queue]; tail != nil {
		order = tail(base)
	}
	if burst, ok := t.bursts[queue]; ok && slices.Contains([]string{"response_time", "wait_time", "jobs", "queue_length"}, base) {
		order = min(order, burst)
	}
	if queue == "" || t.KindOf(queue) == compile.PoolKind && t.own[queue] != nil { // its holders also wait inside it
		for _, tail := range t.whole {
			order = min(order, tail(base))
		}
	}
	return order
}

// queueOf splits a metric into the station or the pool that it is of, if any, and its own name.
func (t *tails) queueOf(metric string) (queue, base string) {
	dot := strings.LastIndex(metric, ".")
	part, base := metric[:max(0, dot)], metric[dot+1:]
	switch t.KindOf(part) {
	case compile.StationKind, compile.PoolKind:
		return part, base
	case "":
		for i := range part {
			if part[i] == '.' && t.KindOf(part[:i]) == compile.StationKind && t.KindOf(part[i+1:]) == compile.ClassKind {
				return part[:i], base
			}
		}
	}
	return "", base
}
