package fitting

import (
	"fmt"
	"math"
	"os"
	"slices"
	"sort"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Service fits distributions to durations.
func Service(q Request) (*Report, error) {
	data, err := input.ReadDurations(q.Paths, q.Options)
	if err != nil {
		return nil, err
	}
	f, err := fit.Service(data.Values, q.Confidence)
	if err != nil {
		return nil, about(data, err)
	}
	r := q.report("service", "Distribution of "+notation.Count(data.Measured, "duration"), data, f.Warnings)
	r.add("mean", model.Time, f.Mean, "the mean duration")
	if finite(f.SCV.Value) {
		r.add("scv", model.Plain, f.SCV, "variance over squared mean; 1 if exponential")
	}
	for _, quantile := range f.Quantiles {
		percent := fmt.Sprintf("%.4g", 100*quantile.P)
		r.add("p"+strings.ReplaceAll(percent, ".", ""), model.Time, quantile.Estimate, percent+"% take no longer")
	}
	if data.Measured == 0 {
		r.title = "Distribution of durations"
		for i := range r.Parameters {
			r.Parameters[i].Low, r.Parameters[i].High = limit(math.NaN()), limit(math.NaN())
		}
	}
	service := "" // the best distribution under which a queue has a mean wait
	for _, d := range f.Distributions {
		spelled := d.Family + ":" + r.typed(model.Time, d.Mean, fitted)
		if d.Key != "" {
			spelled += ":" + d.Key + "=" + r.typed(model.Plain, d.Shape, fitted)
		}
		r.Candidates = append(r.Candidates, candidate{d.Family, spelled, goodness{"ks_distance": d.Distance}})
		if service == "" && (d.Family != "pareto" || d.Shape > 4) {
			service = spelled
		}
	}
	if len(r.Candidates) > 0 {
		r.Form, r.Goodness = r.Candidates[0].Form, r.Candidates[0].Goodness
	} else {
		service = "det:" + r.typed(model.Time, f.Mean.Value, fitted)
	}
	r.panels = func() []figure.Panel { return servicePanels(r, data.Values, f) }
	return r.conclude("simulate one server with these durations at about 70% load", slices.Concat([]string{"simulate", "queue"},
		serviceFlags(q, service), []string{"--arrival-rate", r.typed(model.Rate, 0.7/f.Mean.Value, example)})...), nil
}

// serviceFlags resamples the file, read the same way, if it can be read again.
func serviceFlags(q Request, distribution string) []string {
	path := q.Paths[0]
	info, err := os.Stat(path)
	if len(q.Paths) > 1 || path == "-" || err != nil || !info.Mode().IsRegular() || strings.ContainsFunc(path, unicode.IsControl) {
		return []string{"--service", distribution}
	}
	return append([]string{"--service", "empirical:" + path}, q.Options.Args()...)
}

// servicePanels draws the body of the distribution, and its tail on a log scale,
// where the differences that matter to a queue show.
func servicePanels(r *Report, durations []float64, f *fit.ServiceFit) []figure.Panel {
	sorted := slices.Sorted(slices.Values(durations))
	n := float64(len(sorted))
	share := func(x float64) float64 {
		return float64(sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })) / n
	}
	body := figure.Panel{Title: "Body", X: r.axis("duration", model.Time), Y: figure.Axis{Label: "share that take no longer", Max: 1}}
	tail := figure.Panel{Title: "Tail", X: body.X, Y: figure.Axis{
		Label: "share that take longer", Log: true, Min: math.Min(0.1, 0.5/n), Max: 1,
	}}
	longest := sorted[len(sorted)-1]
	near := floats.Span(make([]float64, 300), 0, 1.05*max(sorted[int(0.99*n)], f.Mean.Value))
	far := floats.Span(make([]float64, 300), 0, 1.05*longest)
	if tail.X.Log = longest > 30*f.Mean.Value; tail.X.Log {
		far = floats.LogSpan(make([]float64, 300), f.Mean.Value/10, 1.05*longest)
	}
	add := func(name string, style figure.Style, cdf func(float64) float64) {
		rising, falling := line(name, near, cdf), line(name, far, func(x float64) float64 { return 1 - cdf(x) })
		rising.Style, falling.Style = style, style
		body.Series, tail.Series = append(body.Series, rising), append(tail.Series, falling)
	}
	add("measured", figure.Steps, share)
	for _, d := range f.Distributions[:min(3, len(f.Distributions))] {
		add(d.Family, figure.Line, d.CDF)
	}
	return []figure.Panel{body, tail}
}
