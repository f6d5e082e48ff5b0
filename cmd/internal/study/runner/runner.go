// Package runner runs a study into its result folder: whole, in shards, or on Slurm.
package runner

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// compute does the units in order, and stops only if ctx ends or the disk fails.
//
// A point that the last process died on is put last. If it is what kills them, by
// taking all the memory, the other points get done all the same.
func (s *Invocation) compute(ctx context.Context, units []unit) (err error) {
	if len(units) == 0 {
		return nil
	}
	if err := s.checkProgram(); err != nil {
		return err
	}
	s.study.Plan.Spec.Metrics = s.folder.Record.Sought
	dropped := s.folder.Dropped()
	if i := slices.IndexFunc(units, func(u unit) bool { return u.point == dropped }); i >= 0 {
		units = slices.Concat(units[i+1:], units[:i+1])
	}
	s.bar = progress.New(s.Stderr)
	defer s.bar.Done()
	for i := 0; i < len(units) && err == nil; i++ {
		s.starting(i, len(units))
		s.folder.Hold(units[i].point)
		err = s.do(ctx, units[i])
	}
	s.folder.Hold(-1) // not deferred: a panic must leave it set
	return kept(err)
}

func (s *Invocation) do(ctx context.Context, u unit) error {
	if sound, _ := s.folder.HasPiece(u.point); sound || ctx.Err() != nil {
		return ctx.Err()
	}
	if s.study.Command == experiment.Optimize {
		return s.search(ctx)
	}
	sweep := &experiment.Runner{Plan: s.study.Plan}
	disk := store{s, sweep}
	sweep.Store = disk
	if u.parts > 1 {
		part, err := disk.attemptPart(ctx, u.point, u.has)
		if errors.Is(err, sim.ErrIncomplete) || err == nil && part.Failure == "" {
			return nil // the merge finishes it
		} else if err != nil {
			return err
		}
		// Which replication fails first must not depend on the shards.
	}
	_, err := sweep.Point(ctx, u.point)
	return err
}

// A store keeps the points of a sweep in the result folder, and the replications of
// those that are unfinished.
type store struct {
	*Invocation
	sweep *experiment.Runner
}

func (s store) Load(i int) (experiment.Outcome, bool) {
	if piece := s.folder.Load(i); piece != nil {
		return piece.Outcome, true
	}
	return experiment.Outcome{}, false
}

func (s store) Save(i int, o experiment.Outcome) error {
	return s.folder.Save(i, results.Piece{Outcome: o})
}

func (s store) Attempt(ctx context.Context, i int) (experiment.Outcome, error) {
	return s.attemptPart(ctx, i, nil)
}

// attemptPart runs a point, or those of its replications that only accepts. The error is
// for what another try could mend, and for replications that were left to others.
func (s store) attemptPart(ctx context.Context, i int, only func(replication int) bool) (experiment.Outcome, error) {
	var archive *results.Replications
	var paths []string
	outcome := s.sweep.Attempt(ctx, i, func(c *experiment.Case) {
		paths = c.Reader.Inputs
		if fixed(c) {
			archive = s.folder.Replications(i, func(replication int) bool { return only == nil || only(replication) })
			c.Options.Run.Archive = archive
		}
	})
	changed := s.study.Unchanged(paths)
	var unstored error
	if archive != nil {
		// A paired point is not finished until its comparison is.
		finished := only == nil && ctx.Err() == nil && s.study.Plan.Pairs == nil
		unstored = archive.Close(finished || changed != nil)
	}
	if err := cmp.Or(changed, unstored, ctx.Err()); err != nil {
		return outcome, err
	}
	if err := outcome.Err(); unreadable(err) || errors.Is(err, sim.ErrIncomplete) {
		return outcome, err
	}
	s.portable(&outcome.Point, paths)
	return outcome, nil
}

// portable takes the place of the study out of a point's messages.
func (s *Invocation) portable(point *validation.Point, paths []string) {
	point.Error = s.study.Portable(point.Error, paths)
	point.Notes, point.Warnings = s.portableAll(point.Notes, paths), s.portableAll(point.Warnings, paths)
}

func (s *Invocation) portableAll(messages, paths []string) []string {
	messages = slices.Clone(messages)
	for i, message := range messages {
		messages[i] = s.study.Portable(message, paths)
	}
	return messages
}

// fixed reports whether a case's replications are known before it runs, so that
// each can be kept by itself.
func fixed(c *experiment.Case) bool {
	run, model := c.Options.Run, c.System.Simulation
	switch {
	case c.Command == experiment.Solve || model.Start == nil || model.Ending == sim.Replay:
		return false
	case model.Ending == sim.Steady && run.Horizon == 0:
		return run.Jobs > 0
	}
	return run.Replications > 0
}

// unreadable reports whether err is a failure of the file system, which may pass.
func unreadable(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}
