package batching

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A BatchTime gives the distribution of the time to serve one batch of k jobs.
type BatchTime func(k int) dist.Dist

// Fixed returns a batch time that does not depend on the batch's size.
func Fixed(d dist.Dist) BatchTime { return func(int) dist.Dist { return d } }

// Linear returns exponential batch times with the mean a·k + b.
func Linear(a, b float64) BatchTime {
	return func(k int) dist.Dist { return dist.Exponential(a*float64(k) + b) }
}

// Power returns exponential batch times with the mean a·k^b.
func Power(a, b float64) BatchTime {
	return func(k int) dist.Dist { return dist.Exponential(a * math.Pow(float64(k), b)) }
}

// Log returns exponential batch times with the mean a·ln k + b.
func Log(a, b float64) BatchTime {
	return func(k int) dist.Dist { return dist.Exponential(a*math.Log(float64(k)) + b) }
}

// Shaped returns batch times with the means of t and the shape of d.
func (t BatchTime) Shaped(d dist.Dist) BatchTime {
	return func(k int) dist.Dist { return d.WithMean(t(k).Mean()) }
}

// A speedup is a form of batch time as the command line spells it: NAME:a:b.
type speedup struct {
	build   func(a, b float64) BatchTime
	unitOfB model.Unit
	usage   string
}

var speedups = map[string]speedup{
	"linear": {Linear, model.Time, "linear:0.05:1 for 0.05·k + 1"},
	"power":  {Power, model.Plain, "power:2:0.5 for 2·k^0.5"},
	"log":    {Log, model.Time, "log:0.5:1 for 0.5·ln k + 1"},
}

// readBatchTimes reads one batch time for each job type.
func (p *Params) readBatchTimes(r *notation.Reader, text string) (v notation.Value, err error) {
	p.BatchTime = nil
	for entry := range strings.SplitSeq(text, ",") {
		t, spelled, err := readBatchTime(r, entry)
		if err != nil {
			return v, err
		}
		p.BatchTime, v.Texts = append(p.BatchTime, t), append(v.Texts, spelled)
	}
	return v, nil
}

// readBatchTime reads a distribution, or a speed-up form that a shape may follow.
// It also returns the text with its times in seconds.
func readBatchTime(r *notation.Reader, text string) (BatchTime, string, error) {
	parts := strings.SplitN(strings.TrimSpace(text), ":", 4)
	name := strings.ToLower(parts[0])
	form, ok := speedups[name]
	if !ok {
		d, err := r.Dist(text)
		if err != nil && d.IsZero() {
			err = fmt.Errorf("%w (a speed-up form is linear:a:b, power:a:b or log:a:b)", err)
		}
		return Fixed(d), d.String(), err
	}
	if len(parts) < 3 {
		return nil, "", fmt.Errorf("%s takes two numbers, as in %s", name, form.usage)
	}
	a, err := r.Time(parts[1])
	if err != nil {
		return nil, "", fmt.Errorf("the a of %s:a:b: %w", name, err)
	}
	b, err := r.Quantity(form.unitOfB, parts[2])
	if err != nil {
		return nil, "", fmt.Errorf("the b of %s:a:b: %w", name, err)
	}
	spelled := fmt.Sprintf("%s:%g:%g", name, a, b)
	if len(parts) == 3 {
		return form.build(a, b), spelled, nil
	}
	shape, err := readShape(parts[3])
	if err != nil {
		return nil, "", fmt.Errorf("only a shape without its mean may follow %s:a:b, as in %[1]s:1:1:det or %[1]s:1:1:erlang:k=4: %w",
			name, err)
	}
	return form.build(a, b).Shaped(shape), spelled + ":" + strings.Replace(shape.String(), ":1", "", 1), nil
}

// readShape reads a distribution whose mean is left out. A reader of its own keeps
// the stand-in mean from counting as a time without a unit.
func readShape(text string) (dist.Dist, error) {
	family, option, hasOption := strings.Cut(text, ":")
	if strings.EqualFold(family, "empirical") {
		return dist.Dist{}, errors.New("measurements cannot be scaled")
	}
	if family += ":1"; hasOption {
		family += ":" + option
	}
	return new(notation.Reader).Dist(family)
}
