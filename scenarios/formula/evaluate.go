package formula

import (
	"fmt"
	"math"
)

// maxSteps bounds the work of one evaluation. A step is one operation on one number.
const maxSteps = 5_000_000

// A value is one number, or else a list of none or several.
type value struct {
	number float64
	list   []float64 // nil for one number
}

func listOf(entries []float64) value {
	if len(entries) == 1 {
		return value{number: entries[0]}
	}
	return value{list: append([]float64{}, entries...)}
}

func (v value) len() int {
	if v.list == nil {
		return 1
	}
	return len(v.list)
}

// at returns entry i. One number goes with every entry.
func (v value) at(i int) float64 {
	if v.list == nil {
		return v.number
	}
	return v.list[i]
}

// A term is a compiled part of a formula.
type term func(*Evaluator) value

// An Evaluator computes one formula again and again, for one goroutine. It keeps the first
// error of an evaluation, so that terms need check none.
type Evaluator struct {
	formula   *Formula
	variables []value // in the order of Names
	item      float64 // that # stands for
	steps     float64
	err       error
}

// Evaluator returns a new evaluator of the formula.
func (f *Formula) Evaluator() *Evaluator {
	return &Evaluator{formula: f, variables: make([]value, len(f.names))}
}

// Value computes the formula from a number for each of its [Formula.Names], in that order.
// A condition gives 1 or 0. It allocates nothing, unless the formula builds a list or fails.
func (e *Evaluator) Value(numbers []float64) (float64, error) {
	for i := range e.variables {
		e.variables[i].number = numbers[i]
	}
	return e.evaluate()
}

// Value computes the formula once. The function gives each name's number, or its list of
// them. The result may be infinite only if one of those is.
func (f *Formula) Value(lookUp func(name string) []float64) (float64, error) {
	e := f.Evaluator()
	for i, w := range f.names {
		e.variables[i] = listOf(lookUp(w.text))
	}
	return e.evaluate()
}

func (e *Evaluator) evaluate() (float64, error) {
	e.steps, e.err = 0, nil
	result := e.formula.root(e)
	switch {
	case e.err != nil:
		return math.NaN(), e.err
	case result.list != nil:
		return math.NaN(), fmt.Errorf("the formula gives a list of %d numbers; take their sum(), or one of them", result.len())
	}
	return result.number + 0, nil // adding 0 turns -0 into 0
}

func (e *Evaluator) fail(at int, format string, args ...any) value {
	if e.err == nil {
		e.err = e.formula.errorAt(at, format, args...)
	}
	return value{number: math.NaN()}
}

// spend counts work, and reports whether the evaluation may go on.
func (e *Evaluator) spend(at int, steps float64) bool {
	if e.steps += steps; !(e.steps <= maxSteps) {
		e.fail(at, "the formula takes more than %d steps", maxSteps)
	}
	return e.err == nil
}

// one evaluates a term that must give one number.
func (e *Evaluator) one(at int, t term) float64 {
	v := t(e)
	if v.list != nil {
		v = e.fail(at, "one number is needed here, not a list of %d", v.len())
	}
	return v.number
}

// each computes a list entry by entry, as long as the lists among the operands.
func (e *Evaluator) each(at int, entry func(i int) float64, operands ...value) value {
	length := 1
	for _, v := range operands {
		if v.list != nil && length != 1 && v.len() != length {
			return e.fail(at, "these lists have %d and %d entries", length, v.len())
		} else if v.list != nil {
			length = v.len()
		}
	}
	entries := make([]float64, length)
	for i := 0; i < length && e.spend(at, 1); i++ {
		entries[i] = entry(i)
	}
	return listOf(entries)
}

// onEach applies an operation entry by entry, and from the left if there are more than two operands.
func (op *operation) onEach(at int, operands []term) term {
	left, right := operands[0], constant(0)
	if len(operands) > 1 {
		right = operands[len(operands)-1]
	}
	if len(operands) > 2 {
		left = op.onEach(at, operands[:len(operands)-1])
	}
	return func(e *Evaluator) value {
		a, b := left(e), right(e)
		if a.list == nil && b.list == nil {
			return value{number: op.apply(e, at, a.number, b.number)}
		}
		return e.each(at, func(i int) float64 { return op.apply(e, at, a.at(i), b.at(i)) }, a, b)
	}
}

