package command

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// saveFlags are the flags that keep a command line as a study.
type saveFlags struct {
	cmd    modelCommand
	path   string
	dryRun bool
}

// addSave gives a command --save and --dry-run.
func addSave(cmd modelCommand) *saveFlags {
	s := &saveFlags{cmd: cmd}
	cmd.Flags().StringVar(&s.path, "save", "", "first write this command to `FILE` as a study, for sojourn run")
	cmd.Flags().BoolVar(&s.dryRun, "dry-run", false, "check the input, and write --save's file, but run nothing")
	markRare(cmd.Command, "dry-run")
	return s
}

// write saves the command if that was asked, and says whether to stop there.
func (s *saveFlags) write(baseline []notation.Setting, plot *plotFlags) (stop bool, err error) {
	flags := s.cmd.Flags()
	if !flags.Changed("save") && !s.dryRun {
		return false, nil
	}
	if flags.Changed("save") && (s.path == "" || s.path == "-") {
		return true, model.Errorf("save", "needs the name of a file")
	}
	kept := study.New(*s.cmd.spec, baseline)
	kept.TakeData(flags)
	kept.Records = flags.Changed("records")
	kept.Dir, err = study.Resolve(".")
	if err != nil {
		return true, err
	}
	kept.TakePlot(plot.path, plot.settings)
	bar := progress.New(s.cmd.ErrOrStderr())
	prepared, err := kept.Prepare(s.cmd.Context(), s.cmd.env())
	bar.Done()
	if err != nil || s.path == "" {
		return true, err
	}
	if err := prepared.Save(s.path); err != nil {
		return true, err
	}
	fmt.Fprintf(s.cmd.ErrOrStderr(), "saved; to run it: sojourn run %s\n", experiment.Quote(s.path))
	return s.dryRun, nil
}
