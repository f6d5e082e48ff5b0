package runner

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// search runs a study of optimize. Each of its runs depends on those before, so it
// is one piece.
func (s *Invocation) search(ctx context.Context) error {
	var piece results.Piece
	paths := s.study.Paths()
	spec := s.study.Spec()
	spec.Metrics = s.folder.Record.Sought
	result, failure := optimize.Run(ctx, spec, s.study.Env)
	if err := cmp.Or(ctx.Err(), s.study.Unchanged(paths)); err != nil {
		return err
	}
	if unreadable(failure) {
		return failure
	} else if failure != nil {
		piece.Failure, piece.Point.Error = experiment.FailureOf(failure), s.study.Portable(failure.Error(), paths)
		return s.folder.Save(0, piece)
	}
	for i := range result.Points {
		s.portable(&result.Points[i], paths)
	}
	for i := range result.Ties {
		s.portable(&result.Ties[i], paths)
	}
	if result.Best != nil { // a table of points has a best in each row instead
		s.portable(result.Best, paths)
	}
	result.Notes, result.Warnings = s.portableAll(result.Notes, paths), s.portableAll(result.Warnings, paths)
	data, err := json.Marshal(result)
	if err != nil {
		return err
	}
	return s.folder.Save(0, results.Piece{Search: data})
}

// storedSearch returns the result of a study of optimize, or why it has none.
func storedSearch(f *results.Folder) (*optimize.Result, error) {
	piece := f.Load(0)
	if piece == nil {
		return nil, errors.New("the search is not finished")
	}
	if piece.Failure != "" {
		return nil, piece.Err()
	}
	result := new(optimize.Result)
	return result, json.Unmarshal(piece.Search, result)
}
