package sim

import (
	"sync"
	"sync/atomic"
)

// each calls f for 0 to n-1 on several goroutines, and returns the error of the
// lowest index that has one, so that it does not depend on the number of workers.
//
// A worker takes its own stripe first, and the same one in every round. What one
// goroutine allocates lies side by side in memory, and two cores that write to
// one cache line are slower than one core.
func each(workers, n int, f func(i int) error) error {
	workers = min(workers, n)
	claimed := make([]atomic.Bool, n)
	var (
		mu      sync.Mutex
		failed  = n
		failure error
	)
	try := func(i int) {
		mu.Lock()
		wanted := i < failed
		mu.Unlock()
		if !wanted || claimed[i].Swap(true) {
			return
		}
		if err := f(i); err != nil {
			mu.Lock()
			defer mu.Unlock()
			if i < failed {
				failed, failure = i, err
			}
		}
	}
	var group sync.WaitGroup
	for w := range workers {
		group.Go(func() {
			for i := w; i < n; i += workers {
				try(i)
			}
			for i := n - 1; i >= 0; i-- {
				try(i)
			}
		})
	}
	group.Wait()
	return failure
}
