package plotting

import (
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A dimension is a swept parameter, and the place on an axis of each of its values.
type dimension struct {
	quantity
	axis   figure.Axis
	places map[string]float64
	sorted []float64
	labels map[float64]string // of the places

	setting string // that takes a number along the axis, such as service.scv
}

func (d dimension) place(p *validation.Point) float64 { return d.places[p.Params[d.name].String()] }

func (d dimension) isNumeric() bool { return d.axis.Categories == nil }

// at returns the setting for a place on a numeric axis.
func (d dimension) at(x float64) notation.Setting {
	s := notation.Setting{Name: d.setting, Text: notation.Numbers(x).String()}
	if d.scale.Seconds {
		s.Text += map[model.Unit]string{model.Time: "s", model.Rate: "/s"}[d.scale.Unit]
	}
	return s
}

func newDimension(v report.View, name string) dimension {
	d := dimension{quantity: quantity{name: name}, setting: name, places: map[string]float64{}, labels: map[float64]string{}}
	var values []notation.Value
	for _, p := range v.Points {
		value := p.Params[name]
		if _, seen := d.places[value.String()]; !seen {
			d.places[value.String()] = 0
			values = append(values, value)
		}
	}
	xs, part := magnitudes(values)
	if part != "" {
		d.setting, d.figure = name+"."+part, part
	}
	scale := v.ParamScale(d.setting)
	if part == "mean" {
		scale.Unit = model.Time
	}
	// Without units, the scale calls any parameter that it does not know a time.
	if xs != nil && (scale.Seconds || scale.Unit == model.Rate || part == "mean") {
		d.scale = scale
	}
	d.axis = d.quantity.axis()
	for i, value := range values {
		x, label := float64(i), v.ParamScale(name).Param(value)
		if xs == nil {
			d.axis.Categories = append(d.axis.Categories, label)
		} else if x = xs[i]; part != "" {
			label = scale.Param(notation.Numbers(x))
		}
		d.places[value.String()], d.labels[x] = x, label
	}
	d.sorted = slices.Compact(slices.Sorted(maps.Values(d.places)))
	d.axis.Log = xs != nil && geometric(d.sorted)
	return d
}

// magnitudes returns the values as numbers, or nil. Distributions that differ only in their
// mean or their SCV give that part, and its name.
func magnitudes(values []notation.Value) (xs []float64, part string) {
	var means, scvs []float64
	for _, v := range values {
		if x, ok := v.Number(); ok {
			xs = append(xs, x)
		} else if len(v.Dists) == 1 && len(values[0].Dists) == 1 {
			d, first := v.Dists[0], values[0].Dists[0]
			if d.WithMean(1).String() == first.WithMean(1).String() {
				means = append(means, d.Mean())
			}
			if d.Name() == first.Name() && d.Mean() == first.Mean() && d.SCV() < math.Inf(1) && !slices.Contains(scvs, d.SCV()) {
				scvs = append(scvs, d.SCV())
			}
		}
	}
	switch len(values) {
	case len(xs):
		return xs, ""
	case len(means):
		return means, "mean"
	case len(scvs):
		return scvs, "scv"
	}
	return nil, ""
}

// isWhole reports whether all of a dimension's values are whole numbers.
func (d dimension) isWhole() bool {
	return !slices.ContainsFunc(d.sorted, func(x float64) bool { return x != math.Trunc(x) })
}