// overList applies min or max to the entries of one list.
func (op *operation) overList(at int, operands []term) term {
	return func(e *Evaluator) value {
		v := operands[0](e)
		if v.len() == 0 {
			return e.fail(at, "the list is empty")
		}
		result := v.at(0)
		for _, x := range v.list {
			result = op.apply(e, at, result, x)
		}
		return value{number: result}
	}
}

func (op *operation) apply(e *Evaluator, at int, a, b float64) float64 {
	if e.steps++; op.steps != nil && !e.spend(at, max(0, op.steps(a))) {
		return math.NaN()
	} else if op.undefined != nil && op.undefined(a, b) {
		return e.fail(at, "%s", op.why).number
	}
	result := op.do(a, b)
	switch {
	case result-result == 0: // it is finite
	case math.IsNaN(result):
		e.fail(at, "this has no value for %g and %g", a, b)
	case !math.IsInf(a, 0) && !math.IsInf(b, 0):
		e.fail(at, "this is too large a number")
	}
	return result
}

func constant(x float64) term { return func(*Evaluator) value { return value{number: x} } }

// choice is a ? b : c. With one condition it evaluates only the branch taken, so the
// other may divide by zero.
func choice(at int, operands []term) term {
	return func(e *Evaluator) value {
		condition := operands[0](e)
		switch {
		case condition.list == nil && condition.number != 0:
			return operands[1](e)
		case condition.list == nil:
			return operands[2](e)
		}
		yes, no := operands[1](e), operands[2](e)
		pick := func(i int) float64 {
			if condition.at(i) != 0 {
				return yes.at(i)
			}
			return no.at(i)
		}
		return e.each(at, pick, condition, yes, no)
	}
}

// not, both and either are choices, so they too evaluate no more than they need.
func not(at int, operands []term) term {
	return choice(at, []term{operands[0], constant(0), constant(1)})
}

func both(at int, operands []term) term {
	return choice(at, []term{operands[0], binary["!="].onEach(at, operands[1:]), constant(0)})
}

func either(at int, operands []term) term {
	return choice(at, []term{operands[0], constant(1), binary["!="].onEach(at, operands[1:])})
}

// sum is sum(list), or sum(list, formula) with # for each entry.
func sum(at int, operands []term) term {
	return func(e *Evaluator) value {
		items := operands[0](e)
		outer, total := e.item, 0.0
		for i := 0; i < items.len() && e.spend(at, 1); i++ {
			x := items.at(i)
			if len(operands) > 1 {
				e.item = x
				x = e.one(at, operands[1])
			}
			total += x
		}
		e.item = outer
		if math.IsNaN(total) {
			return e.fail(at, "this sum has no value")
		}
		return value{number: total}
	}
}

// wholeNumbers is the range a..b.
func wholeNumbers(at int, operands []term) term {
	return func(e *Evaluator) value {
		from, to := e.one(at, operands[0]), e.one(at, operands[1])
		if from != math.Trunc(from) || to != math.Trunc(to) {
			return e.fail(at, "a range needs whole numbers, not %g and %g", from, to)
		}
		count := max(0, to-from+1)
		if !e.spend(at, count) {
			return value{number: math.NaN()}
		}
		entries := make([]float64, int(count))
		for i := range entries {
			entries[i] = from + float64(i)
		}
		return listOf(entries)
	}
}

// joined is [a, b, c].
func joined(at int, operands []term) term {
	return func(e *Evaluator) value {
		entries := make([]float64, len(operands))
		for i, operand := range operands {
			entries[i] = e.one(at, operand)
		}
		e.spend(at, float64(len(entries)))
		return listOf(entries)
	}
}

// entry is list[i].
func entry(at int, operands []term) term {
	return func(e *Evaluator) value {
		v, i := operands[0](e), e.one(at, operands[1])
		if !(i >= 0 && i < float64(v.len()) && i == math.Trunc(i)) {
			return e.fail(at, "the entries of this list are numbered from 0 to %d, not %g", v.len()-1, i)
		}
		return value{number: v.at(int(i))}
	}
}
