package command

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A modelCommand is a command for one model, such as "simulate queue".
type modelCommand struct {
	*cobra.Command
	model *model.Model
	spec  *experiment.Spec // which the flags of the model and of run control fill
	guard *atomicfile.Guard
}

// env returns where the command's points are read and run.
func (c *modelCommand) env() experiment.Env {
	files := input.Files(c.Context(), input.ReadFlags(c.Flags(), c.InOrStdin()))
	files.Admit = c.guard.Read
	return experiment.Env{Models: model.Catalogue{c.model}, Decide: true, Files: files}
}

// newGuard returns what keeps a command from overwriting its own input.
func newGuard(cmd *cobra.Command) *atomicfile.Guard {
	return atomicfile.NewGuard(cmd.InOrStdin(), cmd.OutOrStdout())
}

// perModel returns a command with a subcommand for each model. Each has the model's
// flags and the run controls of another command; setUp adds its own flags and its RunE.
func (l commandLine) perModel(name, controls, short string, setUp func(*modelCommand)) *cobra.Command {
	parent := &cobra.Command{Use: name + " MODEL", Short: short}
	for _, m := range l.models {
		cmd := &cobra.Command{
			Use:               m.Name,
			Short:             m.Summary,
			Long:              m.About,
			Args:              noArguments,
			ValidArgsFunction: cobra.NoFileCompletions,
			Run:               func(*cobra.Command, []string) {}, // without one, help would not list it
		}
		parent.AddCommand(cmd)
		// Declaring the flags of every model for every command would take longer than most answers do.
		if slices.Contains(l.args, name) && slices.Contains(l.args, m.Name) {
			c := &modelCommand{Command: cmd, model: m, spec: addSpec(cmd, m, controls)}
			cmd.PreRun = func(*cobra.Command, []string) { c.guard = newGuard(cmd) }
			cmd.SetUsageFunc(func(*cobra.Command) error { return printUsage(cmd, m) })
			setUp(c)
		}
	}
	holdCommands(parent, "model")
	return parent
}

func noArguments(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return analytic.Invalid("%q belongs to no flag; write a list or a unit without spaces, as in 2,3 or 20ms", args[0])
	}
	return nil
}

// CheckModel refuses a model that the command line could not offer, and says why.
func CheckModel(m *model.Model) error {
	flagName := regexp.MustCompile(`^[a-zA-Z][\w-]*$`)
	if m == nil || !flagName.MatchString(m.Name) {
		return errors.New("a model needs a name of one word, such as line")
	}
	taken := []string{"help", "help-all"}
	bare := model.Define(model.Info{Name: m.Name}, func(*struct{}, *model.Flags) {}, nil)
	verbs := []string{experiment.Simulate, experiment.Solve, experiment.Check, "explore", "optimize"}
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
