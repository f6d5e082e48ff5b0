package input

import (
	"context"
	"sync"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Files returns the readers for one run of a command. Each opens a path once,
// however many points of a sweep name it.
func Files(ctx context.Context, options Options) notation.Files {
	type source struct{ path, column string }
	durations := once(ctx, func(s source) (notation.Durations, error) {
		options := options
		if s.column != "" {
			options.Columns = []string{s.column}
		}
		d, err := readDurations(s.path, options)
		return notation.Durations{
			Values: d.Values, Seconds: d.Seconds, Measured: d.Measured, Notes: d.Source.Lines(), Warnings: d.Source.Warnings,
		}, err
	})
	return notation.Files{
		Durations: func(path, column string) (notation.Durations, error) { return durations(source{path, column}) },
		Classes: once(ctx, func(path string) (notation.Classes, error) {
			return readAll(openSettings(path, options, classRoles()...), readClasses)
		}),
		Table: once(ctx, func(path string) (notation.Table, error) { return readAll(openSettings(path, options), readPoints) }),
		Trace: once(ctx, func(path string) (*model.Trace, error) { return openLog(path, options) }),
		Rates: once(ctx, func(path string) (notation.Rates, error) { return readRates(path, options) }),
	}
}

func once[K comparable, T any](ctx context.Context, read func(path K) (T, error)) func(K) (T, error) {
	var mutex sync.Mutex
	results := map[K]func() (T, error){}
	return func(path K) (T, error) {
		mutex.Lock()
		if results[path] == nil {
			results[path] = sync.OnceValues(func() (T, error) { return read(path) })
		}
		result := results[path]
		mutex.Unlock()
		return Await(ctx, result)
	}
}

// Await returns what work returns, or the context's error as soon as it has one. A
// read from a terminal or a pipe cannot be interrupted, so the work is left behind.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
