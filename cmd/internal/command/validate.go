package command

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/harness"
)

const maxSeeds = 1_000_000

func validateCommand(models model.Catalogue) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate [MODEL...]",
		Short: "Test every model against theory, or measure the coverage of the intervals",
		Long: `Validate simulates every model from light to heavy load, and compares it with every
exact method and bound, with Little's law and with flow balance. A correct program
fails the whole run at most 1 time in 100.

With --calibrate it repeats default runs over many seeds, and counts how often each
interval holds the exact value. With --random it draws the systems too, from
families of those that have an exact method, and runs each once.`,
		Example: `  sojourn validate queue
  sojourn validate --calibrate --seeds 100
  sojourn validate --calibrate --random 100
  sojourn validate --calibrate --case 'queue --arrival-rate 0.6 --service det:1'`,
		ValidArgs: models.Names(),
	}
	flags := cmd.Flags()
	calibrate := flags.Bool("calibrate", false, "measure the coverage of the intervals")
	seeds := flags.String("seeds", "1000", "`N` seeds for each case of --calibrate")
	random := flags.String("random", "", "calibrate on `N` random systems of each family, or of the families named as arguments")
	cases := flags.StringArray("case", nil, "calibrate every metric of this `'MODEL FLAGS'` in place of the standard cases")
	flags.String("precision", "", "`P%` of each run (default 2%, or 5% with --calibrate)")
	flags.String("confidence", "", "`P%` level of the intervals to calibrate (default 95%)")
	flags.String("controls", "", "`on|off` to use only that estimator (default both)")
	flags.String("seed", "", "`N`, the seed, or the first of them (default 1)")
	flags.String("workers", "", "`N` threads to use (default all cores)")
	format := addFormat(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		bar := progress.New(cmd.ErrOrStderr())
		defer bar.Done()
		options := harness.Options{Progress: bar.Update, Models: models}
		for _, name := range []string{"precision", "confidence", "controls", "seed", "workers"} {
			if f := flags.Lookup(name); f.Changed {
				options.Settings = append(options.Settings, notation.Setting{Name: name, Text: f.Value.String()})
			}
		}
		var r report.Validation
		switch {
		case *calibrate && flags.Changed("random") && (flags.Changed("seeds") || flags.Changed("case")):
			return analytic.Invalid("--random draws its own cases and runs each once, so it takes no --seeds or --case")
		case *calibrate && flags.Changed("random"):
			var n int
			if n, err = readCount("random", *random); err == nil {
				r.Coverage, err = harness.CalibrateRandom(cmd.Context(), args, n, options)
			}
		case *calibrate && len(args) > 0:
			return analytic.Invalid("--calibrate takes no model; give a configuration with --case")
		case *calibrate:
			r.Coverage, err = runCalibration(cmd, *cases, *seeds, options)
		case flags.Changed("seeds") || flags.Changed("case") || flags.Changed("random"):
			return analytic.Invalid("--seeds, --case and --random need --calibrate")
		default:
			r.Models, err = runValidation(cmd, models, args, options)
		}
		bar.Done()
		if err != nil && cmd.Context().Err() == nil {
			return err
		}
		r.Partial = err != nil
		failures, unwritten := r.Write(cmd.OutOrStdout(), *format)
		if err := errors.Join(unwritten, err); err != nil || failures == 0 {
			return err
		}
		return fmt.Errorf("%w: %d failures", report.ErrFailed, failures)
	}
	return cmd
}

func runValidation(cmd *cobra.Command, known model.Catalogue, names []string, o harness.Options) ([]harness.Score, error) {
	models := known
	if len(names) > 0 {
		models = nil
	}
	for _, name := range names {
		m, err := known.Find(name)
		if err != nil {
			return nil, err
		}
		if len(m.Cases) == 0 {
			return nil, fmt.Errorf("model %s declares no Cases, so there is nothing to validate", name)
		}
		if !slices.Contains(models, m) {
			models = append(models, m)
		}
	}
	return harness.Validate(cmd.Context(), models, o)
}

func readCount(flag, text string) (int, error) {
	n, err := notation.ParseInt(text)
	if err != nil || n < 1 || n > maxSeeds {
		return 0, model.Errorf(flag, "must be a whole number from 1 to %d, not %q", maxSeeds, text)
	}
	return n, nil
}

func runCalibration(cmd *cobra.Command, cases []string, seedsText string, o harness.Options) ([]harness.Coverage, error) {
	seeds, err := readCount("seeds", seedsText)
	if err != nil {
		return nil, err
	}
	trials := harness.Trials()
	if cases != nil {
		trials = nil
	}
	for _, c := range cases {
		trials = append(trials, harness.Trial{Case: c})
	}
	return harness.Calibrate(cmd.Context(), trials, seeds, o)
}
