package command

import (
	"fmt"

	"al.essio.dev/pkg/shellescape"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
)

// addSave gives a command --save and --dry-run.
func addSave(c *modelCommand) {
	c.Flags().String("save", "", "first write this command to `FILE` as a study, for sojourn run")
	c.Flags().Bool("dry-run", false, "check the input, and write --save's file, but run nothing")
	markRare(c.Command, "dry-run")
}

// save keeps the command as a study if that was asked, and says whether to stop there.
func (c *modelCommand) save(plot *plotFlags) (stop bool, err error) {
	flags := c.Flags()
	dryRun, _ := flags.GetBool("dry-run") // addSave made it
	var file atomicfile.File
	switch {
	case flags.Changed("save"):
		file, err = c.guard.Claim("save", flags.Lookup("save").Value.String())
	case !dryRun:
		return false, nil
	}
	if err != nil {
		return true, err
	}
	kept := study.New(*c.spec)
	kept.TakeData(flags)
	kept.TakePlot(plot.file.Path(), plot.settings)
	kept.Records = flags.Changed("records")
	if kept.Dir, err = study.Resolve("."); err != nil {
		return true, err
	}
	bar := progress.New(c.ErrOrStderr())
	prepared, err := kept.Prepare(c.Context(), c.env())
	bar.Done()
	if err != nil || file.Path() == "" {
		return true, err
	}
	if err := prepared.Save(file); err != nil {
		return true, err
	}
	fmt.Fprintf(c.ErrOrStderr(), "saved; to run it: sojourn run %s\n", shellescape.Quote(file.Path()))
	return dryRun, nil
}
