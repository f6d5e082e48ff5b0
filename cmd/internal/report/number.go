package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Scale writes numbers of one unit for people.
type Scale struct {
	Unit    model.Unit
	Seconds bool // times are in seconds, so a handier unit may be picked
	// Rate, if it is known, is the unit in which rates were typed.
	Rate units.Unit
}

// Pick returns the unit to write x in, and how large it is.
func (s Scale) Pick(x float64) (suffix string, size float64) {
	x = math.Abs(x)
	switch {
	case !s.Seconds || s.Unit == model.Plain:
		return "", 1
	case s.Unit == model.Rate && s.Rate.Known():
		return s.Rate.Name, s.Rate.Apply(1)
	case s.Unit == model.Rate && x > 0 && x < 1.0/60:
		return "/h", 1.0 / 3600
	case s.Unit == model.Rate:
		return "/s", 1
	case s.Unit == model.SquaredTime:
		suffix, size = Scale{Unit: model.Time, Seconds: true}.Pick(math.Sqrt(x))
		return suffix + "²", size * size
	}
	suffix, size = figure.TimeUnit(x)
	return " " + suffix, size
}

// Number returns the cell of a computed value, which is empty for NaN.
func (s Scale) Number(x float64) figure.Cell {
	if math.IsNaN(x) {
		return figure.Cell{}
	}
	suffix, size := s.Pick(x)
	return numberCell(x, figure.Number(x/size).Text+suffix)
}

func numberCell(x float64, text string) figure.Cell {
	return figure.Cell{Text: text, Numeric: true, Value: x}
}

func countCell(n int) figure.Cell { return numberCell(float64(n), strconv.Itoa(n)) }

// Estimate returns the cell of a simulated value, rounded to the digits that its
// interval supports. A lopsided interval is shown by its ends. The cell of nil is empty.
func (s Scale) Estimate(e *sim.Estimate) figure.Cell {
	if e == nil {
		return figure.Cell{}
	}
	if !e.HasInterval() || e.HalfWidth() <= 1e-9*math.Abs(e.Value) {
		return s.Number(e.Value)
	}
	suffix, size := s.Pick(max(math.Abs(e.Value), e.HalfWidth()))
	value, low, high := e.Value/size, e.Low/size, e.High/size
	text := figure.Interval(value, low, high).Text + suffix
	switch {
	case value == 0 && low == 0:
		text = fmt.Sprintf("0 (at most %.2g%s)", high, suffix)
	case high-low < 1.4*e.HalfWidth()/size && high-low > 0.2*math.Abs(value):
		text = fmt.Sprintf("%s (%s to %s)%s", digits(value), digits(low), digits(high), suffix)
	}
	return figure.Cell{Text: text, Numeric: true, Value: e.Value, Low: e.Low, High: e.High}
}

// Roughly writes a number with its unit, to three digits.
func (s Scale) Roughly(x float64) string {
	suffix, size := s.Pick(x)
	return notation.Numbers(units.Round(x/size, 3)).String() + suffix
}

// digits rounds to two significant digits.
func digits(x float64) string { return notation.Numbers(units.Round(x, 2)).String() }

// Param writes a parameter's value, with its unit if it has one.
func (s Scale) Param(v notation.Value) string {
	one := func(x float64) string {
		suffix, size := s.Pick(x)
		if x /= size; x != math.Trunc(x) {
			x = units.Round(x, 7)
		}
		return notation.Numbers(x).String() + strings.TrimSpace(suffix)
	}
	entries := slices.Clone(v.Texts)
	if v.Dists != nil {
		s.Unit = model.Time
	}
	for i, d := range v.Dists {
		entries[i] = d.Spell(one)
	}
	for _, x := range v.Numbers {
		entries = append(entries, one(x))
	}
	if entries == nil {
		return v.String()
	}
	return strings.Join(entries, ",")
}

// Percent writes a relative error, with its sign.
func Percent(x float64) string {
	switch size := math.Abs(100 * x); {
	case size >= 1e5:
		return fmt.Sprintf("%+.1e%%", 100*x)
	case size >= 100:
		return fmt.Sprintf("%+.0f%%", 100*x)
	case size < 0.05:
		return "0.0%"
	}
	return fmt.Sprintf("%+.1f%%", 100*x)
}

// count writes a large number in words that read at a glance.
func count(n int64) string {
	switch {
	case n >= 999_500_000:
		return fmt.Sprintf("%.3g billion", float64(n)/1e9)
	case n >= 1_000_000:
		return fmt.Sprintf("%.3g million", float64(n)/1e6)
	}
	return strconv.FormatInt(n, 10)
}
