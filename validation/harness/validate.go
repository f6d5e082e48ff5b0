// Package harness tests Sojourn against theory: every model's cases against every
// exact method, and the coverage of its intervals over many seeds.
package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// falseAlarm is the chance that a whole run of the harness fails a correct program.
const falseAlarm = 0.01

// Options control Validate and Calibrate.
type Options struct {
	// Settings are run controls for every case, such as seed or precision. A
	// case's own settings override them.
	Settings []notation.Setting
	// Progress, if not nil, is told which case is running, from many goroutines.
	Progress func(label string, done, total int64)

	// Models are those that a [Trial] may name; the built-in ones if nil.
	Models model.Catalogue

	// sabotage lets a test break each case before it runs.
	sabotage func(*experiment.Case)
}

func (o Options) progress(label string, done, total int) {
	if o.Progress != nil {
		o.Progress(label, int64(done), int64(total))
	}
}

// plan reads a command line, and puts the options' settings under its own.
func (o Options) plan(line, precision string, env experiment.Env) (*experiment.Plan, error) {
	spec, err := experiment.Parse(line)
	if err != nil {
		return nil, err
	}
	spec.Settings = append(append([]notation.Setting{{Name: "precision", Text: precision}}, o.Settings...), spec.Settings...)
	plan, err := experiment.New(spec, env)
	if err == nil {
		err = plan.Each(context.Background(), func(*experiment.Case) {})
	}
	return plan, err
}

// A Score is what Validate found for one model.
type Score struct {
	Model  string `json:"model"`
	Points int    `json:"points"`
	Jobs   int64  `json:"jobs"`
	// Comparisons are with exact figures and bounds, and with approximations in cases
	// that state a tolerance; Laws are identities among separately collected metrics.
	Comparisons int       `json:"comparisons"`
	Laws        int       `json:"laws"`
	Failures    []Failure `json:"failures"`
}

// A Failure is one comparison or law that did not hold.
type Failure struct {
	Command string `json:"command"` // that repeats the run
	What    string `json:"what"`
}

// Validate checks each model's cases, by default at 2% precision. If ctx ends it
// returns the scores so far with the context's error.
func Validate(ctx context.Context, models []*model.Model, o Options) (scores []Score, err error) {
	folder, err := os.MkdirTemp("", "sojourn-validate")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()

	plans, points := make([][]*experiment.Plan, len(models)), 0
	for i, m := range models {
		if plans[i], err = o.cases(m, filepath.Join(folder, m.Name)); err != nil {
			return nil, err
		}
		for _, plan := range plans[i] {
			points += plan.Len()
		}
	}
	done := 0
	for i, m := range models {
		score := Score{Model: m.Name, Failures: []Failure{}}
		for _, plan := range plans[i] {
			for point := 0; point < plan.Len() && ctx.Err() == nil; point++ {
				o.progress(m.Name, done, points)
				score.checkBoth(ctx, plan, point, falseAlarm/float64(points), o)
				done++
			}
		}
		if score.Points > 0 {
			scores = append(scores, score)
		}
	}
	return scores, ctx.Err()
}

// cases writes a model's files into a folder, and returns the plans of its cases.
func (o Options) cases(m *model.Model, folder string) (plans []*experiment.Plan, err error) {
	if err := os.Mkdir(folder, 0o700); err != nil {
		return nil, err
	}
	for name, content := range m.Files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			return nil, err
		}
	}
	for _, flags := range m.Cases {
		plan, err := o.plan("check "+m.Name+" "+flags, "2%", experiment.Env{Models: model.Catalogue{m}, Dir: folder})
		if err != nil {
			return nil, err
		}
		plans = append(plans, plan)
	}
	return plans, nil
}

// checkBoth runs one point with each estimator that it has. Controls alone would not do:
// on M/G/1 they all but rediscover the formula that they are checked against.
func (s *Score) checkBoth(ctx context.Context, plan *experiment.Plan, i int, alarm float64, o Options) {
	result := s.check(ctx, plan, i, alarm/2, false, o)
	if result != nil && result.Controlled != nil && !experiment.Sets(plan.Spec.Settings, "controls") {
		s.check(ctx, plan, i, alarm/2, true, o)
	}
	if ctx.Err() == nil {
		s.Points++
	}
}

// check runs one point, and returns its simulation if it has one. Its comparisons and
// its laws each get half of alarm.
func (s *Score) check(ctx context.Context, plan *experiment.Plan, i int, alarm float64, plain bool, o Options) *sim.Result {
	spec := plan.Spec
	spec.Settings, spec.Sweeps = slices.Concat(spec.Settings, plan.Swept(i)), nil
	var c *experiment.Case
	point, err := plan.Point(ctx, i, func(read *experiment.Case) {
		c = read
		c.Options.FalseAlarm = alarm / 2
		if plain {
			c.Options.Run.NoControls = true
			spec.Settings = append(spec.Settings, notation.Setting{Name: "controls", Text: "off"})
		} else if len(c.Options.Run.Metrics) == 0 && len(c.System.Shown) > 0 { // the plain run sees to the tails
			spec.Metrics = c.System.Shown[:1]
			c.Options.Run.Metrics = spec.Metrics
		}
		if o.sabotage != nil {
			o.sabotage(c)
		}
	})
	switch { // with only a simulation, or only a formula, the laws can still be checked
	case !errors.Is(err, analytic.ErrNotApplicable) || c == nil || c.Options.Methods != nil:
	case c.System.Simulation.Start == nil:
		point, err = validation.Solve(ctx, c.System, c.Options)
	case c.System.Laws != nil:
		point, err = validation.Simulate(ctx, c.System, c.Options)
	}
	if ctx.Err() != nil {
		return nil
	}
	fail := func(format string, args ...any) {
		s.Failures = append(s.Failures, Failure{spec.String(), fmt.Sprintf(format, args...)})
	}
	if err != nil {
		fail("%v", err)
		return nil
	}
	s.judge(c, point, alarm/2, fail)
	return point.Simulation
}

// judge counts a point's comparisons and laws, and calls fail for each that does not hold.
func (s *Score) judge(c *experiment.Case, point validation.Point, alarm float64, fail func(string, ...any)) {
	result := point.Simulation
	if result == nil {
		for _, law := range c.System.Laws {
			s.Laws++
			left, right := law.Sides(func(name string) float64 { return point.Solutions[0].Metrics[name] })
			if !(math.Abs(left-right) <= rounding*math.Abs(left)) {
				fail("%s: %.9g against %.9g", law.Name, left, right)
			}
		}
		return
	}
	s.Jobs += result.Jobs
	if result.Unsettled {
		fail("the run did not settle")
	}
	for _, j := range point.Checks {
		solution := point.Solution(j.Method)
		held := c.Options.Tolerance > 0 // a case that states a tolerance holds approximations to it
		if solution.Kind != model.Approximation || held {
			s.Comparisons++
		}
		if e := result.Metrics[j.Metric]; j.Verdict.Refutes() || held && j.Verdict == validation.Outside {
			fail("%s by %s %s: %.6g, simulated %.6g ± %.2g",
				j.Metric, j.Method, j.Verdict, solution.Metrics[j.Metric], e.Value, e.HalfWidth())
		}
	}
	if result.Kernel == "recursion" {
		return // it derives its time averages by Little's law, which then cannot fail
	}
	if result.Replications == 0 {
		return // splitting alone answered, and it measures no averages
	}
	for _, law := range c.System.Laws {
		s.Laws++
		if err := checkLaw(law, result, 1-alarm/float64(len(c.System.Laws))); err != nil {
			fail("%s: %v", law.Name, err)
		}
	}
}
