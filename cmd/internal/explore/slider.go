package explore

import (
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

const (
	sliderSteps = 50
	curveSteps  = 16
)

// A scale is the numbers that a value can be moved over, with the text that stays around them:
// "lognormal:", 20, "ms" and ":scv=2".
type scale struct {
	family, unit, shape string
	value, top          float64
	whole               bool
	param               *model.Param // for its range; may be nil
}

// scaleOf returns the scale of a value, if it has one number to move.
func scaleOf(a axis) (sc scale, ok bool) {
	amount, kind := a.text, units.Plain
	if family, rest, isDistribution := strings.Cut(a.text, ":"); isDistribution {
		amount, _, _ = strings.Cut(rest, ":")
		sc.family, sc.shape = family+":", rest[len(amount):]
	}
	if a.param != nil {
		kind, sc.whole = a.param.Unit, a.param.Form == "N" || a.param.Form == "N,N"
	}
	q, err := units.Parse(amount, kind)
	if err != nil || strings.Contains(a.text, ",") || sc.family == "empirical:" {
		return sc, false
	}
	sc.value, _ = q.Amount.Float64()
	sc.unit, sc.top = q.Suffix, 2*sc.value
	if !q.Unit.Known() {
		sc.param = a.param
	}
	switch {
	case sc.whole:
		sc.top = max(sc.top, 10)
	case sc.value <= 0 || sc.param != nil && sc.unit == "" && sc.param.Allows(1) && !sc.param.Allows(1.01):
		sc.top = 1
	}
	return sc, true
}

func (sc scale) text(x float64) string { return sc.family + number(x) + sc.unit + sc.shape }

// steps returns at most about n round numbers, evenly spaced from near 0 to the top.
func (sc scale) steps(n int) (numbers []float64, step float64) {
	step = roundUp(sc.top / float64(n))
	if sc.whole {
		step = max(step, 1)
	}
	size := 1.0
	if sc.unit == "%" {
		size = 0.01
	}
	for i := 1.0; i <= float64(n) && i*step <= sc.top*1.000001; i++ {
		if sc.param == nil || sc.param.Allows(units.Round(i*step*size, 12)) {
			numbers = append(numbers, i*step)
		}
	}
	return numbers, step
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is not below x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x*0.999999 {
			return factor * power
		}
	}
	return 10 * power
}

// number writes x without the noise of its arithmetic.
func number(x float64) string { return notation.Numbers(units.Round(x, 12)).String() }

// stops returns the texts at the stops of a value's slider, its own among them, or nil if it has none.
func stops(a axis) (texts []string) {
	sc, ok := scaleOf(a)
	if !ok {
		return nil
	}
	numbers, step := sc.steps(sliderSteps)
	numbers = slices.DeleteFunc(numbers, func(x float64) bool { return math.Abs(x-sc.value) < step/1000 })
	for _, x := range numbers {
		texts = append(texts, sc.text(x))
	}
	own, _ := slices.BinarySearch(numbers, sc.value)
	return slices.Insert(texts, own, a.text)
}

// suggestValues returns values for a curve around the present one, or "" if it has none to go by.
// It leaves out those that the model refuses, such as fewer servers than a job needs.
func suggestValues(a axis, refuses func(text string) bool) string {
	sc, ok := scaleOf(a)
	switch {
	case a.param != nil && a.param.Form == "":
		return "false,true"
	case a.param != nil && a.param.Choices != nil:
		return strings.Join(slices.DeleteFunc(slices.Clone(a.param.Choices), refuses), ",")
	case !ok:
		return ""
	case !sc.whole && sc.top == 2*sc.value:
		sc.top = 1.5 * sc.value // a load of twice the present one is seldom stable
	}
	numbers, step := sc.steps(curveSteps)
	numbers = slices.DeleteFunc(numbers, func(x float64) bool { return refuses(sc.text(x)) })
	if len(numbers) < 2 {
		return ""
	}
	text := number(numbers[0]) + sc.unit + ".." + number(numbers[len(numbers)-1]) + sc.unit
	if step == 1 && !strings.Contains(sc.unit, "/") {
		return text
	}
	return text + ":" + number(step) + sc.unit
}
