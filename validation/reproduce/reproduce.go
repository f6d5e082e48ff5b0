// Package reproduce recomputes the tables and figures of the papers behind the
// models, and judges what the papers print and claim.
//
// Every verdict is computed. Each item of [Items] has an equal part of a 1 in 100
// chance of a false alarm, so a run of all of them shows a mismatch by chance at
// most that often, and an item's verdicts do not depend on what runs beside it.
//
// A new item is one function in internal/PAPER, listed in that folder's paper.go.
// The example to copy is internal/multiserver/figures.go.
package reproduce

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const falseAlarm = 0.01

type (
	// An Item is one table, figure or theorem. It has an ID such as "occ/table2", a Title and a Paper.
	Item = lab.Item
	// Options control a run. The zero value is a full run with seed 0.
	Options = lab.Options
	// A Paper is one of the sources.
	Paper = lab.Paper
	// A Group is a row of the scoreboard.
	Group = lab.Group
	// A Result is all that an item found: its parameters, commands, chart, tables
	// and findings.
	Result = lab.Result
	// A Finding is a printed number or a statement, with its evidence and verdict.
	Finding = lab.Finding
	// A Verdict is what a run makes of a finding.
	Verdict = lab.Verdict
)

// The groups, from the strongest evidence about a source to the weakest.
const (
	PrintedNumbers = lab.PrintedNumbers
	ClaimsAtSource = lab.ClaimsAtSource
	ClaimsAtOurs   = lab.ClaimsAtOurs
	CrossChecks    = lab.CrossChecks
)

// The verdicts.
const (
	Reproduced = lab.Reproduced // the source is right
	Depends    = lab.Depends    // it is right for some values of a parameter that it leaves out, and not for others
	Differs    = lab.Differs    // it is wrong, and the test of our explanation holds
	Agrees     = lab.Agrees     // a check of our own holds
	Undecided  = lab.Undecided  // the simulation was too short to tell
	Mismatch   = lab.Mismatch   // a test fails, and nothing explains it
)

// Count returns how many findings of the results have each verdict, which may be 0. Many findings
// may come of one error, which they name as their Erratum.
func Count(results ...Result) map[Verdict]int {
	counts := map[Verdict]int{Reproduced: 0, Depends: 0, Differs: 0, Agrees: 0, Undecided: 0, Mismatch: 0}
	for _, r := range results {
		for _, f := range r.Findings {
			counts[f.Verdict]++
		}
	}
	return counts
}

// Run makes the items and returns their results in the same order. If some fail,
// or ctx ends, it returns the results of the others with the error.
func Run(ctx context.Context, items []Item, o Options) ([]Result, error) {
	if o.Workers < 0 {
		return nil, analytic.Invalid("the number of workers is %d", o.Workers)
	}
	risk := falseAlarm / float64(len(Items()))
	results, errs := make([]Result, len(items)), make([]error, len(items))
	var reporting sync.Mutex
	// A simulation uses every worker, but a solver uses one: overlap a few items.
	var group errgroup.Group
	group.SetLimit(min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), 4))
	for i, item := range items {
		group.Go(func() error {
			if results[i], errs[i] = lab.Run(ctx, item, o, risk); errs[i] == nil && o.Done != nil {
				reporting.Lock()
				defer reporting.Unlock()
				o.Done(results[i])
			}
			return nil
		})
	}
	_ = group.Wait() // the errors are in errs
	return slices.DeleteFunc(results, func(r Result) bool { return r.ID == "" }), cmp.Or(ctx.Err(), errors.Join(errs...))
}
