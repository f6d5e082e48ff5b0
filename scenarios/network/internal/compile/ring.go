package compile

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// openRings finds the closed classes whose routes only go round, and ends a job wherever a
// route returns to the entry. The client then begins its next one there.
func (g *Graph) openRings() {
	for class, c := range g.Classes {
		station, byEntry := g.Entry(class)
		if !byEntry || spec.NameOf(c.Steps[0]) != "" || !c.Closed() && !c.NoClients || c.Think.Mean() > 0 {
			continue
		}
		entry := StationClass{station, class}
		stops := g.Onward(entry)
		if slices.ContainsFunc(stops, func(at StationClass) bool { return g.Routing(at).Exit > 0 || g.Routing(at).ring != nil }) {
			continue
		}
		c.Ring = true
		for _, at := range stops {
			r := g.Routing(at)
			r.ring = c
			if i := slices.IndexFunc(r.Routes, func(to Route) bool { return to.StationClass == entry }); i >= 0 {
				r.Exit = r.Routes[i].Probability
				r.Routes = slices.Delete(r.Routes, i, i+1)
			}
		}
	}
}
