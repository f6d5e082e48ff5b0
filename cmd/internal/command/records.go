package command

import (
	"errors"
	"io"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// addRecords gives a command that simulates --records.
func addRecords(c *modelCommand) {
	if c.spec.Command != experiment.Solve {
		c.Flags().String("records", "", "write each job of the first replication, or of a replay, to `FILE` as CSV")
		markRare(c.Command, "records")
	}
}

// claimRecords returns the file of --records, or the zero File without that flag.
func (c *modelCommand) claimRecords() (atomicfile.File, error) {
	switch {
	case !c.Flags().Changed("records"):
		return atomicfile.File{}, nil
	case len(c.spec.Sweeps) > 0 || c.Flags().Changed(experiment.Points):
		return atomicfile.File{}, model.Errorf("records",
			`holds the jobs of one run; leave out the sweep, or put "records: true" in a study`)
	}
	return c.guard.Claim("records", c.Flags().Lookup("records").Value.String())
}

// A sweepRun runs a command's points, and gives their jobs to a function that may be nil.
type sweepRun func(records func(sim.Record) error) (*validation.Report, error)

// errNoRun leaves an older file in place when nothing was simulated to its end.
var errNoRun = errors.New("no run")

// recording calls run, and writes its jobs to a file unless that is the zero File.
func recording(file atomicfile.File, run sweepRun) (result *validation.Report, ended error) {
	if file.Path() == "" {
		return run(nil)
	}
	err := file.Write(func(w io.Writer) error {
		rows := report.NewRecordWriter(w)
		result, ended = run(rows.Write)
		if err := rows.Flush(); err != nil { // it ended the run too
			return err
		}
		if ended != nil || result == nil || len(result.Points) == 0 || result.Points[0].Simulation == nil {
			return errNoRun
		}
		return nil
	})
	if err == nil || errors.Is(err, errNoRun) {
		return result, ended
	}
	return result, err
}
