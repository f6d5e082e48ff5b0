package multiserver

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
)

// A class counts as starved if, after this many arrivals of all classes, this
// many of its jobs are present and none has ever completed. A run that long
// between two of its completions could not estimate its wait in any budget.
const (
	starvationArrivals = 1 << 19
	starvationJobs     = 32
)

// mayStarve reports whether narrow jobs can keep a wide one waiting indefinitely.
// The other policies let the oldest job start, or be a candidate, in bounded time.
func (c *cluster) mayStarve() bool {
	return c.ownPolicy || (c.policy == FirstFit || c.policy == MostServersFirst || c.policy == Quickswap) && !c.inOrder()
}

// A starvationWatch looks for a starved class. The run's own watch on the whole backlog
// is slow to see a rare one, and the jobs that do complete look healthy.
type starvationWatch struct {
	*cluster
	run      *sim.Replication
	arrivals int64
	unserved []int64 // by class: its arrivals, until one completes; then -1
}

func (w *starvationWatch) arrived(i int) {
	if w.unserved[i] >= 0 {
		w.unserved[i]++
	}
	w.arrivals++
	if w.arrivals%starvationArrivals != 0 || !w.mayStarve() || !w.run.MayOverload() {
		return
	}
	slowest := slices.MaxFunc(w.classes, func(a, b class) int { return cmp.Compare(a.service.Mean(), b.service.Mean()) })
	for i, k := range w.classes {
		// A class that is only slow would have completed some by now.
		if w.unserved[i] >= starvationJobs && w.run.Engine.Now() > 20*slowest.service.Mean() {
			w.run.Engine.Fail(fmt.Errorf("%w in practice: %s starves %s, none of whose first %d jobs completed while %d jobs arrived; "+
				"try --policy easy, or see it with --horizon",
				sim.ErrUnstable, w.policy, cmp.Or(k.name(), "the queue"), w.unserved[i], w.arrivals))
		}
	}
}

func (w *starvationWatch) completed(class int) { w.unserved[class] = -1 }
