package modelcmd

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// studyFlags are the flags that change how a plan is run.
type studyFlags struct{}

func addStudyFlags(*cobra.Command) *studyFlags { return &studyFlags{} }

// run returns the report, if there is one to print, and the error that ended it.
func (*studyFlags) run(cmd *cobra.Command, plan *experiment.Plan) (*validation.Report, error) {
	return plan.Run(cmd.Context())
}
