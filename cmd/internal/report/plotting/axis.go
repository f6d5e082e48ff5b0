package plotting

import (
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A quantity is what an axis shows: a metric or a parameter, and perhaps one figure of it, such as its mean.
type quantity struct {
	name, figure string
	scale        report.Scale
}

// quantityOf spells a metric's name out, and leaves its prefix, which may be the user's
// name for a station, as it is.
func quantityOf(v report.View, metric string) quantity {
	n := model.ParseMetricName(metric)
	q := quantity{name: strings.TrimPrefix(n.Part+": "+strings.ReplaceAll(n.Metric, "_", " "), ": "), scale: v.MetricScale(metric)}
	switch {
	case strings.ContainsAny(metric, "+*/^()"): // a formula
		q.name = metric
	case n.Square:
		q.figure = "second moment"
	case n.Quantile == 0.5:
		q.figure = "median"
	case n.Quantile > 0:
		q.figure = "p" + n.Percent()
	case q.scale.Unit == model.Time && metric != "longest_wait" && metric != "makespan": // these are of a run, not of its jobs
		q.figure = "mean"
	}
	return q
}

// String returns the quantity as a sentence would have it: "mean response time".
func (q quantity) String() string {
	switch q.figure {
	case "":
		return q.name
	case "mean", "median":
		return q.figure + " " + q.name
	}
	return q.figure + " of " + q.name
}

// axis shows a rate in the unit in which rates were typed.
func (q quantity) axis() figure.Axis {
	a := figure.Axis{Label: q.name}
	if q.figure != "" {
		a.Label += ", " + q.figure
	}
	switch s := q.scale; {
	case !s.Seconds:
		a.Unit = map[model.Unit]string{model.Time: "time units", model.Rate: "per time unit", model.SquaredTime: "time units²"}[s.Unit]
	case s.Unit == model.Rate && s.Rate.Known():
		if a.Unit, a.Factor = s.Rate.Name, s.Rate.Count(1); a.Unit[0] == '/' {
			a.Unit = "1" + a.Unit
		}
	default:
		a.Unit = map[model.Unit]string{model.Time: "s", model.Rate: "1/s", model.SquaredTime: "s²"}[s.Unit]
	}
	return a
}

// spansDecades reports whether a linear axis would flatten most of the values.
func spansDecades(series []figure.Series) bool {
	low, high := extent(series)
	return low > 0 && high > 40*low
}

// extent returns the least and the greatest Y.
func extent(series []figure.Series) (low, high float64) {
	low = math.Inf(1)
	for _, s := range series {
		for _, p := range s.Points {
			if !math.IsNaN(p.Y) {
				low, high = min(low, p.Y), max(high, p.Y)
			}
		}
	}
	return low, high
}

// geometric reports whether sorted values are spaced more like 1, 2, 4, … than
// like 1, 2, 3, ….
func geometric(xs []float64) bool {
	n := len(xs)
	return n >= 3 && xs[0] > 0 && xs[n-1] >= 10*xs[0] && xs[(n-1)/2]-xs[0] < 0.25*(xs[n-1]-xs[0])
}
