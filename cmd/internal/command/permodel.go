package command

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/explore"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A modelCommand is a command for one model, such as "simulate queue".
type modelCommand struct {
	*cobra.Command
	model *model.Model
	spec  experiment.Spec // which the flags of the model and of run control fill
	data  input.Options
	guard *atomicfile.Guard
}

// env returns where the command's points are read and run.
func (c *modelCommand) env() experiment.Env {
	c.data.Stdin = c.InOrStdin()
	files := input.Files(c.Context(), c.data)
	files.Admit = c.guard.Read
	return experiment.Env{Models: model.Catalogue{c.model}, Decide: true, Files: files}
}

// perModel returns what gives a command a subcommand for each model. Each has the model's
// flags and the run controls of a verb; setUp adds its own flags and its RunE.
func (l commandLine) perModel(verb string, setUp func(*modelCommand)) func(*cobra.Command) {
	return func(parent *cobra.Command) {
		holdCommands(parent, "model")
		for _, m := range l.models {
			l.add(parent, m.Name, m.Summary, func(cmd *cobra.Command) {
				c := &modelCommand{Command: cmd, model: m, spec: experiment.Spec{Command: verb, Model: m.Name}}
				c.Long, c.Args, c.ValidArgsFunction = m.About, noArguments, cobra.NoFileCompletions
				c.PreRun = func(*cobra.Command, []string) { c.guard = newGuard(cmd) }
				c.SetUsageFunc(func(*cobra.Command) error { return printUsage(cmd, m) })
				c.addSpec()
				setUp(c)
			})
		}
	}
}

func noArguments(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return analytic.Invalid("%q belongs to no flag; write a list or a unit without spaces, as in 2,3 or 20ms", args[0])
	}
	return nil
}

// solveControls are the run controls that mean something without a simulation.
var solveControls = []string{"deadline", "points", "distribution", "method", "expect", "tolerance", "require", "resamples"}

// addSpec adds the flags of the model, of its data files and of run control.
func (c *modelCommand) addSpec() {
	params, controls := c.model.Flags(), experiment.Controls(c.spec.Command)
	addParams(c.Command, modelGroup, params, &c.spec.Settings)
	set := addAssignments(c.Command, "set", "NAME=VALUE",
		"set one part: a class's entry, as in need.2=3, or a station's, as in cpu.servers=2", &c.spec.Settings)
	set.Annotations, set.Hidden = map[string][]string{group: {modelGroup}, rare: {"true"}}, !params.HasParts()

	data := c.data.Flags()
	c.Flags().AddFlagSet(data)
	data.VisitAll(func(f *pflag.Flag) { markRare(c.Command, f.Name) })

	addParams(c.Command, runGroup, controls, &c.spec.Settings)
	for _, p := range controls.Params() {
		// Solve takes them all, so that changing the verb of a command is enough.
		c.Flags().Lookup(p.Name).Hidden = c.spec.Command == experiment.Solve && !slices.Contains(solveControls, p.Name)
	}
}

// CheckModel refuses a model that the command line could not offer, and says why.
func CheckModel(m *model.Model) error {
	flagName := regexp.MustCompile(`^[a-zA-Z][\w-]*$`)
	if m == nil || !flagName.MatchString(m.Name) {
		return errors.New("a model needs a name of one word, such as line")
	}
	taken := []string{"help", "help-all"}
	bare := model.Define(model.Info{Name: m.Name}, func(*struct{}, *model.Flags) {}, nil)
	verbs := []string{experiment.Simulate, experiment.Solve, experiment.Check, "explore", experiment.Optimize}
	root := commandLine{model.Catalogue{bare}, append(verbs, m.Name)}.root()
	for _, verb := range verbs {
		cmd, _, _ := root.Find([]string{verb, m.Name}) // it has just been made
		cmd.Flags().VisitAll(func(f *pflag.Flag) { taken = append(taken, f.Name) })
	}
	for _, p := range m.Flags().Params() {
		if !flagName.MatchString(p.Name) {
			return fmt.Errorf("model %s: the parameter %q needs a name such as arrival-rate", m.Name, p.Name)
		}
		if slices.Contains(taken, p.Name) {
			return fmt.Errorf("model %s: the name of the parameter %q is taken by another flag", m.Name, p.Name)
		}
		taken = append(taken, p.Name)
	}
	return nil
}

func setUpExplore(c *modelCommand) {
	flags := c.Flags()
	port := flags.Uint16("port", 0, "listen on port `N` of 127.0.0.1 (default any free one)")
	noOpen := flags.Bool("no-open", false, "print the page's address, and start no browser")
	timeLimit := flags.Duration("time-limit", explore.DefaultTimeLimit, "most `TIME` spent on one answer (default 30s)")
	addAssignments(c.Command, "sweep", "NAME=VALUES", "open on a curve over 1..20, 1..1.8:0.2 or a,b,c", &c.spec.Sweeps)
	flags.StringSliceVar(&c.spec.Metrics, "metrics", nil, "`NAMES` of the metrics to show at first, or all")
	flags.Lookup(experiment.Points).Hidden = true

	c.RunE = func(*cobra.Command, []string) error {
		if *timeLimit <= 0 || *timeLimit > 24*time.Hour {
			return model.Errorf("time-limit", "must be above 0 and at most 24h, not %v", *timeLimit)
		}
		if err := report.CheckMetrics(c.model, c.spec.Metrics); err != nil {
			return err
		}
		explorer, err := explore.New(explore.Options{Model: c.model, Start: c.spec, Files: c.env().Files, TimeLimit: *timeLimit})
		if err != nil {
			return err
		}
		server, err := explorer.Listen(int(*port))
		if err != nil {
			return model.Errorf("port", "%w; leave the flag out for a free port", errors.Unwrap(err))
		}
		fmt.Fprintln(c.OutOrStdout(), server.Address())
		fmt.Fprintln(c.ErrOrStderr(), "The page is at this address until you press Ctrl-C.")
		if !*noOpen {
			if err := explore.OpenBrowser(server.Address()); err != nil {
				fmt.Fprintf(c.ErrOrStderr(), "No browser could be started (%v); open the address yourself.\n", err)
			}
		}
		return server.Serve(c.Context())
	}
}
