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

// Speedup fits the forms of speed-up to the times of batches.
func Speedup(q Request) (*Report, error) {
	data, err := input.Batches.Read(q.Paths, q.Options)
	if err != nil {
		return nil, err
	}
	f, err := fit.Speedup(data.At, data.Values, q.Confidence)
	if err != nil {
		return nil, about(data, err)
	}
	best := f.Forms[0]
	form := forms[best.Form]
	r := q.report("speedup", "Time of a batch of k jobs: "+form.formula, data, f.Warnings)
	r.Form, r.Goodness = string(best.Form), goodnessOf(best.Quality)
	r.add("a", model.Time, best.A, form.a)
	r.add("b", form.unitOfB, best.B, form.b)
	for _, c := range f.Forms {
		spelled := string(c.Form) + ":" + r.typed(model.Time, c.A.Value, fitted) + ":" + r.typed(forms[c.Form].unitOfB, c.B.Value, fitted)
		r.Candidates = append(r.Candidates, candidate{string(c.Form), spelled, goodnessOf(c.Quality)})
	}
	// The example stays within the sizes measured, and small enough to solve at once.
	size := math.Floor(min(slices.Max(data.At), 250))
	least := math.Min(size, math.Ceil(slices.Min(data.At)))
	r.panels = func() []figure.Panel { return []figure.Panel{speedupPanel(r, data, f)} }
	return r.conclude("find the best batch size, with your own clients, think time and servers in place of these",
		"optimize", "batching", "--batch-time", r.Candidates[0].Spelled,
		"--clients", notation.Numbers(2*size).String(), "--think", r.typed(model.Time, 2*best.Time(size), example), "--servers", "1",
		"--over", fmt.Sprintf("batch-size=%g..%g", least, size), "--maximize", "throughput"), nil
}

// forms says what each form and its parameters mean.
var forms = map[fit.Form]struct {
	formula, a, b string
	unitOfB       model.Unit
}{
	fit.Linear: {"a·k + b", "the time for each job", "the fixed time of a batch", model.Time},
	fit.Power:  {"a·k^b", "the time of a batch of one", "the exponent", model.Plain},
	fit.Log:    {"a·ln k + b", "the time added as the size grows by e", "the time of a batch of one", model.Time},
}

func speedupPanel(r *Report, data input.Data, f *fit.SpeedupFit) figure.Panel {
	p := figure.Panel{X: r.axis("batch size", model.Plain), Y: r.axis("time of a batch", model.Time)}
	least, most := slices.Min(data.At), slices.Max(data.At)
	p.X.Log, p.Y.Log = most > 50*least, slices.Max(data.Values) > 50*slices.Min(data.Values)
	for i, c := range f.Forms {
		name := string(c.Form)
		if i == 0 {
			name += " (best)"
		}
		p.Series = append(p.Series, line(name, floats.LogSpan(make([]float64, 100), least, most), c.Time))
	}
	p.Series = append(p.Series, scatter("measured", data))
	return p
}
