package command

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/papers"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

const maxWorkers = 4096

func reproduceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reproduce [ID... | all]",
		Short: "Recompute the tables and figures of the papers behind the models",
		Long: `Recompute the tables and figures of the papers behind the models, and judge what
the papers print and claim. An ID is a paper, such as occ, or an item, such as
occ/table2. One item prints in full, and several print a scoreboard.

The exit status is 1 if there is a mismatch that nothing explains. Chance alone
causes one in at most 1 run in 100.`,
		Example: `  sojourn reproduce --list
  sojourn reproduce multiserver/table1 --quick
  sojourn reproduce all --out results`,
		ValidArgsFunction: completeItem,
	}
	o := reproduce.Options{Seed: 1}
	flags := cmd.Flags()
	flags.SortFlags = false
	out := flags.String("out", "", "write each item's data and chart, and index.html, to this `DIR`")
	list := flags.Bool("list", false, "list the items and run nothing")
	flags.BoolVar(&o.Quick, "quick", false, "do about a tenth of the work, and leave more undecided")
	flags.Func("seed", "`N` names the random streams (default 1)", func(text string) (err error) {
		o.Seed, err = strconv.ParseUint(text, 10, 64)
		if err != nil {
			return fmt.Errorf("must be a whole number from 0 to %d", uint64(math.MaxUint64))
		}
		return nil
	})
	flags.IntVar(&o.Workers, "workers", 0, "`N` threads; the result is the same for any (default all cores)")
	format := addFormat(cmd)

	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		switch {
		case flags.Changed("workers") && (o.Workers < 1 || o.Workers > maxWorkers):
			return analytic.Invalid("--workers must be from 1 to %d, not %d", maxWorkers, o.Workers)
		case flags.Changed("out") && *out == "":
			return analytic.Invalid("--out needs the name of a folder")
		case *list && *out != "":
			return analytic.Invalid("--list writes no files; leave out --list or --out")
		case len(names) == 0 && *out == "" && !o.Quick:
			*list = true
			fallthrough
		case len(names) == 0:
			names = []string{"all"}
		}
		items, err := reproduce.Select(names...)
		if err != nil {
			return err
		}
		if *list {
			return papers.WriteList(cmd.OutOrStdout(), items, *format)
		}
		return runItems(cmd, items, o, papers.Folder(*out), *format)
	}
	return cmd
}

func completeItem(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	names := []cobra.Completion{"all"}
	paper := ""
	for _, item := range reproduce.Items() {
		if item.Paper.ID != paper {
			paper = item.Paper.ID
			names = append(names, cobra.CompletionWithDesc(paper, item.Paper.Title))
		}
		names = append(names, cobra.CompletionWithDesc(item.ID, item.Title))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func runItems(cmd *cobra.Command, items []reproduce.Item, o reproduce.Options, out papers.Folder, format report.Format) error {
	if err := out.Prepare(); err != nil {
		return err
	}
	var stop func()
	o.Done, stop = showProgress(cmd, len(items))
	results, ended := reproduce.Run(cmd.Context(), items, o)
	stop()
	if len(results) == 0 {
		return ended
	}
	r := papers.Run{Items: items, Results: results, Quick: o.Quick, Seed: o.Seed}
	if err := errors.Join(out.Save(r), r.Write(cmd.OutOrStdout(), format)); err != nil {
		return err
	}
	if out != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "wrote", out.Index())
	}
	return cmp.Or(ended, r.Failure())
}

// showProgress shows a bar on a terminal. A log gets a line for each item, so that
// a run of minutes is not silent there.
func showProgress(cmd *cobra.Command, items int) (done func(reproduce.Result), stop func()) {
	stderr := cmd.ErrOrStderr()
	bar, started := progress.New(stderr), time.Now()
	logged := items > 1 && !progress.OnTerminal(stderr)
	count := 0
	return func(r reproduce.Result) {
		count++
		bar.Update(fmt.Sprintf("%d of %d, %s", count, items, r.ID), int64(count), int64(items))
		if logged {
			fmt.Fprintf(stderr, "[%d/%d] %s, at %v\n", count, items, r.ID, time.Since(started).Round(time.Second))
		}
	}, bar.Done
}
