package lab

import (
	"math"
	"slices"
)

// A Test is comparisons that must all hold; append joins two. It is decided
// when its item is done, and the number of noisy comparisons is known. A Test
// with no comparison fails, so a loop that found nothing cannot pass.
type Test []comparison

// A comparison says that a value lies from low to high.
type comparison struct {
	Value
	low, high float64
	presumed  bool // holds unless refuted: no sample can prove an equality
	negated   bool // the value lies anywhere else
	// mostNoise, if above 0, is the longest arm of an interval at which the presumption counts.
	mostNoise float64
}

// A criterion is what a comparison must meet.
type criterion struct {
	risk float64 // the most chance of refuting one that is true
	// quick says that the simulations were cut short. To go unrefuted by one shows little,
	// so nothing noisy is presumed.
	quick bool
}

type outcome int

const (
	holds outcome = iota
	open
	refuted
)

// All joins tests.
func All(tests ...Test) Test { return slices.Concat(tests...) }

// That tests a fact in which chance has no part. Never give it a comparison of
// simulated values: that would be an alarm which no correction covers.
func That(fact bool) Test {
	if fact {
		return Equal(Exact(0), Exact(0))
	}
	return Equal(Exact(0), Exact(1))
}

// difference returns a − b, allowing for the rounding errors of a solver.
func difference(a, b Value) Value {
	d := a.Minus(b)
	d.rounding += 1e-7 * max(math.Abs(a.Mean), math.Abs(b.Mean))
	return d
}

// Equal holds unless a and b differ by more than their errors explain.
func Equal(a, b Value) Test { return Test{{Value: difference(a, b), presumed: true}} }

// Unequal holds when a and b differ by more than their errors explain.
func Unequal(a, b Value) Test { return Test{{Value: difference(a, b), negated: true}} }

// AtMost holds unless a exceeds b by more than their errors explain. It suits
// a bound, which may be tight.
func AtMost(a, b Value) Test {
	return Test{{Value: difference(b, a), high: math.Inf(1), presumed: true}}
}

// Less holds when a is below b by more than their errors explain.
func Less(a, b Value) Test { return Between(b.Minus(a), math.SmallestNonzeroFloat64, math.Inf(1)) }

// Between holds when v lies from low to high, its error included.
func Between(v Value, low, high float64) Test { return Test{{Value: v, low: low, high: high}} }

// Within holds when v is within the given share of the reference.
func Within(v, reference Value, share float64) Test {
	return Between(v.Error(reference), -share, share)
}

// noisy counts the comparisons that chance could refute.
func (t Test) noisy() (n int) {
	for _, c := range t {
		if !c.noise.none() && !c.negated {
			n++
		}
	}
	return n
}

func (t Test) lacksAValue() bool {
	return len(t) == 0 || slices.ContainsFunc(t, func(c comparison) bool { return !c.Exists() })
}

func (t Test) decide(by criterion) outcome {
	if len(t) == 0 {
		return refuted
	}
	worst := holds
	for _, c := range t {
		worst = max(worst, c.decide(by))
	}
	return worst
}

// interval returns where the truth may lie, at a level of risk.
func (c comparison) interval(level int) (low, high float64) {
	return c.Mean - c.rounding - c.noise[level].below, c.Mean + c.rounding + c.noise[level].above
}

func (c comparison) decide(by criterion) outcome {
	outside := func(level int) bool {
		low, high := c.interval(level)
		return high < c.low || low > c.high
	}
	low, high := c.interval(support)
	switch {
	case !c.Exists():
		return refuted
	case math.IsInf(high, 0):
		return open
	case c.negated && outside(support):
		return holds
	case c.negated && c.noise.none():
		return refuted
	case c.negated:
		return open
	case outside(level(by.risk)):
		return refuted
	case low >= c.low && high <= c.high, c.presumed && c.preciseEnough(by):
		return holds
	}
	return open
}

// preciseEnough reports whether it means something that the comparison was not refuted.
func (c comparison) preciseEnough(by criterion) bool {
	if c.noise.none() {
		return true
	}
	arms := c.noise[support]
	return !by.quick && (c.mostNoise == 0 || max(arms.below, arms.above) <= c.mostNoise)
}
