package plotting

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A dimension is a swept parameter, and the place on an axis of each of its values.
type dimension struct {
	name   string
	axis   figure.Axis
	places map[string]float64
	sorted []float64
	labels map[float64]string // of the places

	setting string // that takes a number along the axis, such as service.scv
	suffix  string // the unit that the number then needs
}

func (d dimension) place(p *validation.Point) float64 { return d.places[p.Params[d.name].String()] }

func (d dimension) isNumeric() bool { return d.axis.Categories == nil }

// at returns the setting for a place on a numeric axis.
func (d dimension) at(x float64) notation.Setting {
	return notation.Setting{Name: d.setting, Text: notation.Numbers(x).String() + d.suffix}
}

func newDimension(v report.View, name string) dimension {
	d := dimension{name: name, setting: name, places: map[string]float64{}, labels: map[float64]string{}}
	var values []notation.Value
	for _, p := range v.Points {
		value := p.Params[name]
		if _, seen := d.places[value.String()]; !seen {
			d.places[value.String()] = 0
			values = append(values, value)
		}
	}
	xs, key, numeric := magnitudes(values)
	d.axis.Label = name
	if key != "" {
		d.setting, d.axis.Label = name+"."+key, name+", "+key
	}
	for i, value := range values {
		x, label := float64(i), v.ParamScale(name).Param(value)
		if numeric {
			x = xs[i]
		} else {
			d.axis.Categories = append(d.axis.Categories, label)
		}
		if key != "" {
			label = v.ParamScale(d.setting).Param(notation.Numbers(x))
		}
		d.places[value.String()], d.labels[x] = x, label
	}
	d.sorted = slices.Compact(slices.Sorted(maps.Values(d.places)))
	if !numeric {
		return d
	}
	d.axis.Log = geometric(d.sorted)
	scale := v.ParamScale(d.setting)
	if key == "mean" {
		scale.Unit = model.Time
	}
	// Without units, the scale calls any parameter that it does not know a time.
	if scale.Seconds || scale.Unit == model.Rate || key == "mean" {
		d.axis.Unit = unitOf(scale)
	}
	if scale.Seconds {
		d.suffix = map[model.Unit]string{model.Time: "s", model.Rate: "/s"}[scale.Unit]
	}
	return d
}

// magnitudes returns the values as numbers. Distributions that differ in only one part,
// such as their mean or their SCV, give that part, and its key.
func magnitudes(values []notation.Value) (xs []float64, key string, ok bool) {
	var spelled [][]string
	for _, v := range values {
		if x, ok := v.Number(); ok {
			xs = append(xs, x)
		} else if len(v.Texts) == 1 {
			spelled = append(spelled, strings.Split(v.Texts[0], ":"))
		}
	}
	if len(xs) == len(values) {
		return xs, "", true
	}
	if len(spelled) != len(values) {
		return nil, "", false
	}
	for part := 1; part < len(spelled[0]); part++ {
		if xs, key, ok := differOnlyIn(spelled, part); ok {
			return xs, key, true
		}
	}
	return nil, "", false
}

// differOnlyIn returns the numbers in one part of distributions that are otherwise the same.
func differOnlyIn(spelled [][]string, part int) (xs []float64, key string, ok bool) {
	first := spelled[0]
	for _, parts := range spelled {
		if len(parts) != len(first) || !slices.Equal(parts[:part], first[:part]) || !slices.Equal(parts[part+1:], first[part+1:]) {
			return nil, "", false
		}
		name, number, keyed := strings.Cut(parts[part], "=")
		if !keyed {
			name, number = "mean", name
		}
		x, err := strconv.ParseFloat(number, 64)
		if err != nil || !keyed && part > 1 {
			return nil, "", false
		}
		xs, key = append(xs, x), name
	}
	return xs, key, true
}

// isWhole reports whether all of a dimension's values are whole numbers.
func (d dimension) isWhole() bool {
	return !slices.ContainsFunc(d.sorted, func(x float64) bool { return x != math.Trunc(x) })
}
