package queue_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic/queue"
)

func Example() {
	r, err := queue.MMc{ArrivalRate: 9, Service: 0.2, Servers: 2}.Solve()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.1f%% wait; mean response %.3f, p99 %.3f\n", 100*r.WaitProbability, r.Response.Mean, r.Response.Quantile(0.99))
	// Output: 85.3% wait; mean response 1.053, p99 4.669
}
