package compile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// A Quantity is what a name in a formula stands for.
type Quantity string

// The quantities. The first five are the state of the network, and the rest are of one job or one copy.
const (
	StationJobs  Quantity = "STATION.jobs"
	StationQueue Quantity = "STATION.queue_length"
	PoolInUse    Quantity = "POOL.in_use"
	PoolQueue    Quantity = "POOL.queue_length"
	Elapsed      Quantity = "elapsed"

	Jobs     Quantity = "jobs"
	Size     Quantity = "size"
	Now      Quantity = "now"
	Began    Quantity = "began"
	Priority Quantity = "priority"
)

var state = []Quantity{StationJobs, StationQueue, PoolInUse, PoolQueue, Elapsed}

// A Variable is a name in a formula whose value changes during a run.
type Variable struct {
	Quantity
	Part  int // the number of its station or pool
	place int // among the formula's names
}

// A Formula is a checked formula.
type Formula struct {
	Text      string
	Variables []Variable

	setting string
	parsed  *formula.Formula
	numbers []float64 // for each of its names: the value of a constant, or room for that of a variable
	result  result
}

// Uses reports whether the formula depends on a quantity.
func (f *Formula) Uses(q Quantity) bool {
	return slices.ContainsFunc(f.Variables, func(v Variable) bool { return v.Quantity == q })
}

// A result is what a formula must give.
type result struct {
	allowed string
	low     float64
	high    float64
}

var (
	anyNumber   = result{"finite", -math.MaxFloat64, math.MaxFloat64}
	probability = result{"from 0 to 1", 0, 1}
	positive    = result{"above 0", math.SmallestNonzeroFloat64, math.MaxFloat64}
	nonNegative = result{"0 or more", 0, math.MaxFloat64}
)

// formula checks the formula of a setting, which may use the given quantities. It returns nil for an empty one.
func (g *Graph) formula(text spec.Formula, setting string, gives result, uses ...Quantity) (*Formula, error) {
	if text == "" {
		return nil, nil
	}
	parsed, err := formula.Parse(string(text))
	if err != nil {
		return nil, model.Errorf(setting, "%w", err)
	}
	f := &Formula{Text: parsed.String(), setting: setting, parsed: parsed, result: gives}
	known := g.variables(uses)
	err = parsed.CheckNames(func(name string) error {
		number, isConstant := g.Numbers[name]
		v, isVariable := known[name]
		switch {
		case isVariable:
			v.place = len(f.numbers)
			f.Variables = append(f.Variables, v)
		case !isConstant:
			return formula.Unknown(name, slices.Concat(slices.Sorted(maps.Keys(known)), slices.Sorted(maps.Keys(g.Numbers))))
		}
		f.numbers = append(f.numbers, number)
		return nil
	})
	if err != nil {
		return nil, model.Errorf(setting, "%w", err)
	}
	for _, v := range f.Variables {
		if v.Quantity == StationJobs || v.Quantity == StationQueue {
			g.Stations[v.Part].Watched = true
		}
	}
	return f, nil
}

// variables returns the names of some quantities.
func (g *Graph) variables(quantities []Quantity) map[string]Variable {
	named := map[string]Variable{}
	for _, q := range quantities {
		if count, ok := strings.CutPrefix(string(q), "STATION"); ok {
			for i, s := range g.Stations {
				named[s.Name+count] = Variable{Quantity: q, Part: i}
			}
		} else if count, ok := strings.CutPrefix(string(q), "POOL"); ok {
			for i, p := range g.Pools {
				named[p.Name+count] = Variable{Quantity: q, Part: i}
			}
		} else {
			named[string(q)] = Variable{Quantity: q}
		}
	}
	return named
}

// checkNumbers checks the names that formulas can use for numbers.
func (g *Graph) checkNumbers() error {
	for _, name := range slices.Sorted(maps.Keys(g.Numbers)) {
		parsed, err := formula.Parse(name)
		switch {
		case err != nil || !slices.Equal(parsed.Names(), []string{name}) || strings.Contains(name, "."):
			return model.Errorf("params."+name, "a formula could not use this name; keep to letters, digits and _")
		case slices.Contains([]Quantity{Elapsed, Jobs, Size, Now, Began, Priority}, Quantity(name)):
			return model.Errorf("params."+name, "already has a meaning in formulas; choose another name")
		}
	}
	return nil
}

// An Evaluator computes one formula, for one goroutine.
type Evaluator struct {
	*Formula
	evaluator *formula.Evaluator
	numbers   []float64
}

// Evaluator returns a new evaluator of the formula.
func (f *Formula) Evaluator() *Evaluator {
	return &Evaluator{Formula: f, evaluator: f.parsed.Evaluator(), numbers: slices.Clone(f.numbers)}
}

// Value computes the formula from the values of its variables, and allocates nothing. A
// result that is out of range is an error of the setting, which gives those values.
func (e *Evaluator) Value(read func(Variable) float64) (float64, error) {
	for _, v := range e.Variables {
		e.numbers[v.place] = read(v)
	}
	x, err := e.evaluator.Value(e.numbers)
	if err == nil && x >= e.result.low && x <= e.result.high {
		return x, nil
	}
	if err == nil {
		err = fmt.Errorf("must be %s, but %s is %g", e.result.allowed, e.Text, x)
	}
	var values []string
	for _, v := range e.Variables {
		values = append(values, fmt.Sprintf("%s = %g", e.parsed.Names()[v.place], e.numbers[v.place]))
	}
	if values != nil {
		err = fmt.Errorf("%w, where %s", err, strings.Join(values, " and "))
	}
	return x, &model.ParamError{Param: e.setting, Field: e.setting, Err: err}
}

// At computes a formula that has at most one variable.
func (e *Evaluator) At(x int) (float64, error) {
	return e.Value(func(Variable) float64 { return float64(x) })
}
