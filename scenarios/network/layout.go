package network

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// rounding is how far from 1 probabilities may add up to and still count as 1.
const rounding = 1e-9

// A layout is a checked network, with its defaults filled in and its stations numbered.
type layout struct {
	Params
	entry   int
	routes  [][]network.Route // of each station, by rising destination
	exits   []float64         // the chance that a job finishes after each station
	limited bool
	notes   []string

	visits []float64 // of a job to each station, if none is lost
	loads  []float64 // on each station's servers; in a closed network, in proportion
	// overload is the error of a station that cannot keep up.
	overload error
}

// layOut checks a network. A fault is a *model.ParamError that names the setting,
// as in cpu.next.disk, so that a file's reader can find its line.
func layOut(p Params) (*layout, error) {
	p.Stations = slices.Clone(p.Stations)
	n := &layout{Params: p}
	for _, check := range []func() error{n.checkLoad, n.checkStations, n.connect, n.checkPaths, n.findLoads} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return n, nil
}

func (n *layout) checkLoad() error {
	if err := model.Complete(n.declare); err != nil {
		return err
	}
	open := n.ArrivalRate > 0 || !n.Interarrival.IsZero()
	switch {
	case n.ArrivalRate > 0 && !n.Interarrival.IsZero():
		return model.Errorf("interarrival", "cannot be given with arrival-rate; keep one")
	case open && n.Population > 0:
		return model.Errorf("population", "makes a closed network, and arrival-rate or interarrival an open one; keep one")
	case open && !n.Think.IsZero():
		return model.Errorf("think", "belongs to a closed network; give population, or remove it")
	case !open && n.Population == 0:
		return model.Errorf("arrival-rate", "is required for an open network, or else interarrival; a closed one needs population")
	case n.ArrivalRate > 0:
		n.Interarrival = dist.Exponential(1 / n.ArrivalRate)
	case open:
		n.ArrivalRate = 1 / n.Interarrival.Mean()
	}
	return nil
}

func (n *layout) checkStations() error {
	if len(n.Stations) > network.MaxStations {
		return model.Errorf("stations", "%w: there are %d, and the limit is %d", analytic.ErrTooLarge, len(n.Stations), network.MaxStations)
	}
	for i := range n.Stations {
		s := &n.Stations[i]
		if fault, ok := errors.AsType[*model.ParamError](model.Complete(s.declare)); ok {
			return &model.ParamError{Param: s.Name + "." + fault.Param, Err: fault.Err}
		}
		s.Servers, s.Discipline = max(1, s.Servers), cmp.Or(s.Discipline, FCFS)
		n.limited = n.limited || s.Limit > 0
		switch {
		case s.Name == "" || len(s.Name) > 200 || strings.ContainsFunc(s.Name, unicode.IsControl):
			return model.Errorf("stations", "the name %.40q must be one line of 1 to 200 bytes", s.Name)
		case s.Service.IsZero():
			return model.Errorf(s.Name+".service", "is required: the time that a visit needs, such as 0.05 or det:20ms")
		case s.Limit > 0 && n.Population > 0:
			return model.Errorf(s.Name+".limit", "a closed network loses no jobs, so only an open one can have a limit")
		case s.Discipline == Delay && s.Servers > 1:
			n.notes = append(n.notes, fmt.Sprintf("station %s is a delay, with a server for every job, so its servers are ignored", s.Name))
		case s.Limit > 0 && s.Limit < s.Servers:
			return model.Errorf(s.Name+".limit", "counts the jobs in service too, so it must be at least the %d servers, not %d", s.Servers, s.Limit)
		}
	}
	if len(n.Stations) == 0 {
		return model.Errorf("stations", "is required: a map from each station's name to its settings")
	}
	if !slices.ContainsFunc(n.Stations, func(s Station) bool { return s.Service.Mean() > 0 }) {
		return model.Errorf("stations", "none takes any time; give one a service above 0")
	}
	return nil
}

func (p *Params) names() (names []string) {
	for _, s := range p.Stations {
		names = append(names, s.Name)
	}
	return names
}

// connect turns names into numbers.
func (n *layout) connect() error {
	index := map[string]int{}
	for i, s := range n.Stations {
		if _, twice := index[s.Name]; twice {
			return model.Errorf("stations", "two are called %q", s.Name)
		}
		index[s.Name] = i
	}
	unknown := func(setting, name string) error {
		return model.Errorf(setting, "unknown station %.60q%s", name, model.Suggest(name, n.names()))
	}
	var known bool
	if n.entry, known = index[n.Entry]; n.Entry == "" {
		return model.Errorf("entry", "is required: the station at which jobs start")
	} else if !known {
		return unknown("entry", n.Entry)
	}
	for _, s := range n.Stations {
		var routes []network.Route
		total := 0.0
		for _, name := range slices.Sorted(maps.Keys(s.Next)) {
			to, known := index[name]
			switch p := s.Next[name]; {
			case !known:
				return unknown(s.Name+".next."+name, name)
			case !(p >= 0 && p <= 1):
				return model.Errorf(s.Name+".next."+name, "a probability must be from 0 to 1, not %g", p)
			case p > 0:
				routes, total = append(routes, network.Route{To: to, Probability: p}), total+p
			}
		}
		if total > 1+rounding {
			return model.Errorf(s.Name+".next", "the probabilities sum to %.10g, above 1; fractions such as 1/3 are exact", total)
		}
		if total > 1-rounding {
			for i := range routes {
				routes[i].Probability /= total
			}
			total = 1
		}
		slices.SortFunc(routes, func(a, b network.Route) int { return a.To - b.To })
		n.routes, n.exits = append(n.routes, routes), append(n.exits, 1-total)
	}
	return nil
}

// checkPaths makes sure that every station is on a path from the entry to a finish.
func (n *layout) checkPaths() error {
	if i := slices.Index(reach(n.routes, n.entry), false); i >= 0 {
		return model.Errorf("stations."+n.Stations[i].Name, "is unreachable from the entry %q; name it in another station's next, or remove it", n.Entry)
	}
	backwards := make([][]network.Route, len(n.routes))
	var ends []int
	for from, routes := range n.routes {
		for _, route := range routes {
			backwards[route.To] = append(backwards[route.To], network.Route{To: from})
		}
		if n.exits[from] > 0 {
			ends = append(ends, from)
		}
	}
	trapped := slices.Index(reach(backwards, ends...), false)
	if trapped < 0 {
		return nil
	}
	for range n.routes { // walk on until inside the loop itself
		trapped = n.routes[trapped][0].To
	}
	return model.Errorf(n.Stations[trapped].Name+".next", "is in a loop with no way out, so jobs never finish; "+
		"let one station's probabilities sum to less than 1 (in a closed network, a finished job starts again by itself)")
}

// reach marks the stations that routes lead to from the given ones, those included.
func reach(routes [][]network.Route, from ...int) []bool {
	seen := make([]bool, len(routes))
	var visit func(int)
	visit = func(i int) {
		if !seen[i] {
			seen[i] = true
			for _, route := range routes[i] {
				visit(route.To)
			}
		}
	}
	for _, i := range from {
		visit(i)
	}
	return seen
}
