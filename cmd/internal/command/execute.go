package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
)

// Streams are a command's standard input, output and error.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Interrupted is the exit status after Ctrl-C.
const Interrupted = 130

// Execute runs a command line, prints its error, and returns the exit status.
func Execute(ctx context.Context, models model.Catalogue, args []string, streams Streams) int {
	root := commandLine{models, args}.root()
	root.SetArgs(append([]string{}, args...)) // for nil, cobra would take those of the process
	root.SetIn(streams.In)
	root.SetOut(streams.Out)
	root.SetErr(streams.Err)
	started := false
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	root.SetFlagErrorFunc(flagError)
	holdCommands(root, "command")
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(root.ErrOrStderr(), "sojourn: interrupted")
		return Interrupted
	}
	fmt.Fprintln(root.ErrOrStderr(), "sojourn:", err)
	switch {
	case errors.Is(err, report.ErrFailed):
		return 1
	case !started, validation.BadInput(err), errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
		return 2
	}
	return 3
}

// holdCommands makes a command one that only holds others, each a noun such as "model".
// A mistyped one is named even when flags follow it.
func holdCommands(group *cobra.Command, noun string) {
	group.Args = cobra.ArbitraryArgs
	group.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !cmd.HasParent() {
			return cmd.Help()
		}
		if len(args) == 0 {
			return analytic.Invalid("%s needs a %s%s", cmd.Name(), noun, notation.Hint("", commandNames(cmd)))
		}
		return analytic.Invalid("there is no %s %q%s", noun, args[0], notation.Hint(args[0], commandNames(cmd)))
	}
}

func commandNames(cmd *cobra.Command) (names []string) {
	for _, c := range cmd.Commands() {
		if c.IsAvailableCommand() {
			names = append(names, c.Name())
		}
	}
	return names
}

func flagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	if words := cmd.Flags().Args(); cmd.HasSubCommands() && cmd.RunE != nil && (len(words) > 0 || cmd.HasParent()) {
		return cmd.RunE(cmd, words)
	}
	name := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		return fmt.Errorf("there is no flag -%s; flags start with two dashes, and %q lists them",
			short, cmd.CommandPath()+" --help")
	}
	if strings.Contains(name, ".") && cmd.Flags().Lookup("set") != nil {
		return fmt.Errorf("there is no flag --%s; write --set %s=VALUE", name, name)
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	return fmt.Errorf("%s has no flag --%s%s", strings.TrimPrefix(cmd.CommandPath(), "sojourn "), name, notation.Hint("--"+name, known))
}
