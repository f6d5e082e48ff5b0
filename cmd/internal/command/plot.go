package command

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// plotFlags say where a chart of the result is written, and in what style.
type plotFlags struct {
	path     string
	flag     *pflag.Flag
	settings []notation.Setting
	style    plotting.Style
	params   model.Flags
}

func addPlot(cmd *cobra.Command) *plotFlags {
	f := new(plotFlags)
	cmd.Flags().StringVar(&f.path, "plot", "", "draw the result in `FILE`: .svg, .png, .pdf, or a full report as .html")
	f.flag = cmd.Flags().Lookup("plot")
	f.style.Declare(&f.params)
	addParams(cmd, "", &f.params, &f.settings)
	markRare(cmd, "plot-title", "plot-size", "plot-log", "plot-label")
	return f
}

// check refuses, before any work is done, a file that cannot be written or that is an input.
func (f *plotFlags) check(inputs ...string) error {
	if !f.flag.Changed && f.settings != nil {
		return model.Errorf(f.settings[0].Name, "needs --plot FILE")
	}
	if !f.flag.Changed {
		return nil
	}
	if _, err := f.params.Read(new(notation.Reader), f.settings); err != nil {
		return err
	}
	if err := plotting.CheckPath(f.path); err != nil {
		return model.Errorf("plot", "%w", err)
	}
	target, _ := os.Stat(f.path) // nil where there is no file, which is the same as none
	for _, path := range inputs {
		if source, _ := os.Stat(path); os.SameFile(target, source) {
			return model.Errorf("plot", "%q is the file of measurements; choose another name", f.path)
		}
	}
	return nil
}

// save writes the chart, if one was asked for. Call it before printing: a write to a
// pipe that has been closed, as by head, ends the process.
func (f *plotFlags) save(d plotting.Drawing) error {
	if f.path == "" {
		return nil
	}
	if err := plotting.Save(f.path, f.style.Apply(d)); err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}
