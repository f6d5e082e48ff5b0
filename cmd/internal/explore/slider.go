package explore

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

const (
	sliderSteps = 50
	curveSteps  = 16
)

var (
	// leading splits a value around its first number: "lognormal:", "20", "ms" and ":scv=2".
	leading = regexp.MustCompile(`^([a-z]+:)?(\d*\.?\d+(?:e[+-]?\d+)?(?:/\d*\.?\d+\b)?)([^:,=]*)(:[^,]*)?$`)
	scvOf   = regexp.MustCompile(`^[^,]*:scv=([\d.]+)[^,]*$`)
	// wholeKeys end the names of a network's settings that are whole numbers.
	wholeKeys = []string{"servers", "size", "limit", "population", "attempts", "priority", "copies", "repeat", "batch", "replicas"}
)

// A scale is the numbers that a setting can be moved over, with the text that stays around them.
type scale struct {
	family, unit, rest string
	value, top         float64
	whole              bool
	param              *model.Param // for its range; may be nil
}

// scaleOf returns the scale of a setting's text, if it has one number to move.
func (e *Explorer) scaleOf(s notation.Setting) (scale, bool) {
	parts := leading.FindStringSubmatch(s.Text)
	if parts == nil || parts[1] == "empirical:" {
		return scale{}, false
	}
	value, err := notation.ParseNumber(parts[2])
	if err != nil {
		return scale{}, false
	}
	sc := scale{family: parts[1], unit: parts[3], rest: parts[4], value: value, top: 2 * value}
	key := s.Name[strings.LastIndex(s.Name, ".")+1:]
	p := e.model.Flags().Lookup(s.Name)
	if p != nil && key != "scv" {
		sc.whole = p.Form == "N" || p.Form == "N,N"
		if sc.unit == "" || sc.unit == "%" {
			sc.param = p
		}
	} else {
		sc.whole = slices.Contains(wholeKeys, key) || s.Name == "seed"
	}
	switch {
	case sc.whole:
		sc.top = max(sc.top, 10)
	case strings.Contains(s.Name, ".next."):
		sc.top = 1
	case value == 0:
		sc.top = 1
	}
	return sc, true
}

// steps returns at most about n round numbers, evenly spaced from near 0 to the top.
func (sc scale) steps(n int) (numbers []float64, step float64) {
	step = roundUp(sc.top / float64(n))
	if sc.whole {
		step = max(step, 1)
	}
	for i := 1.0; i*step <= sc.top*1.000001; i++ {
		x, size := i*step, 1.0
		if sc.unit == "%" {
			size = 0.01
		}
		if sc.param == nil || sc.param.Allows(x*size) {
			numbers = append(numbers, x)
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
func number(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return notation.Numbers(rounded).String()
}

// stops returns the texts at the stops of a setting's slider, its own among them.
func (e *Explorer) stops(s notation.Setting) []string {
	sc, ok := e.scaleOf(s)
	if !ok {
		return nil
	}
	numbers, step := sc.steps(sliderSteps)
	var below, above []string
	for _, x := range numbers {
		text := sc.family + number(x) + sc.unit + sc.rest
		if x < sc.value-step/1000 {
			below = append(below, text)
		} else if x > sc.value+step/1000 {
			above = append(above, text)
		}
	}
	return slices.Concat(below, []string{s.Text}, above)
}

// sliders returns the stops of each control that has a number to move.
func (e *Explorer) sliders(v values) map[string][]string {
	sliders := map[string][]string{}
	for _, c := range e.controls {
		stops := e.stops(notation.Setting{Name: c.Name, Text: c.text(v)})
		if len(stops) > 1 && !c.Locked && c.Name != "precision" {
			sliders[c.Name] = stops
		}
	}
	return sliders
}

// suggestValues returns values for a curve around a setting, or "" if it has none to go by.
// It leaves out the numbers that the model refuses, such as fewer servers than a job needs.
func (e *Explorer) suggestValues(s notation.Setting, refuses func(text string) bool) string {
	if c := e.control(s.Name); c != nil && c.Switch {
		return "false,true"
	} else if c != nil && c.Choices != nil {
		return strings.Join(c.Choices, ",")
	}
	sc, ok := e.scaleOf(s)
	if !ok {
		return ""
	}
	if !sc.whole && sc.top == 2*sc.value {
		sc.top = 1.5 * sc.value // a load of twice the present one is seldom stable
	}
	numbers, step := sc.steps(curveSteps)
	numbers = slices.DeleteFunc(numbers, func(x float64) bool { return refuses(sc.family + number(x) + sc.unit + sc.rest) })
	if len(numbers) < 2 {
		return ""
	}
	text := number(numbers[0]) + sc.unit + ".." + number(numbers[len(numbers)-1]) + sc.unit
	if step == 1 && !strings.Contains(sc.unit, "/") {
		return text
	}
	return text + ":" + number(step) + sc.unit
}
