package compile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A Routing is how one station treats one class.
type Routing struct {
	Reached  bool      // whether a job of the class can come here
	Service  dist.Dist // zero only if no visit needs it
	Patience dist.Dist // zero for none
	Routes   []Route   // by rising station, then class; none has probability 0
	Exit     float64   // the chance that the route ends here
	Rate     float64   // of visits, if each class keeps its Rate and its Demand
	ring     *Class    // whose ring it is on, or nil
	setting  string    // that gave the routes, for messages
}

// A StationClass is a station, and the class that a job has there.
type StationClass struct{ Station, Class int }

// A Route is one way on from a station.
type Route struct {
	StationClass
	Probability float64
}

// sameClass stands in a station's own routes for the class that the job already has.
const sameClass = -1

// Routing returns how a station treats a class.
func (g *Graph) Routing(at StationClass) *Routing { return &g.Stations[at.Station].Routings[at.Class] }

// connect gives each station a Routing for each class.
func (g *Graph) connect() error {
	for i, s := range g.Stations {
		common := Routing{Service: s.Service, Patience: s.Patience}
		if err := g.readRoutes(&common, s.Next, s.Name+".next"); err != nil {
			return err
		}
		g.Stations[i].Routings = slices.Repeat([]Routing{common}, len(g.Classes))
		for _, name := range slices.Sorted(maps.Keys(s.For)) {
			if err := g.overrule(i, name); err != nil {
				return err
			}
		}
	}
	return nil
}

// overrule applies what a station has for one class.
func (g *Graph) overrule(station int, className string) error {
	own, label := g.Stations[station].For[className], g.Stations[station].Name+".for."+className
	class, err := g.findClass(className, label)
	if err = cmp.Or(err, complete(own.Declare, label)); err != nil {
		return err
	}
	r := &g.Stations[station].Routings[class]
	if !own.Service.IsZero() {
		r.Service = own.Service
	}
	if !own.Patience.IsZero() {
		r.Patience = own.Patience
	}
	if own.Next != nil {
		return g.readRoutes(r, own.Next, label+".next")
	}
	return nil
}

// readRoutes turns the names in next into numbers.
func (g *Graph) readRoutes(r *Routing, next map[string]float64, setting string) (err error) {
	r.Routes, r.setting = nil, setting
	total := 0.0
	for _, key := range slices.Sorted(maps.Keys(next)) {
		to := Route{StationClass{Class: sameClass}, next[key]}
		station, class := splitRoute(key, func(name string) bool { return g.KindOf(name) == StationKind })
		if to.Station, err = g.findStation(station, setting+"."+key); err != nil {
			return err
		}
		if class != "" {
			if to.Class, err = g.findClass(class, setting+"."+key); err != nil {
				return err
			}
		}
		if !(to.Probability >= 0 && to.Probability <= 1) {
			return model.Errorf(setting+"."+key, "a probability must be from 0 to 1, not %g", to.Probability)
		}
		if to.Probability > 0 {
			r.Routes = append(r.Routes, to)
			total += to.Probability
		}
	}
	if total > 1+Rounding {
		return model.Errorf(setting, "the probabilities sum to %.10g, above 1; fractions such as 1/3 are exact", total)
	}
	if total > 1-Rounding {
		for i := range r.Routes {
			r.Routes[i].Probability /= total
		}
		total = 1
	}
	r.Exit = 1 - total
	return nil
}

// reach marks a stop as reached, and gives its routes their classes.
func (g *Graph) reach(at StationClass) {
	r := g.Routing(at)
	if r.Reached {
		return
	}
	r.Reached = true
	routes := slices.Clone(r.Routes)
	for i := range routes {
		if routes[i].Class == sameClass {
			routes[i].Class = at.Class
		}
	}
	slices.SortStableFunc(routes, func(a, b Route) int { return cmp.Or(a.Station-b.Station, a.Class-b.Class) })
	r.Routes = nil
	for _, to := range routes {
		if last := len(r.Routes) - 1; last >= 0 && r.Routes[last].StationClass == to.StationClass {
			r.Routes[last].Probability += to.Probability
		} else {
			r.Routes = append(r.Routes, to)
		}
	}
}

// Onward returns a stop and all those that routes lead to from it, each once, and marks them as reached.
func (g *Graph) Onward(from StationClass) []StationClass {
	stops, seen := []StationClass{from}, map[StationClass]bool{from: true}
	for i := 0; i < len(stops); i++ {
		g.reach(stops[i])
		for _, to := range g.Routing(stops[i]).Routes {
			if !seen[to.StationClass] {
				seen[to.StationClass] = true
				stops = append(stops, to.StationClass)
			}
		}
	}
	return stops
}

// EachRouting calls visit for every stop that a job can reach.
func (g *Graph) EachRouting(visit func(StationClass, *Routing)) {
	for station := range g.Stations {
		for class := range g.Stations[station].Routings {
			if r := &g.Stations[station].Routings[class]; r.Reached {
				visit(StationClass{station, class}, r)
			}
		}
	}
}

// splitRoute splits a key of Next such as "cpu as b". A station's own name may hold " as ".
func splitRoute(key string, isStation func(string) bool) (station, class string) {
	if isStation(key) {
		return key, ""
	}
	for at := 0; ; at++ {
		found := strings.Index(key[at:], " as ")
		if found < 0 {
			station, class, _ = strings.Cut(key, " as ")
			return station, class
		}
		at += found
		if isStation(key[:at]) {
			return key[:at], key[at+len(" as "):]
		}
	}
}
