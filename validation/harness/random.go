package harness

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// CalibrateRandom draws n systems from each of the named families, or from all, and runs each once,
// by default at 5% precision. It gives the coverage of each kind of figure in each family. Few systems
// may have exact quantiles and second moments, so for those it draws a third as many again that do. If ctx
// ends it returns the finished families with its error.
func CalibrateRandom(ctx context.Context, names []string, n int, o Options) (all []Coverage, err error) {
	var known []string
	for _, f := range families {
		known = append(known, f.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, model.Errorf("random", "there is no family %q%s", name, notation.Hint(name, known))
		}
	}
	// Any case shows what the options' settings are.
	first, err := o.solve(ctx, Trial{Case: "queue --load 0.5 --service 1"}, "")
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "sojourn-calibrate")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	for _, f := range families {
		if len(names) > 0 && !slices.Contains(names, f.name) {
			continue
		}
		total := n
		if f.quantiles {
			total += n / 3
		}
		runs, err := o.repeat(ctx, f.name, total, first.Options.Run.Workers, func(ctx context.Context, i int) (outcome, error) {
			return o.runRandom(ctx, f, draws{stream.New(first.Options.Run.Seed, i, f.name)}, i, i >= n, folder)
		})
		if err != nil {
			return markTooLow(all), err
		}
		for _, kind := range []string{mean, quantile, farQuantile, secondMoment, rare} {
			counted := runs
			if kind == mean || kind == rare {
				counted = runs[:n]
			}
			if c := cover(counted, func(f observation) bool { return f.kind() == kind }); c.Seeds > 0 {
				c.Case, c.Metric = f.name, kind
				all = append(all, c)
			}
		}
	}
	return markTooLow(all), nil
}

// The kinds of figure.
const (
	mean         = "means, rates and shares"
	quantile     = "p50 to p99"
	farQuantile  = "p99.9"
	secondMoment = "second moments"
	rare         = "rare events" // the interval reaches 0, so it is an upper limit, which should cover more often
)

// kind is empty for a figure that is rightly a constant.
func (f observation) kind() string {
	switch figure, e := sim.ParseFigure(f.name), f.estimate; {
	case f.distance == 0 && e.High-e.Low <= rounding*e.Value:
		return ""
	case figure.Quantile > 0.99:
		return farQuantile
	case figure.Quantile > 0:
		return quantile
	case e.Low == 0 && e.High > 0 || e.High == 1 && e.Low < 1:
		return rare
	case figure.Square:
		return secondMoment
	}
	return mean
}

// runRandom draws systems of a family until one is stable and has an exact answer, and runs that. For the
// tail, the p99.9 must be known too, and is named, as a user who wants it does.
func (o Options) runRandom(ctx context.Context, f family, d draws, i int, tail bool, folder string) (outcome, error) {
	const far = "response_time_p999"
	for range 1000 {
		line, file := f.draw(d)
		line += f.controls(d)
		command := line
		if name := strconv.Itoa(i) + ".yaml"; file != "" {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(file), 0o600); err != nil {
				return outcome{}, err
			}
			line, command = line+" --file "+name, fmt.Sprintf("%s --file <(echo '%s')", line, file)
		}
		s, err := o.solve(ctx, Trial{Case: line}, folder)
		if errors.Is(err, analytic.ErrNotApplicable) || errors.Is(err, analytic.ErrUnstable) || errors.Is(err, analytic.ErrTooLarge) {
			continue
		} else if err != nil {
			return outcome{}, fmt.Errorf("%s: %w", command, err)
		}
		if s.command = command; tail && s.truth[0][far] == 0 {
			continue
		} else if tail {
			s.Options.Run.Metrics, s.command = append(s.Options.Run.Metrics, far), command+" --metrics "+far
		}
		return s.observe(ctx, i)
	}
	return outcome{}, fmt.Errorf("calibration %w: the family %s has no exact method", analytic.ErrNotApplicable, f.name)
}
