package scenarios_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios"
)

func ExampleFind() {
	m, _ := scenarios.Find("multiserver")
	fmt.Println(m.Summary)
	// Output: jobs that each hold several servers at once
}
