package schedule_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// A load of 10 for 16 hours of each day, and of 40 for the other 8.
func Example() {
	day := schedule.New(schedule.Point{Time: 0, Value: 10}, schedule.Point{Time: 16, Value: 40}).Repeated(24)
	fmt.Println(day.Mean(), day.Peak())
	// Output: 20 40
}
