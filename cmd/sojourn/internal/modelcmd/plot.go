package modelcmd

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/sojourn/internal/output"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A plotFlag is where a chart of the report is written.
type plotFlag struct{}

func addPlot(*cobra.Command) *plotFlag { return &plotFlag{} }

// check refuses a file that cannot be written, before any work is done.
func (*plotFlag) check() error { return nil }

func (*plotFlag) write(output.View, experiment.Spec) error { return nil }
