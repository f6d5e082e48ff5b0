package plotting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	simulation = "simulation"
	// rarest is the least share of jobs that a distribution is drawn down to.
	rarest = 1e-4
)

// quantileName returns that of the metric's figure which a share of the jobs exceed.
func quantileName(metric string, above float64) string {
	return sim.Figure{Metric: metric, Quantile: units.Round(1-above, 9)}.String()
}

func nameOf(s validation.Solution) string {
	switch {
	case s.Kind != model.Bound, s.Method == "lower-bound":
		return s.Method
	case s.Method == "bound" && !s.Lower:
		return "upper bound"
	case s.Lower:
		return s.Method + " (lower bound)"
	}
	return s.Method + " (upper bound)"
}

// valueOf returns a metric as simulated, or else by the most trusted method.
func valueOf(p *validation.Point, metric string) (float64, bool) {
	if e := p.Simulated(metric); e != nil {
		return e.Value, true
	}
	for _, s := range p.Solutions {
		if x, ok := s.Metrics[metric]; ok {
			return x, true
		}
	}
	return 0, false
}

// lostOf returns the share of the jobs that are lost where a time is measured, and so are not in it.
func lostOf(p *validation.Point, time string) float64 {
	dropped, _ := valueOf(p, model.ParseMetricName(time).Sibling(model.LossProbability))
	abandoned, _ := valueOf(p, model.ParseMetricName(time).Sibling(model.AbandonProbability))
	return dropped + abandoned
}

// onePoint draws each metric's distribution if it has one, and otherwise its
// value by every method. Unless the user chose, the response time stands alone.
func (r Report) onePoint(metrics []string) (f figure.Figure, subject string) {
	p := &r.View.Points[0]
	if p.Has(quantileName(model.ResponseTime, 0.5)) && r.named() == nil {
		metrics = []string{model.ResponseTime}
	}
	for _, metric := range metrics {
		if q := quantityOf(r.View, metric); p.Has(quantileName(metric, 0.5)) {
			f.Panels, subject = append(f.Panels, distribution(r.View, p, metric)), "distribution of "+q.name
		} else {
			f.Panels, subject = append(f.Panels, byMethod(r.View, p, metric)), q.String()+" by each method"
		}
	}
	if len(metrics) > 1 {
		subject = ""
	}
	return f, subject
}

func byMethod(v report.View, p *validation.Point, metric string) figure.Panel {
	panel, values := panelOf(v, figure.Axis{Label: "method"}, metric), figure.Series{Style: figure.Points}
	for i, s := range (sweep{}).series(curve{samples: []sample{{Point: p}}}, metric, v.Command) {
		values.AddInterval(float64(i), s.Points[0].Y, s.Points[0].Low, s.Points[0].High)
		panel.X.Categories = append(panel.X.Categories, s.Name)
	}
	panel.Series = []figure.Series{values}
	return panel
}

// distribution draws the share of jobs above each time, on a log scale, which
// shows the body and the tail at once.
func distribution(v report.View, p *validation.Point, metric string) figure.Panel {
	panel := distributionAxes(v, metric, validation.Quantile)
	median, _ := valueOf(p, quantileName(metric, 0.5))
	far, _ := valueOf(p, quantileName(metric, 1e-3))
	panel.X.Log = median > 0 && far > 25*median
	for _, s := range p.Solutions {
		series := figure.Series{Name: nameOf(s), Style: figure.Points}
		for _, level := range sim.Quantiles() {
			if x, ok := s.Metrics[quantileName(metric, 1-level)]; ok {
				series.Add(x, 1-level)
			}
		}
		if s.Tail != nil && metric == model.ResponseTime && far > 0 {
			series.Style, series.Points = figure.Line, tailCurve(s.Tail, median, far, panel.X.Log)
		}
		if len(series.Points) > 0 {
			panel.Series = append(panel.Series, series)
		}
	}
	if p.Simulation != nil {
		panel.Series = append(panel.Series, simulatedTail(p.Simulation, metric))
	}
	least, _ := extent(panel.Series) // a short run or log has no far tail to leave room for
	panel.Y.Min, panel.Y.Max = max(min(least, 0.1), rarest)/2, 1.2
	if mean, ok := valueOf(p, metric); ok {
		panel.Marks = append(panel.Marks, figure.Mark{X: mean, Label: "mean"})
	}
	if deadline, ok := p.Params["deadline"].Number(); ok && model.ParseMetricName(metric).Metric == model.ResponseTime && deadline < 3*far {
		panel.Marks = append(panel.Marks, figure.Mark{X: deadline, Label: "deadline"})
	}
	return panel
}

// tailCurve follows a tail until it is rare; far is where it is 1 in 1000.
func tailCurve(tail func(float64) float64, median, far float64, log bool) (points []figure.Point) {
	end := far
	for i := 0; i < 60 && tail(end) > rarest; i++ {
		end *= 1.15
	}
	times := floats.Span(make([]float64, 151), 0, end)
	if log {
		floats.LogSpan(times, median/10, end)
	}
	for _, t := range times {
		points = append(points, figure.Point{X: t, Y: tail(t)})
	}
	return points
}

// simulatedTail takes quantiles that have ten jobs or more beyond them, and an interval if the run
// gives any. A stored result has no histogram, and gives only those that it names.
func simulatedTail(r *sim.Result, metric string) figure.Series {
	s := figure.Series{Name: simulation, Style: figure.Points, Across: true}
	for _, above := range []float64{0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, rarest} {
		e, ok := r.Quantile(metric, 1-above)
		if !ok {
			e, ok = r.Metrics[quantileName(metric, above)]
		}
		if ok && (above >= 0.5 || above*float64(r.Jobs) >= 10 && (e.HasInterval() || !r.Metrics[metric].HasInterval())) {
			s.AddInterval(e.Value, above, e.Low, e.High)
		}
	}
	return s
}

// distributions draws what --distribution asked for, with a case for each point.
func (r Report) distributions() (f figure.Figure, subject string) {
	points := figure.Sample(r.View.Points, maxCases)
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
	if drawn != nil && drawn[0].Metric == drawn[len(drawn)-1].Metric {
		subject = "distribution of " + f.Panels[0].X.Label
	}
	f.Title = leftOut(len(points), len(r.View.Points), "points")
	return f, subject
}

func distributionAxes(v report.View, metric string, function validation.Function) figure.Panel {
	q := quantityOf(v, metric)
	q.figure = ""
	return figure.Panel{Title: panelOf(v, q.axis(), metric).Title, X: q.axis(), Y: map[validation.Function]figure.Axis{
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
	// A far quantile whose interval is withheld would look the surest of all.
	hasIntervals := slices.ContainsFunc(d.Rows, func(r validation.DistributionRow) bool {
		return r.Simulated != nil && r.Simulated.HasInterval()
	})
	for i, row := range d.Rows {
		// A log scale crowds the body of a time, so it gets every tenth percentile.
		apart := !isTime && i%step == 0 || isTime && (row.At > 0.94 || math.Mod(math.Round(100*row.At), 10) == 0)
		if row.Simulated != nil && apart && (row.Simulated.HasInterval() || !hasIntervals) {
			add(&simulated, row.At, *row.Simulated)
		}
	}
	if simulated.Points != nil {
		all = append(all, simulated)
	}
	return all
}
