package fitting

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// USL fits the Universal Scalability Law to throughputs.
func USL(q Request) (*Report, error) {
	at, err := predictions(q.Predict, parseConcurrency)
	if err != nil {
		return nil, err
	}
	data, err := input.ReadScaling(q.Paths, q.Options)
	if err != nil {
		return nil, err
	}
	f, err := fit.USL(data.X, data.Y, q.Confidence)
	if err != nil {
		return nil, about(data.Source, err)
	}
	return uslReport(data, f, at).of("usl", q), nil
}

func parseConcurrency(text string) (float64, error) {
	n, err := notation.ParseNumber(text)
	if err == nil && !(n >= 1 && n <= 1e12) {
		err = fmt.Errorf("a concurrency must be from 1 to 1e12, not %s", text)
	}
	return n, err
}

func uslReport(data input.Curve, f *fit.USLFit, predict []float64) *Report {
	r := &Report{
		title: "Universal Scalability Law", source: data.Source, seconds: data.Seconds, points: len(data.X),
		goodness: goodness(f.Quality), warnings: f.Warnings, given: "concurrency",
		parameters: []named{
			{"contention", model.Plain, f.Contention, "α, the share of the work that is serial"},
			{"coherency", model.Plain, f.Coherency, "β, the cost of each pair of workers"},
			{"unit_throughput", model.Rate, f.UnitThroughput, "γ, the throughput of one worker"},
		},
	}
	most := slices.Max(data.X)
	next := math.Ceil(2 * most)
	if n, throughput, ok := f.Peak(); ok {
		next = math.Round(min(n.Value, next))
		r.parameters = append(r.parameters,
			named{"peak_concurrency", model.Plain, n, "where throughput is greatest"},
			named{"peak_throughput", model.Rate, throughput, "the throughput there"})
	} else if ceiling, ok := f.Ceiling(); ok {
		r.parameters = append(r.parameters, named{"ceiling", model.Rate, ceiling, "γ/α, which throughput approaches"})
	}
	for _, n := range predict {
		r.predicted = append(r.predicted, prediction{n, named{name: "throughput", unit: model.Rate, Estimate: f.Throughput(n)}})
	}
	if len(predict) > 0 && slices.Max(predict) > most {
		r.warnings = append(r.warnings, fmt.Sprintf("a prediction past a concurrency of %.4g lies beyond the data; "+
			"its interval assumes that the law still holds there", most))
	}
	r.purpose = "evaluate the law at any concurrency"
	r.command = commandLine("solve", "usl",
		"--unit-throughput", r.typed(model.Rate, f.UnitThroughput.Value, fitted),
		"--contention", r.typed(model.Plain, f.Contention.Value, fitted),
		"--coherency", r.typed(model.Plain, f.Coherency.Value, fitted),
		"--concurrency", notation.Numbers(next).String())
	r.panels = func() []figure.Panel { return []figure.Panel{uslPanel(r, data, f)} }
	return r
}

func uslPanel(r *Report, data input.Curve, f *fit.USLFit) figure.Panel {
	p := figure.Panel{X: r.axis("concurrency", model.Plain), Y: r.axis("throughput", model.Rate)}
	most := max(1, slices.Max(data.X))
	end := 1.15 * most
	predicted := figure.Series{Name: "predicted", Style: figure.Points}
	for _, at := range r.predicted {
		predicted.Add(at.at, at.Value)
		end = max(end, at.at)
	}
	if peak, ok := f.Law().Peak(); ok && peak < max(3*most, end) {
		end = max(end, 1.1*peak)
		p.Marks = []figure.Mark{{Label: "peak", Kind: figure.Vertical, X: peak}}
	}
	// The curve bends most at the left, so the steps grow to the right.
	n := spaced(1, math.Sqrt(end), 40, false)
	for i := range n {
		n[i] *= n[i]
	}
	top := 1.5 * max(slices.Max(data.Y), f.Law().Throughput(end))
	p.Series = []figure.Series{r.curve("fit", n, top, f.Throughput), scatter("measured", data.X, data.Y)}
	if len(predicted.Points) > 0 {
		p.Series = append(p.Series, predicted)
	}
	return p
}
