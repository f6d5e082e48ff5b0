package process_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/process"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Each customer queues at a desk, and then waits for two helpers that work at once.
func Example() {
	shop := func(r *sim.Replication) {
		w := process.New(r)
		desk := w.Station("desk", resource.Config{})
		times := r.Sampler("times", dist.Exponential(1))
		help := func(helper *process.Process) { helper.Wait(times.Next()) }
		w.Arrivals(r.Sampler("arrival", dist.Exponential(2)), func(customer *process.Process) {
			customer.Visit(desk, times.Next())
			customer.Join(w.Go(help), w.Go(help))
		})
	}
	result, err := sim.Run(context.Background(), sim.Model{Start: shop}, sim.Options{Jobs: 10_000})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.1f\n", result.Metrics["response_time"].Value)
	// Output: 3.5
}
