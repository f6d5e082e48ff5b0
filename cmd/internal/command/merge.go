package command

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func mergeCommand(models model.Catalogue) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards of a study, or name those that are missing",
		Long: `Merge joins the shards that "sojourn run --shard I/N" left in a folder, and writes
results.json, results.csv and report.html there. If any is missing it names them,
writes nothing, and exits with status 3.`,
		Example: "  sojourn merge load\n  sojourn merge load --partial",
	}
	partial := cmd.Flags().Bool("partial", false, "only print the points that are done; works while the study runs")
	invocation := addInvocation(cmd, models)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return analytic.Invalid("merge needs one result folder, as in: sojourn merge DIR")
		}
		s := invocation()
		defer s.Close()
		return s.Merge(cmd.Context(), args[0], *partial)
	}
	return cmd
}
