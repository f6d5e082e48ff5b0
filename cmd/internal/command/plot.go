package command

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// plotFlags say where a chart of the result is written, and in what style.
type plotFlags struct {
	flag     *pflag.Flag
	settings []notation.Setting
	style    plotting.Style
	params   model.Flags
	file     atomicfile.File // once it is claimed
}

func addPlot(cmd *cobra.Command) *plotFlags {
	f := new(plotFlags)
	cmd.Flags().String("plot", "", "draw the result in `FILE`: .svg, .png, .pdf, or a full report as .html")
	f.flag = cmd.Flags().Lookup("plot")
	f.style.Declare(&f.params)
	addParams(cmd, "", &f.params, &f.settings)
	markRare(cmd, "plot-title", "plot-size", "plot-log", "plot-label")
	return f
}

// claim refuses, before any work is done, a chart that cannot be written.
func (f *plotFlags) claim(guard *atomicfile.Guard) error {
	path := f.flag.Value.String()
	switch {
	case !f.flag.Changed && f.settings != nil:
		return model.Errorf(f.settings[0].Name, "needs --plot FILE")
	case !f.flag.Changed:
		return nil
	case !plotting.Supports(path):
		return model.Errorf("plot", "%q must end in .svg, .png, .pdf or .html", path)
	}
	_, err := f.params.Read(new(notation.Reader), f.settings)
	if err == nil {
		f.file, err = guard.Claim("plot", path)
	}
	return err
}

// save writes the chart, if one was asked for. Call it before printing: a write to a
// pipe that has been closed, as by head, ends the process.
func (f *plotFlags) save(d plotting.Drawing) error {
	if !f.flag.Changed {
		return nil
	}
	return f.file.Write(plotting.Content(f.file.Path(), f.style.Apply(d)))
}
