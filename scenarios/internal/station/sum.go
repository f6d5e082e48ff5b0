package station

import "github.com/sojourn-sim/sojourn/sim/collect"

// Sum is the collector of the sum of several time averages, such as one a class.
type Sum []collect.Collector

// Total implements [collect.Collector].
func (s Sum) Total(now float64) (sum collect.Total) {
	for _, c := range s {
		t := c.Total(now)
		t.Sum += sum.Sum
		sum = t
	}
	return sum
}

// Reset implements [collect.Collector].
func (s Sum) Reset(now float64) {
	for _, c := range s {
		c.Reset(now)
	}
}
