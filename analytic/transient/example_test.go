package transient_test

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/transient"
)

// Four servers meet a rush of six arrivals a unit of time, from 20 to 40.
func Example() {
	desk := transient.Queue{Service: 1, Stretches: slices.Values([]transient.Stretch{
		{End: 20, Rate: 2, Servers: 4}, {End: 40, Rate: 6, Servers: 4}, {End: math.Inf(1), Rate: 2, Servers: 4},
	})}
	windows, _ := desk.Solve(context.Background(), []float64{30, 40}, nil)
	fmt.Printf("%.2f jobs from 30 to 40\n", windows[1].JobTime/10)
	// Output: 34.03 jobs from 30 to 40
}
