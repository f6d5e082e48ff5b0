package experiment

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// A Baseline pairs each point of a sweep with the one that has the baseline's
// values, and is otherwise the same.
type Baseline struct {
	plan  *Plan
	at    map[int]int // the baseline's place along each axis that it names
	label string
	// asRun says that a run control is what is compared, so that making the two
	// runs alike would erase the difference.
	asRun bool
}

// Baseline returns the pairing for settings that each name a sweep and one of its values.
func (p *Plan) Baseline(settings []notation.Setting) (*Baseline, error) {
	b := &Baseline{plan: p, at: map[int]int{}}
	swept := p.Varied()[len(p.table.varied()):]
	var labels []string
	for _, s := range settings {
		axis := slices.Index(swept, s.Name)
		switch _, twice := b.at[axis]; {
		case twice:
			return nil, model.Errorf("baseline", "%s is given twice", s.Name)
		case len(swept) == 0:
			return nil, model.Errorf("baseline", "needs a sweep of %s that includes %s", s.Name, s.Text)
		case axis < 0:
			return nil, model.Errorf("baseline", "%s is not swept%s", s.Name, notation.Hint(s.Name, swept))
		}
		place := placeOf(strings.TrimSpace(s.Text), p.axes[axis])
		if place < 0 {
			return nil, model.Errorf("baseline", "%q is not a value of the sweep %s=%s", s.Text, s.Name, p.Spec.Sweeps[axis].Text)
		}
		b.at[axis], labels = place, append(labels, s.Name+"="+p.axes[axis][place])
		b.asRun = b.asRun || slices.Contains([]string{"jobs", "warmup", "replications", "precision", "precision-of", "budget"}, s.Name)
	}
	b.label = strings.Join(labels, " ")
	return b, nil
}

// placeOf finds a value by its spelling, or else by its amount: 1/2 is 0.5.
func placeOf(text string, values []string) int {
	place := slices.Index(values, text)
	for _, unit := range []model.Unit{model.Plain, model.Time, model.Rate} {
		if want, err := new(notation.Reader).Quantity(unit, text); place < 0 && err == nil {
			place = slices.IndexFunc(values, func(value string) bool {
				x, err := new(notation.Reader).Quantity(unit, value)
				return err == nil && x == want
			})
		}
	}
	return place
}

// Of returns the point that point i is compared with. That is i for a baseline.
func (b *Baseline) Of(i int) int {
	stride := 1
	for axis, values := range slices.Backward(b.plan.axes) {
		if place, ok := b.at[axis]; ok {
			i += (place - i/stride%len(values)) * stride
		}
		stride *= len(values)
	}
	return i
}

// Sample takes the samples of a point that has just run, and compacts it.
func Sample(point validation.Point) Outcome {
	s := Outcome{Point: point}
	if point.Simulation != nil {
		s.Samples, s.Resolutions = map[string][]float64{}, map[string]float64{}
		for name := range point.Simulation.Metrics {
			samples := point.Simulation.Samples(name)
			if samples != nil && !slices.ContainsFunc(samples, func(x float64) bool { return math.IsNaN(x - x) }) {
				s.Samples[name], s.Resolutions[name] = samples, point.Simulation.Resolution(name)
			}
		}
	}
	s.Point.Compact()
	return s
}

// Compare returns point i with its differences from base, which is point [Baseline.Of] i.
//
// Common random numbers cancel noise only over the jobs that both runs measured. So where their warm-ups
// or lengths differ, the differences come from running them again at the longer of
// each. One length for the whole sweep would spare that, but would charge every
// point the price of the hardest. The point's own figures stay as they are.
// The only error is the context's.
func (b *Baseline) Compare(ctx context.Context, i int, own, base Outcome) (validation.Point, error) {
	point := own.Point
	point.Notes = append(slices.Clip(point.Notes), fmt.Sprintf("The baseline is %s.", b.label))
	lacks := func(why string) {
		point.Warnings = append(slices.Clip(point.Warnings), "no difference is given, because "+why)
	}
	switch {
	case b.Of(i) == i || point.Error != "":
	case base.Point.Error != "":
		lacks("the baseline has no answer")
	case point.Simulation == nil:
		if point.Differences = solvedDifferences(point, base.Point); len(point.Differences) == 0 {
			lacks("no one method solves both this point and the baseline")
		}
	default:
		own, base, err := b.align(ctx, i, own, base)
		if ctx.Err() != nil {
			return point, ctx.Err()
		} else if err != nil {
			lacks("the paired run failed: " + err.Error())
		} else {
			point.Differences = simulatedDifferences(own, base)
		}
	}
	return point, nil
}

