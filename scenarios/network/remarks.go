package network

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/solve"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// remarks says what an operator would ask of a simulation's figures.
func (n summary) remarks(metric func(string) float64) (bottleneck string, notes []string) {
	if !solve.Plain(n.Graph) {
		bottleneck = n.bottleneck(metric)
	}
	var sentences []string
	for _, s := range firstFew(n.NamedSteps) {
		if attempts := metric(spec.NameOf(s) + ".attempts"); attempts > 1 {
			sentences = append(sentences, fmt.Sprintf("A request makes %.3f attempts at %s.", attempts, spec.NameOf(s)))
		}
	}
	wasted := ""
	for _, i := range n.shownStations() {
		name := n.Stations[i].Name
		switch percent := 100 * metric(name+".abandoned_work"); {
		case !(percent > 0):
		case wasted == "":
			wasted = fmt.Sprintf("%.3g%% of the work at %s was for clients that had left", percent, name)
		default:
			wasted += fmt.Sprintf(", %.3g%% at %s", percent, name)
		}
	}
	if wasted != "" {
		sentences = append(sentences, wasted+".")
	}
	if len(sentences) > 0 {
		notes = []string{strings.Join(sentences, " ")}
	}
	return bottleneck, notes
}

// plannedBottleneck returns the station or the pool with the highest load, as far as that
// can be known without a run. A pool's leaves out the waits inside it.
func (n summary) plannedBottleneck() (name string) {
	most := 0.0
	if busiest := n.ByLoad(); len(busiest) > 0 && n.Stations[busiest[0]].Load > 0 {
		name, most = n.Stations[busiest[0]].Name, n.Stations[busiest[0]].Load
	}
	for _, p := range n.Pools {
		if p.Load > most*(1+compile.Rounding) {
			name, most = p.Name, p.Load
		}
	}
	return name
}

// bottleneck returns the station or the pool whose capacity is used the most, or "" if
// the figures do not say. Servers that are broken are no capacity.
func (n summary) bottleneck(metric func(string) float64) string {
	var names []string
	var used []float64
	for _, s := range n.Stations {
		if s.Discipline != resource.Delay {
			utilization := metric(s.Name + ".utilization")
			if s.Shares != nil {
				utilization = metric(s.Name + ".max_utilization")
			}
			names, used = append(names, s.Name), append(used, utilization/s.Availability())
		}
	}
	for _, p := range n.Pools {
		names, used = append(names, p.Name), append(used, metric(p.Name+".utilization"))
	}
	if len(used) == 0 || !(slices.Max(used) > 0) {
		return ""
	}
	return names[slices.Index(used, slices.Max(used))]
}

func (n summary) starvationNotes() (notes []string) {
	for _, s := range n.Stations {
		if s.Starves {
			notes = append(notes,
				fmt.Sprintf("%s can starve jobs at station %s, so its simulated mean times include the time of jobs that are "+
					"still waiting; quantiles, and an open network's overall times, describe only those that finish", s.Discipline, s.Name))
		}
	}
	return notes
}
