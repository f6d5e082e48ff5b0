package theory

import (
	"context"
	"sync"
)

// A Once holds a costly result that several methods share. Unlike sync.OnceValues
// it forgets an attempt that was interrupted.
type Once[T any] struct {
	mu    sync.Mutex
	done  bool
	value T
	err   error
}

// Do returns the result, calling find if it is not yet known.
func (o *Once[T]) Do(ctx context.Context, find func(context.Context) (T, error)) (T, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.done {
		o.value, o.err = find(ctx)
		o.done = ctx.Err() == nil
	}
	return o.value, o.err
}