// solvedDifferences takes each metric from the first method that gives it for both.
// A difference of two bounds bounds nothing.
func solvedDifferences(own, base validation.Point) map[string]sim.Estimate {
	differences := map[string]sim.Estimate{}
	for _, s := range slices.Backward(own.Solutions) {
		other := base.Solution(s.Method)
		if other == nil || s.Kind == model.Bound {
			continue
		}
		for name, x := range s.Metrics {
			if y, ok := other.Metrics[name]; ok && !math.IsInf(x-y, 0) {
				differences[name] = sim.Estimate{Value: x - y, Low: math.NaN(), High: math.NaN()}
			}
		}
	}
	return differences
}

func simulatedDifferences(own, base Outcome) map[string]sim.Estimate {
	differences := map[string]sim.Estimate{}
	constant := func(samples []float64) bool { return slices.Min(samples) == slices.Max(samples) }
	for name, x := range own.Point.Simulation.Metrics {
		y, ok := base.Point.Simulation.Metrics[name]
		if !ok {
			continue
		}
		a, b := own.Samples[name], base.Samples[name]
		d := sim.Estimate{Value: x.Value - y.Value, Low: math.NaN(), High: math.NaN()}
		switch {
		case a == nil || b == nil:
		case constant(a) || constant(b):
			// An event too rare to be seen has no spread to pair. Only each run's
			// own interval allows for it.
			d.Low = d.Value - math.Hypot(x.Value-x.Low, y.High-y.Value)
			d.High = d.Value + math.Hypot(x.High-x.Value, y.Value-y.Low)
		default:
			// Two runs that happen never to part say nothing of the backlogs at which they would.
			d = sim.Difference(a, b, own.Point.Simulation.Confidence)
			unseen := max(own.Resolutions[name], base.Resolutions[name])
			d.Low, d.High = d.Value-math.Hypot(d.Value-d.Low, unseen), d.Value+math.Hypot(d.High-d.Value, unseen)
		}
		if !math.IsInf(d.Value, 0) && !math.IsInf(d.High-d.Low, 0) {
			differences[name] = d
		}
	}
	return differences
}

// A length says which jobs a run measured.
type length struct {
	replications int
	warmup       int64
	jobs         int64 // in each replication; 0 if it ends by itself
}

// align returns runs of point i and its baseline that measured the same jobs: as many as the longer did, after the longer warm-up.
func (b *Baseline) align(ctx context.Context, i int, own, base Outcome) (_, _ Outcome, err error) {
	runs, cases, lengths := [2]Outcome{own, base}, [2]*Case{}, [2]length{}
	for k, index := range [2]int{i, b.Of(i)} {
		if cases[k], err = b.plan.Case(index); err != nil {
			return own, base, err
		}
		c, r := cases[k], runs[k].Point.Simulation
		if lengths[k] = (length{r.Replications, r.Warmup, c.Options.Run.Jobs}); lengths[k].jobs == 0 && !c.Options.EndsByItself(c.System) {
			lengths[k].jobs = max(1, r.Jobs/int64(r.Replications)-r.Warmup)
		}
	}
	x, y := lengths[0], lengths[1]
	if b.asRun || x == y || (x.jobs == 0) != (y.jobs == 0) {
		return own, base, nil
	}
	common := length{replications: max(x.replications, y.replications)}
	if n := min(x.replications, y.replications); x.jobs > 0 {
		common = length{n, max(x.warmup, y.warmup), max(x.jobs*int64(x.replications), y.jobs*int64(y.replications)) / int64(n)}
	}
	for k, c := range cases {
		// Outside this range a run to precision groups its samples in its own way.
		grouped := common.jobs > 0 && c.Options.Run.Jobs == 0 && (common.replications < 4 || common.replications > 64)
		if lengths[k] == common && !grouped {
			continue
		}
		run := &c.Options.Run
		run.Replications, run.Jobs, run.Warmup = common.replications, common.jobs, common.warmup
		if common.jobs > 0 && common.warmup == 0 {
			run.Warmup = sim.NoWarmup
		}
		c.Options.Rare.Skip = true
		point, err := validation.Simulate(ctx, c.System, c.Options)
		if err != nil {
			return own, base, err
		}
		runs[k] = Sample(point)
	}
	return runs[0], runs[1], nil
}
