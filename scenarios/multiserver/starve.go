package multiserver

import (
	"fmt"
	"strings"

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
	return (c.policy == FirstFit || c.policy == MostServersFirst) && !c.inOrder()
}

// A famine watches for a starved class. The run's own watch on the whole backlog
// is slow to see a rare one, and the jobs that do complete look healthy.
type famine struct {
	*cluster
	run      *sim.Replication
	arrivals int64
	unserved []int64 // by class: its arrivals, until one completes; then -1
}

func (f *famine) arrived(class int) {
	if f.unserved[class] >= 0 {
		f.unserved[class]++
	}
	if f.arrivals++; f.arrivals%starvationArrivals != 0 || !f.mayStarve() || !f.run.MayOverload() {
		return
	}
	for i, k := range f.classes {
		// A class that is only slow would have completed some by now.
		if f.unserved[i] >= starvationJobs && f.run.Engine.Now() > 20*f.longestService() {
			f.run.Engine.Fail(fmt.Errorf("%w in practice: %s starves %s, none of whose first %d jobs completed while %d jobs arrived; try --policy easy, or see it with --horizon",
				sim.ErrUnstable, f.policy, strings.TrimSuffix(k.prefix, "."), f.unserved[i], f.arrivals))
		}
	}
}

func (f *famine) completed(class int) { f.unserved[class] = -1 }

func (c *cluster) longestService() (longest float64) {
	for _, k := range c.classes {
		longest = max(longest, k.service.Mean())
	}
	return longest
}
