package experiment

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// Controls returns the flags that control a command, whatever the model.
func Controls(command string) *model.Flags {
	f := new(model.Flags)
	new(controls).declare(f, command, nil)
	return f
}

// controls are the values of those flags.
type controls struct {
	validation.Options
	details      details
	jobs, budget int
	kernel       string
	estimator    string
	expected     []string
	required     []string
	resamples    int
}

func (c *controls) declare(f *model.Flags, command string, m *model.Model) {
	run := &c.Run
	share(f, &run.Precision, "precision", "run until the headline metric's half-width is this share of it").Default("1%")
	f.Func("precision-of", "METRIC", "the metric to use as the headline", func(_ *notation.Reader, text string) (notation.Value, error) {
		run.PrecisionOf = text
		return notation.Texts(text), nil
	}).Rare()
	share(f, &run.Confidence, "confidence", "level of every interval").Default("95%").Rare()
	f.Int(&run.Replications, "replications", "number of independent runs (default automatic)")
	f.Int(&c.jobs, "jobs", "jobs to measure in each replication; no precision is then sought")
	f.Func("warmup", "N", "jobs to discard in each replication", c.readWarmup).Default("auto").Rare()
	f.Time(&run.Horizon, "horizon", "run from empty until this time; allowed under overload")
	f.Time(&run.Every, "every", "also give the metrics in each window of this length; needs --horizon or a replay")
	f.Int(&c.budget, "budget", "most events that an automatic run may take (default 1e9; 4e9 by recursion)").Rare()
	f.Func("seed", "N", "names the random streams", c.readSeed).Default("1")
	model.Choice(f, &c.kernel, "kernel", "events forces the event engine where a recursion would do", "auto", "events").Rare()
	model.Choice(f, &c.estimator, "controls", "off gives plain means, which need far more jobs", "on", "off").Rare()
	f.Int(&run.Workers, "workers", "threads to use; the result is the same for any (default all cores)").AtMost(4096).Rare()
	f.Time(&run.Deadline, "deadline", "adds deadline_miss, the share of jobs that take longer than this, or are lost")
	f.Func(Points, "FILE", "run at each row of a table whose columns name parameters, and metrics to expect",
		func(_ *notation.Reader, text string) (notation.Value, error) {
			if text == "" {
				return notation.Value{}, errors.New("needs the name of a file")
			}
			return notation.Texts(text), nil // New has read it
		})
	f.Func("resamples", "N", "runs on resamples of an empirical distribution's measurements; 0 for none", c.readResamples).
		Default("auto").Rare()
	c.details.declare(f, run, m)
	if command == Optimize { // it has a --require and a --method of its own
		return
	}
	texts(f, &c.required, "require", "'METRIC<=V'",
		"exit 1 unless this limit is met, with --every in each window; either side may be a formula")
	if command == Simulate {
		return
	}
	f.Func("method", "NAME", "use only this analytic method, however costly; commas separate several",
		func(_ *notation.Reader, text string) (notation.Value, error) {
			c.Methods = append(c.Methods, strings.Split(text, ",")...)
			return notation.Texts(text), nil
		}).Repeats()
	share(f, &c.Tolerance, "tolerance", "error allowed an approximation; if given, one outside it fails the check (default 5%)")
	texts(f, &c.expected, "expect", "METRIC=FORMULA",
		"judge a number or a formula of your own: as exact, or with --tolerance as an approximation")
}

// texts declares a flag whose values are read once the system is known.
func texts(f *model.Flags, field *[]string, name, form, meaning string) {
	f.Func(name, form, meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
		*field = append(*field, text)
		return notation.Texts(text), nil
	}).Repeats()
}

// share declares a share of a whole. It refuses 5, by which most would mean 5%.
func share(f *model.Flags, field *float64, name, meaning string) *model.Param {
	return f.Func(name, "P%", meaning, func(_ *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = notation.ParseNumber(text)
		if err == nil && !(*field > 0 && *field < 1) {
			err = fmt.Errorf("must be above 0 and below 100%%, written like 5%% or 0.05, not %q", text)
		}
		return notation.Numbers(*field), err
	})
}

func (c *controls) readWarmup(_ *notation.Reader, text string) (notation.Value, error) {
	if text == "auto" {
		return notation.Texts(text), nil
	}
	jobs, err := notation.ParseInt(text)
	if err != nil || jobs < 0 {
		return notation.Value{}, fmt.Errorf("must be auto or a number of jobs, not %q", text)
	}
	if c.Run.Warmup = int64(jobs); jobs == 0 {
		c.Run.Warmup = sim.NoWarmup
	}
	return notation.Numbers(float64(jobs)), nil
}

// automatic stands for as many resamples as the confidence needs.
const automatic = -1

func (c *controls) readResamples(_ *notation.Reader, text string) (v notation.Value, err error) {
	const most = 10_000
	if c.resamples = automatic; text == "auto" {
		return notation.Texts(text), nil
	}
	if c.resamples, err = notation.ParseInt(text); err != nil || c.resamples < 0 || c.resamples == 1 || c.resamples > most {
		return v, fmt.Errorf("must be auto, 0, or from 2 to %d, not %q", most, text)
	}
	return notation.Numbers(float64(c.resamples)), nil
}

func (c *controls) readSeed(_ *notation.Reader, text string) (v notation.Value, err error) {
	if c.Run.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
		err = fmt.Errorf("must be a whole number from 0 to %d, not %q", uint64(math.MaxUint64), text)
	}
	return notation.Numbers(float64(c.Run.Seed)), err
}

// finish completes the options.
func (c *controls) finish() error {
	c.Run.Jobs, c.Run.Budget, c.Run.EventsOnly = int64(c.jobs), int64(c.budget), c.kernel == "events"
	c.Run.NoControls = c.estimator == "off"
	return c.Run.Validate()
}
