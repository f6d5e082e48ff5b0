package policy_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/multiserver/policy"
)

// newestFirst starts the job that came last, while it fits.
type newestFirst struct {
	*policy.Cluster
	stack []int
}

func (p *newestFirst) Arrived(id int) { p.stack = append(p.stack, id) }
func (p *newestFirst) Completed(int)  {}

func (p *newestFirst) Decide() {
	for n := len(p.stack); n > 0 && p.Fits(p.stack[n-1]); n-- {
		p.Start(p.stack[n-1])
		p.stack = p.stack[:n-1]
	}
}

// A policy can be tried on a few jobs, without a model.
func Example() {
	var e engine.Engine
	own := func(c *policy.Cluster) policy.Scheduler { return &newestFirst{Cluster: c} }
	cluster := policy.New(&e, own, 4, func(job *policy.Job, wait float64) { fmt.Println("job", job.Number, "waited", wait) })
	for i := range 3 {
		e.At(float64(i), func(int) { cluster.Arrive(policy.Job{Number: i, Need: 3, Size: 5}) }, 0)
	}
	if err := e.Advance(100, 100); err != nil {
		fmt.Println(err)
	}
	// Output:
	// job 0 waited 0
	// job 2 waited 3
	// job 1 waited 9
}
