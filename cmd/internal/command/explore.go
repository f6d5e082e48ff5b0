package command

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/internal/explore"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func setUpExplore(c *modelCommand) {
	flags := c.Flags()
	port := flags.Uint16("port", 0, "listen on port `N` of 127.0.0.1 (default any free one)")
	noOpen := flags.Bool("no-open", false, "print the page's address, and start no browser")
	timeLimit := flags.Duration("time-limit", explore.DefaultTimeLimit, "most `TIME` spent on one answer (default 30s)")
	addAssignments(c.Command, "sweep", "NAME=VALUES", "open on a curve over 1..20, 1..1.8:0.2 or a,b,c", &c.spec.Sweeps)
	flags.StringSliceVar(&c.spec.Metrics, "metrics", nil, "`NAMES` of the metrics to show at first, or all")
	flags.Lookup(experiment.Points).Hidden = true

	c.RunE = func(*cobra.Command, []string) error {
		if *timeLimit <= 0 || *timeLimit > 24*time.Hour {
			return model.Errorf("time-limit", "must be above 0 and at most 24h, not %v", *timeLimit)
		}
		if err := report.CheckMetrics(c.model, c.spec.Metrics); err != nil {
			return err
		}
		explorer, err := explore.New(explore.Options{Model: c.model, Start: *c.spec, Files: c.env().Files, TimeLimit: *timeLimit})
		if err != nil {
			return err
		}
		server, err := explorer.Listen(int(*port))
		if err != nil {
			return model.Errorf("port", "%w; leave the flag out for a free port", errors.Unwrap(err))
		}
		fmt.Fprintln(c.OutOrStdout(), server.Address())
		fmt.Fprintln(c.ErrOrStderr(), "The page is at this address until you press Ctrl-C.")
		if !*noOpen {
			if err := explore.OpenBrowser(server.Address()); err != nil {
				fmt.Fprintf(c.ErrOrStderr(), "No browser could be started (%v); open the address yourself.\n", err)
			}
		}
		return server.Serve(c.Context())
	}
}
