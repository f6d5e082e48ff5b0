package fitting

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Queue fits one server's service time to latencies.
func Queue(q Request) (*Report, error) {
	data, err := input.Latency.Read(q.Paths, q.Options)
	if err != nil {
		return nil, err
	}
	at, err := q.predictions(func(text string) (float64, error) { return parseRate(text, data) })
	if err != nil {
		return nil, err
	}
	used, rest, err := splitAt(q.Below, data)
	if err != nil {
		return nil, model.Errorf("below", "%w", err)
	}
	f, err := fit.Queue(used.At, used.Values, q.Confidence)
	if err != nil {
		return nil, about(used, err)
	}
	r := q.report("queue", "One server with random arrivals and a constant service time", used, f.Warnings)
	r.Goodness, r.given, r.givenUnit = goodnessOf(f.Quality), "throughput", model.Rate
	r.add("service_time", model.Time, f.ServiceTime, "S, the latency with no queue")
	r.add("capacity", model.Rate, f.Capacity, "1/S, where latency grows without bound")
	for _, rate := range at {
		if latency := f.Latency(rate); finite(latency.Value) {
			r.Predictions = append(r.Predictions, prediction{rate, named("latency", model.Time, latency, "")})
		}
	}
	if overloaded := len(at) - len(r.Predictions); overloaded > 0 {
		r.warnf("left out %s at or past the capacity, where the queue is unstable", notation.Count(overloaded, "prediction"))
	}
	if len(rest.At) > 0 && slices.Max(rest.At) > f.Capacity.Value {
		r.warnf("a point that was not fitted has a throughput above this capacity, so the system can do more than the model says")
	}
	r.panels = func() []figure.Panel { return []figure.Panel{queuePanel(r, used, rest, f)} }
	return r.conclude("see the percentiles of latency at about 80% of capacity", "simulate", "queue",
		"--service", "det:"+r.typed(model.Time, f.ServiceTime.Value, fitted),
		"--arrival-rate", r.typed(model.Rate, 0.8*f.Capacity.Value, example)), nil
}

// parseRate reads a throughput in the terms of the data. A bare number will do
// only where it cannot be taken two ways.
func parseRate(text string, data input.Data) (float64, error) {
	var reader notation.Reader
	rate, err := reader.Rate(text)
	unit := data.Source.Uses[0].Unit
	switch {
	case err != nil:
		return 0, err
	case rate < 0:
		return 0, fmt.Errorf("a throughput cannot be %s", text)
	case reader.Seconds() && !data.Seconds:
		return 0, fmt.Errorf("%s has a unit and the file has none; leave it off, or give the file's with --columns", text)
	case !reader.Seconds() && rate > 0 && unit != "" && unit != "/s":
		return 0, fmt.Errorf("%s needs a unit, such as /s or /min, because the file's is not per second", text)
	}
	return rate, nil
}

// splitAt divides the points into those below a load and the rest.
func splitAt(load string, data input.Data) (used, rest input.Data, err error) {
	if load == "" {
		return data, rest, nil
	}
	var limit float64
	if strings.HasSuffix(load, "%") {
		limit, err = notation.ParseNumber(load)
		limit *= slices.Max(data.At)
	} else {
		limit, err = parseRate(load, data)
	}
	if err != nil {
		return used, rest, err
	}
	used = input.Data{Seconds: data.Seconds, Source: data.Source}
	for i, x := range data.At {
		side := &used
		if x >= limit {
			side = &rest
		}
		side.At, side.Values = append(side.At, x), append(side.Values, data.Values[i])
	}
	if len(used.At) == 0 {
		return used, rest, fmt.Errorf("no point lies below %s; the throughputs run from %g to %g",
			load, slices.Min(data.At), slices.Max(data.At))
	}
	used.Source.Notes = append(used.Source.Notes,
		fmt.Sprintf("fitted the %s below a throughput of %.6g, and not the other %d",
			notation.Count(len(used.At), "point"), limit, len(rest.At)))
	return used, rest, nil
}

func queuePanel(r *Report, used, rest input.Data, f *fit.QueueFit) figure.Panel {
	p := figure.Panel{X: r.axis("throughput", model.Rate), Y: r.axis("mean latency", model.Time)}
	capacity, service := f.Capacity.Value, f.ServiceTime.Value
	slowest := max(slices.Max(slices.Concat(used.Values, rest.Values)), 3*service)
	p.Y.Log = slowest > 30*service
	// Even ratios of the spare capacity follow the curve up its wall, which
	// reaches a latency R with a share S/(2R − S) to spare.
	rates := floats.LogSpan(make([]float64, 80), 1, service/(2.4*slowest-service))
	for i, spare := range rates {
		rates[i] = capacity * (1 - spare)
	}
	p.Series = []figure.Series{r.curve("fit", rates, 1.2*slowest, f.Latency), scatter("measured", used)}
	if len(rest.At) > 0 {
		p.Series = append(p.Series, scatter("not fitted", rest))
	}
	p.Marks = []figure.Mark{{Label: "capacity", Kind: figure.Vertical, X: capacity}}
	return p
}
