package occ_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-sim/sojourn/analytic/occ"
)

func Example() {
	box := occ.Box{Execute: 1, Validate: 1.0 / 5, Commit: 1.0 / 15, Conflict: 0.1}
	for _, method := range []occ.Method{occ.Exact, occ.Method1, occ.Method2} {
		s, err := occ.SolveClosed(context.Background(), occ.Closed{Box: box, Population: 8}, method, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%-7s throughput %.4f, success %.4f\n", method, s.Throughput, s.SuccessProbability)
	}
	// Output:
	// exact   throughput 3.0207, success 0.6572
	// method1 throughput 3.0525, success 0.6641
	// method2 throughput 2.9993, success 0.6524
}
