package plotting

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A system with more places or moves than these is not drawn.
const maxPlaces, maxMoves = 60, 300

// DiagramTitle says what a diagram shows.
const DiagramTitle = "Where jobs go, and how busy each part is"

// Diagram draws a lone point's places and moves, with how busy each place is. It returns
// nil for a sweep, or a system that has no such picture.
func (r Report) Diagram() *figure.Diagram {
	if len(r.View.Swept) > 0 || len(r.View.Points) == 0 || r.View.Points[0].Topology == nil {
		return nil
	}
	p := &r.View.Points[0]
	topology := p.Topology()
	if len(topology.Places) == 0 || len(topology.Places) > maxPlaces || len(topology.Moves) > maxMoves {
		return nil
	}
	d := new(figure.Diagram)
	for _, place := range topology.Places {
		box := figure.Box{Name: place.Name, Lines: slices.Clone(place.Notes), Marked: place.Measured && place.Name == p.Bottleneck}
		rates := r.View.MetricScale(model.Throughput)
		var figures []string
		if place.Delay > 0 {
			figures = append(figures, "waits "+roughly(r.View.MetricScale(model.ResponseTime), place.Delay))
		}
		if place.Rate > 0 {
			figures = append(figures, "at most "+roughly(rates, place.Rate))
		}
		if rate, ok := valueOf(p, place.Name+"."+model.Throughput); ok && place.Measured {
			figures = append(figures, "rate "+roughly(rates, rate))
		}
		if busy, ok := valueOf(p, place.Name+"."+model.Utilization); ok && place.Measured {
			box.Level, box.Gauged = busy, true
			figures = append(figures, fmt.Sprintf("%.0f%% busy", 100*busy))
		}
		if figures != nil {
			box.Lines = append(box.Lines, strings.Join(figures, ", "))
		}
		if box.Marked {
			box.Lines = append(box.Lines, "the bottleneck")
		}
		d.Boxes = append(d.Boxes, box)
	}
	for _, m := range topology.Moves {
		d.Arrows = append(d.Arrows, figure.Arrow{From: m.From, To: m.To, Label: m.Label, Dashed: m.Holding})
	}
	return d
}

// roughly writes a number with its unit, to the three digits that a picture needs.
func roughly(scale report.Scale, x float64) string {
	suffix, size := scale.Pick(x)
	return notation.Numbers(units.Round(x/size, 3)).String() + suffix
}
