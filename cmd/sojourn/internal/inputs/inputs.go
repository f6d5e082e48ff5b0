// Package inputs connects the readers of users' data files to the models.
package inputs

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// Files returns the readers for one run of a command.
func Files(*cobra.Command) model.Files { return model.Files{} }
