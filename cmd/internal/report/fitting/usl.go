package fitting

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// USL fits the Universal Scalability Law to throughputs.
func USL(q Request) (*Report, error) {
	at, err := q.predictions(parseConcurrency)
	if err != nil {
		return nil, err
	}
	data, err := input.Scaling.Read(q.Paths, q.Options)
	if err != nil {
		return nil, err
	}
	f, err := fit.USL(data.At, data.Values, q.Confidence)
	if err != nil {
		return nil, about(data, err)
	}
	r := q.report("usl", "Universal Scalability Law", data, f.Warnings)
	r.Goodness, r.given = goodnessOf(f.Quality), "concurrency"
	r.add("contention", model.Plain, f.Contention, "α, the share of the work that is serial")
	r.add("coherency", model.Plain, f.Coherency, "β, the cost of each pair of workers")
	r.add("unit_throughput", model.Rate, f.UnitThroughput, "γ, the throughput of one worker")
	most := slices.Max(data.At)
	next := math.Ceil(2 * most)
	if n, throughput, ok := f.Peak(); ok {
		next = math.Round(min(n.Value, next))
		r.add("peak_concurrency", model.Plain, n, "where throughput is greatest")
		r.add("peak_throughput", model.Rate, throughput, "the throughput there")
	} else if ceiling, ok := f.Ceiling(); ok {
		r.add("ceiling", model.Rate, ceiling, "γ/α, which throughput approaches")
	}
	for _, n := range at {
		r.Predictions = append(r.Predictions, prediction{n, named("throughput", model.Rate, f.Throughput(n), "")})
	}
	if len(at) > 0 && slices.Max(at) > most {
		r.warnf("a prediction past a concurrency of %.4g lies beyond the data; its interval assumes that the law still holds there", most)
	}
	r.panels = func() []figure.Panel { return []figure.Panel{uslPanel(r, data, f)} }
	return r.conclude("evaluate the law at any concurrency", "solve", "usl",
		"--unit-throughput", r.typed(model.Rate, f.UnitThroughput.Value, fitted),
		"--contention", r.typed(model.Plain, f.Contention.Value, fitted),
		"--coherency", r.typed(model.Plain, f.Coherency.Value, fitted),
		"--concurrency", notation.Numbers(next).String()), nil
}

func parseConcurrency(text string) (float64, error) {
	n, err := notation.ParseNumber(text)
	if err == nil && !(n >= 1 && n <= 1e12) {
		err = fmt.Errorf("a concurrency must be from 1 to 1e12, not %s", text)
	}
	return n, err
}

func uslPanel(r *Report, data input.Data, f *fit.USLFit) figure.Panel {
	p := figure.Panel{X: r.axis("concurrency", model.Plain), Y: r.axis("throughput", model.Rate)}
	most := max(1, slices.Max(data.At))
	end := 1.15 * most
	predicted := figure.Series{Name: "predicted", Style: figure.Points}
	for _, at := range r.Predictions {
		predicted.Add(at.At, at.Value)
		end = max(end, at.At)
	}
	if peak, ok := f.Law().Peak(); ok && peak < max(3*most, end) {
		end = max(end, 1.1*peak)
		p.Marks = []figure.Mark{{Label: "peak", Kind: figure.Vertical, X: peak}}
	}
	// The curve bends most at the left, so the steps grow to the right.
	n := floats.Span(make([]float64, 40), 1, math.Sqrt(end))
	for i := range n {
		n[i] *= n[i]
	}
	top := 1.5 * max(slices.Max(data.Values), f.Law().Throughput(end))
	p.Series = []figure.Series{r.curve("fit", n, top, f.Throughput), scatter("measured", data)}
	if len(predicted.Points) > 0 {
		p.Series = append(p.Series, predicted)
	}
	return p
}
