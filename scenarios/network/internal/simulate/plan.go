package simulate

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// scale returns about how many jobs are in service, or in a pause, at a time.
func (n *layout) scale() float64 {
	busy := float64(n.Population)
	offered := make([]float64, len(n.Stations))
	for _, c := range n.Classes {
		rate, plan := c.JobRate(), c.Demand
		for i, work := range plan.Work {
			offered[i] += rate * work
			plan.Time -= work
		}
		busy += rate * max(0, plan.Time)
	}
	for i, s := range n.Stations {
		room := cmp.Or(float64(s.Limit)*float64(s.Copies), math.Inf(1))
		busy += min(offered[i], n.Stations[i].Capacity(), room)
	}
	return busy
}

// parts returns what only some jobs meet: a slow path that one job in a million takes
// can hold most of the mean.
func (n *layout) parts() (parts []sim.Part) {
	rate := 0.0
	for class := range n.Classes {
		rate += n.Classes[class].Rate
	}
	add := func(name string, meetings, time float64) {
		if share := min(1, meetings); share > 0 && time > 0 {
			parts = append(parts, sim.Part{Name: name, Share: share, Time: time * meetings / share})
		}
	}
	n.EachRouting(func(at compile.StationClass, r *compile.Routing) {
		name, visits := "station "+n.Stations[at.Station].Name, r.Rate/rate
		if n.HasClasses {
			name += " in class " + n.Classes[at.Class].Name
		}
		add(name, visits, r.Service.Mean())
	})
	for _, c := range n.Classes {
		for _, s := range c.Demand.Timed {
			add(s.What, c.Rate/rate*s.Count, s.Time)
		}
	}
	for _, s := range n.Stations {
		if s.Breaks() {
			failures := float64(s.MostServers()) * float64(s.Copies) / (s.Breakdown.Every.Mean() + s.Breakdown.Repair.Mean())
			parts = append(parts, sim.Part{Name: "a breakdown of " + s.Name, Share: min(1, failures/rate), Time: s.Breakdown.Repair.Mean()})
		}
	}
	return parts
}

// heaviestTails returns, for each station, the order from which the moments of a time
// that holds its server are infinite.
func (n *layout) heaviestTails() []float64 {
	orders := slices.Repeat([]float64{math.Inf(1)}, len(n.Stations))
	include := func(i int, d dist.Dist) {
		if d.Mean() > 0 {
			orders[i] = min(orders[i], d.TailIndex())
		}
	}
	n.EachRouting(func(at compile.StationClass, r *compile.Routing) { include(at.Station, r.Service) })
	n.EachStep(func(s spec.Step) {
		if v, ok := s.(*spec.Visit); ok {
			include(n.Number(v.Station), v.Service)
		}
	})
	for i, s := range n.Stations {
		include(i, s.Breakdown.Repair)
	}
	return orders
}

// tail gives the order from which a metric's moments are infinite. The queue behind
// a long job is released as a burst, which builds again at any busier station downstream.
func (n *layout) tail() func(string) float64 {
	var whole []func(string) float64
	own, bursts := map[string]func(string) float64{}, map[string]float64{}
	open, cut := n.AnyOpen, n.CutsShort
	for i, order := range n.heaviestTails() {
		s := n.Stations[i]
		limited := s.Limit > 0 || !open || n.Stations[i].Impatient
		tail := station.Tail(order, s.Discipline, s.Servers, n.Stations[i].Load, limited)
		if tail == nil {
			continue
		}
		whole, own[s.Name] = append(whole, tail), tail
		for _, j := range n.downstream(i) {
			next, wait := n.Stations[j], tail("wait_time")
			if n.Stations[j].Load > n.Stations[i].Load && next.Limit == 0 && wait < order {
				bursts[next.Name] = min(wait, cmp.Or(bursts[next.Name], wait))
			}
		}
	}
	n.EachStep(func(s spec.Step) {
		if p, ok := s.(*spec.Pause); ok && p.Time.Mean() > 0 && !math.IsInf(p.Time.TailIndex(), 1) {
			whole = append(whole, station.Tail(p.Time.TailIndex(), resource.Delay, 1, 0, false))
		}
	})
	return func(metric string) float64 {
		order := math.Inf(1)
		name, base, atStation := n.stationOf(metric)
		if tail := own[name]; tail != nil {
			order = tail(base)
		}
		if burst, ok := bursts[name]; ok && slices.Contains([]string{"response_time", "wait_time", "jobs", "queue_length"}, base) {
			order = min(order, burst)
		}
		if !atStation {
			for _, tail := range whole {
				order = min(order, tail(base))
			}
		}
		if cut && order <= 2 { // the moments may well exist, but averages converge slowly
			return 3
		}
		return order
	}
}

// stationOf splits a metric into the station that it is of, if any, and its own name.
func (n *layout) stationOf(metric string) (name, base string, ok bool) {
	dot := strings.LastIndex(metric, ".")
	if dot < 0 {
		return "", metric, false
	}
	name, base = metric[:dot], metric[dot+1:]
	if kind := n.KindOf(name); kind != "" {
		return name, base, kind == compile.StationKind
	}
	for _, c := range n.Classes {
		if at, cut := strings.CutSuffix(name, "."+c.Name); cut && n.KindOf(at) == compile.StationKind {
			return at, base, true
		}
	}
	return "", base, false
}

// downstream returns the stations that a job may come to after the given one.
func (n *layout) downstream(from int) (stations []int) {
	for class := range n.Classes {
		if _, byEntry := n.Entry(class); !byEntry && n.Classes[class].Steps != nil { // steps may lead anywhere
			return n.ByLoad()
		}
		if first := (compile.StationClass{Station: from, Class: class}); n.Routing(first).Reached {
			for _, at := range n.Onward(first) {
				stations = append(stations, at.Station)
			}
		}
	}
	return stations
}
