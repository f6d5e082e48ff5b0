package lab

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Map returns f of each item.
func Map[T, U any](items []T, f func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

// Each joins a test of every item.
func Each[T any](items []T, test func(T) Test) Test { return All(Map(items, test)...) }

// Values are several values, such as one for each point of a sweep.
type Values []Value

// Pairs joins a test of each value against the one in the same place of others.
func (vs Values) Pairs(test func(a, b Value) Test, others Values) (all Test) {
	for i, v := range vs {
		all = append(all, test(v, others[i])...)
	}
	return all
}

// Falling tests that each value is below the one before.
func (vs Values) Falling() Test { return vs[1:].Pairs(Less, vs) }

// Between tests that every value lies from low to high.
func (vs Values) Between(low, high float64) Test {
	return Each(vs, func(v Value) Test { return Between(v, low, high) })
}

// With combines each value with the one in the same place of others, as by [Value.Minus].
func (vs Values) With(f func(a, b Value) Value, others Values) Values {
	combined := make(Values, len(vs))
	for i, v := range vs {
		combined[i] = f(v, others[i])
	}
	return combined
}

// Times multiplies each value by a constant.
func (vs Values) Times(k float64) Values { return Map(vs, func(v Value) Value { return v.Times(k) }) }

// Top returns the place of the first value that is furthest from zero.
func (vs Values) Top() (top int) {
	for i, v := range vs {
		if !vs[top].Exists() || math.Abs(v.Mean) > math.Abs(vs[top].Mean) {
			top = i
		}
	}
	return top
}

// Largest returns that value, to quote as evidence.
func (vs Values) Largest() Value { return append(slices.Clip(vs), Missing())[vs.Top()] }

// String lists the values as a sentence does.
func (vs Values) String() string { return notation.And(Map(vs, Value.String)) }

// Percent lists them as percentages.
func (vs Values) Percent() string { return notation.And(Map(vs, Value.Percent)) }
