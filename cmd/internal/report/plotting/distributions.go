package plotting

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// distributions draws what --distribution asked for, with a case for each point.
func (r Report) distributions() (f figure.Figure, subject string) {
	points := sampled(r.View.Points)
	var drawn []validation.Distribution // the first of each panel
	for _, p := range points {
		for _, d := range p.Distributions {
			i := slices.IndexFunc(drawn, func(e validation.Distribution) bool { return e.Metric == d.Metric && e.Function == d.Function })
			if i < 0 {
				i, drawn, f.Panels = len(drawn), append(drawn, d), append(f.Panels, distributionAxes(r.View, d.Metric, d.Function))
			}
			f.Panels[i].Series = append(f.Panels[i].Series, distributionSeries(d, r.View.Label(p))...)
		}
	}
	if len(f.Panels) == 1 {
		subject = "distribution of " + f.Panels[0].X.Label
	}
	f.Title = leftOut(len(points), len(r.View.Points), "points")
	return f, subject
}

func distributionAxes(v report.View, metric string, function validation.Function) figure.Panel {
	q := quantityOf(v, metric)
	q.figure = ""
	return figure.Panel{Title: titleOf(v, metric), X: q.axis(), Y: map[validation.Function]figure.Axis{
		validation.Quantile: {Label: "share of jobs that take longer", Log: true},
		validation.Exactly:  {Label: "share of the time with exactly this many"},
		validation.Above:    {Label: "share of the time with more", Log: true, Min: 1e-6, Max: 1.2},
	}[function]}
}

// distributionSeries returns theory as lines, and the simulation as points.
func distributionSeries(d validation.Distribution, group string) (all []figure.Series) {
	isTime := d.Function == validation.Quantile
	add := func(s *figure.Series, at float64, e sim.Estimate) {
		if isTime {
			s.AddInterval(e.Value, 1-at, e.Low, e.High)
		} else if e.Value > 0 || d.Function == validation.Exactly {
			s.AddInterval(at, e.Value, e.Low, e.High)
		}
	}
	for _, method := range report.MethodsOf(d) {
		line := figure.Series{Name: method, Group: group}
		for _, row := range d.Rows {
			if x, ok := row.Solved[method]; ok {
				add(&line, row.At, sim.Estimate{Value: x})
			}
		}
		all = append(all, line)
	}
	simulated := figure.Series{Name: simulation, Group: group, Style: figure.Points, Across: isTime}
	step := len(d.Rows)/60 + 1
	for i, row := range d.Rows {
		// A log scale crowds the body of a time, so it gets every tenth percentile.
		apart := !isTime && i%step == 0 || isTime && (row.At > 0.94 || math.Mod(math.Round(100*row.At), 10) == 0)
		if row.Simulated != nil && apart {
			add(&simulated, row.At, *row.Simulated)
		}
	}
	if simulated.Points != nil {
		all = append(all, simulated)
	}
	return all
}
