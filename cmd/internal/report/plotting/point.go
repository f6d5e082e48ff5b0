package plotting

import (
	"math"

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

func estimateOf(p *validation.Point, metric string) (e sim.Estimate, ok bool) {
	if p.Simulation != nil {
		e, ok = p.Simulation.Metrics[metric]
	}
	return e, ok
}

// valueOf returns a metric as simulated, or else by the most trusted method.
func valueOf(p *validation.Point, metric string) (float64, bool) {
	if e, ok := estimateOf(p, metric); ok {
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

// titleOf returns that of a metric's panel, which says so if the metric leaves jobs out.
func titleOf(v report.View, metric string) string {
	for i := range v.Points {
		if v.MetricScale(metric).Unit == model.Time && lostOf(&v.Points[i], metric) > 0 {
			return "Of the jobs that are not lost"
		}
	}
	return ""
}

// onePoint draws each metric's distribution if it has one, and otherwise its
// value by every method. Unless the user chose, the response time stands alone.
func (r Report) onePoint(metrics []string) (f figure.Figure, subject string) {
	p := &r.View.Points[0]
	if p.Has(quantileName(model.ResponseTime, 0.5)) && len(r.Metrics) == 0 {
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
	panel := figure.Panel{Title: titleOf(v, metric), X: figure.Axis{Label: "method"}, Y: quantityOf(v, metric).axis()}
	values := figure.Series{Style: figure.Points}
	add := func(name string, e sim.Estimate) {
		values.AddInterval(float64(len(values.Points)), e.Value, e.Low, e.High)
		panel.X.Categories = append(panel.X.Categories, name)
	}
	if e, ok := estimateOf(p, metric); ok {
		add(simulation, e)
	}
	for _, s := range p.Solutions {
		if x, ok := s.Metrics[metric]; ok {
			add(nameOf(s), sim.Estimate{Value: x})
		}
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
	const steps = 150
	end := far
	for i := 0; i < 60 && tail(end) > rarest; i++ {
		end *= 1.15
	}
	for i := 0.0; i <= steps; i++ {
		t := end * i / steps
		if log {
			t = median / 10 * math.Pow(10*end/median, i/steps)
		}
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
