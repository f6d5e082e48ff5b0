package command

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/network"
)

func convertCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "convert FILE",
		Short: "Print a model of Java Modelling Tools as a network file",
		Long: `Convert prints the network file, in YAML, for a .jmva, .jsimg or .jsimw file of Java
Modelling Tools. If the model has what a network cannot, such as a Petri net, it names
the node and exits with status 3. The network model's --file opens these files too.`,
		Example: "  sojourn convert shop.jsimg > shop.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return analytic.Invalid("convert needs one file, as in: sojourn convert shop.jsimg > shop.yaml")
			}
			if err := newGuard(cmd).Read(args[0]); err != nil {
				return err
			}
			text, err := network.Convert(args[0])
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
}
