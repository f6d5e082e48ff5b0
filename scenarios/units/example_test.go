package units_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

func ExampleParse() {
	timeout, _ := units.Parse("1m30s", units.Time)
	calls, _ := units.Parse("180/30min", units.Rate)
	fmt.Println(timeout.Float(), "seconds;", calls.Float(), "a second")
	fmt.Println(calls.Unit.Format(0.2))
	// Output:
	// 90 seconds; 0.1 a second
	// 360/30min
}
