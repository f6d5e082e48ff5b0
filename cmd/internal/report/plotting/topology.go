package plotting

import (
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation"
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
		box := figure.Box{Name: place.Name, Lines: slices.Clone(place.Notes)}
		if place.Delay > 0 {
			box.Lines = append(box.Lines, "waits "+roughly(r.View.MetricScale(model.ResponseTime), place.Delay))
		}
		if place.Rate > 0 {
			box.Lines = append(box.Lines, "at most "+roughly(r.View.MetricScale(model.Throughput), place.Rate))
		}
		if place.Measured {
			r.addFigures(&box, p)
		}
		d.Boxes = append(d.Boxes, box)
	}
	for _, m := range topology.Moves {
		d.Arrows = append(d.Arrows, figure.Arrow{From: m.From, To: m.To, Label: m.Label, Dashed: m.Holding})
	}
	return d
}

// addFigures says what a place gets done, how busy it is, and what it loses.
func (r Report) addFigures(box *figure.Box, p *validation.Point) {
	if rate, ok := valueOf(p, box.Name+"."+model.Throughput); ok {
		box.Lines = append(box.Lines, "throughput "+roughly(r.View.MetricScale(model.Throughput), rate))
	}
	if lost := lostOf(p, box.Name+"."+model.ResponseTime); lost > 0 {
		box.Lines = append(box.Lines, roughly(report.Scale{}, 100*lost)+"% lost")
	}
	if box.Level, box.Gauged = valueOf(p, box.Name+"."+model.Utilization); box.Gauged {
		box.Lines = append(box.Lines, fmt.Sprintf("%.0f%% busy", 100*box.Level))
	}
	if box.Marked = box.Name == p.Bottleneck; box.Marked {
		box.Lines = append(box.Lines, "the bottleneck")
	}
}

// roughly writes a number with its unit, to the three digits that a picture needs.
func roughly(scale report.Scale, x float64) string {
	suffix, size := scale.Pick(x)
	return notation.Numbers(units.Round(x/size, 3)).String() + suffix
}
