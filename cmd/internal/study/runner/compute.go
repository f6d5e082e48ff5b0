package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// compute does the units in order, and stops only if ctx ends or the disk fails.
//
// A point that the last process died on is put last. If it is what kills them, by
// taking all the memory, the other points get done all the same.
func (s *Invocation) compute(ctx context.Context, units []unit) error {
	if len(units) == 0 {
		return nil
	}
	if err := s.checkProgram(); err != nil {
		return err
	}
	dropped := s.folder.Dropped()
	if i := slices.IndexFunc(units, func(u unit) bool { return u.point == dropped }); i >= 0 {
		units = slices.Concat(units[i+1:], units[:i+1])
	}
	err := s.each(len(units), func(i int) error {
		s.folder.Hold(units[i].point)
		return s.do(ctx, units[i])
	})
	s.folder.Hold(-1) // not deferred: a panic must leave it set
	return err
}

// each does n pieces of work in turn, under a bar.
func (s *Invocation) each(n int, work func(i int) error) (err error) {
	s.bar, s.units = progress.New(s.Stderr), n
	defer s.bar.Done()
	for s.unit = 0; s.unit < n && err == nil; s.unit++ {
		err = work(s.unit)
	}
	return kept(err)
}

// kept adds to a failure of the disk that nothing is lost by it.
func kept(err error) error {
	if ofDisk(err) {
		return fmt.Errorf("%w; finished work is kept, and the same command goes on", err)
	}
	return err
}

// ofDisk reports whether err is a failure of the file system, which may pass.
func ofDisk(err error) bool { return errors.As(err, new(*fs.PathError)) }

func (s *Invocation) do(ctx context.Context, u unit) error {
	if sound, _ := s.folder.HasPiece(u.point); sound || ctx.Err() != nil {
		return ctx.Err()
	}
	if s.study.Plan == nil {
		return s.search(ctx)
	}
	s.study.Plan.Spec.Metrics = s.folder.Record.Sought
	if u.parts > 1 {
		part, err := s.attempt(ctx, u)
		if errors.Is(err, sim.ErrIncomplete) || err == nil && part.Failure == "" {
			return nil // the merge finishes it
		} else if err != nil {
			return err
		}
		// Which replication fails first must not depend on the shards.
	}
	_, err := s.point(ctx, u.point)
	return err
}

// point returns the outcome of point i. Unless the folder has it, it runs the point, and its baseline if need be.
func (s *Invocation) point(ctx context.Context, i int) (experiment.Outcome, error) {
	if piece := s.folder.Load(i); piece != nil {
		return piece.Outcome, nil
	}
	own, err := s.attempt(ctx, unit{point: i})
	if err == nil {
		own, err = s.study.Plan.Compare(ctx, i, own, s.point)
	}
	if err != nil {
		return own, err
	}
	return own, s.folder.Save(i, results.Piece{Outcome: own}, s.study.Portable)
}

// attempt runs a unit, and keeps its replications on the way. The error is for what another
// try could mend, such as a full disk, and for replications that were left to others.
func (s *Invocation) attempt(ctx context.Context, u unit) (experiment.Outcome, error) {
	archive := s.folder.Replications(u.point)
	var paths []string
	outcome := s.study.Plan.Attempt(ctx, u.point, func(c *experiment.Case) {
		if paths = c.Reader.Inputs; fixed(c) {
			c.Options.Run.Archive = share{archive, u}
		}
	})
	changed := s.study.Unchanged(paths)
	unfinished := u.parts > 1 || ctx.Err() != nil || s.study.Plan.Pairs != nil // a paired point has still to be compared
	if err := cmp.Or(changed, archive.Flush(unfinished && changed == nil), ctx.Err()); err != nil {
		return outcome, err
	}
	if err := outcome.Err(); ofDisk(err) || errors.Is(err, sim.ErrIncomplete) {
		return outcome, err
	}
	return outcome, nil
}

// search runs a study of optimize, which is one piece.
func (s *Invocation) search(ctx context.Context) error {
	spec := s.study.Spec()
	spec.Metrics = s.folder.Record.Sought
	result, failure := optimize.Run(ctx, spec, s.study.Env)
	if err := cmp.Or(ctx.Err(), s.study.Unchanged(s.study.Paths)); err != nil || ofDisk(failure) {
		return cmp.Or(err, failure)
	}
	piece := results.Piece{Search: result}
	if piece.Failure = experiment.FailureOf(failure); failure != nil {
		piece.Point.Error = failure.Error()
	}
	return s.folder.Save(0, piece, s.study.Portable)
}
