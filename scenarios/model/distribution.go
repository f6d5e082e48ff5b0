package model

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A family is a distribution as the command line spells it.
type family struct {
	name, key, example string
	build              func(mean, shape float64) dist.Dist
}

var families = []family{
	{"exp", "", "", func(mean, _ float64) dist.Dist { return dist.Exponential(mean) }},
	{"det", "", "", func(mean, _ float64) dist.Dist { return dist.Deterministic(mean) }},
	{"erlang", "k", "4", func(mean, k float64) dist.Dist { return dist.Erlang(mean, int(min(k, 1e9))) }},
	{"gamma", "scv", "0.4", dist.Gamma},
	{"hyperexp", "scv", "10", dist.Hyperexponential},
	{"lognormal", "scv", "2", dist.Lognormal},
	{"weibull", "shape", "0.7", dist.Weibull},
	{"pareto", "shape", "2.5", dist.Pareto},
	{"uniform", "spread", "0.5", dist.Uniform},
}

func (f family) usage() string {
	if f.key == "" {
		return f.name + ":1"
	}
	return f.name + ":1:" + f.key + "=" + f.example
}

// Distributions returns an example of each distribution that Dist reads.
func Distributions() (examples []string) {
	for _, f := range families {
		examples = append(examples, f.usage())
	}
	return append(examples, "empirical:FILE")
}

// Dist reads a distribution: NAME:MEAN[:key=value], empirical:FILE, or a bare time,
// which is exponential with that mean.
func (r *Reader) Dist(text string) (dist.Dist, error) {
	text = strings.TrimSpace(text)
	name, rest, named := strings.Cut(text, ":")
	if !named && (quantityPattern.MatchString(text) || text == "") {
		name, rest = "exp", text
	}
	name = strings.ToLower(name)
	if name == "empirical" {
		return r.empirical(rest)
	}
	var names []string
	for _, f := range families {
		if names = append(names, f.name); f.name == name {
			return r.member(f, rest)
		}
	}
	return dist.Dist{}, fmt.Errorf("%q is neither a time nor a distribution%s", name, Suggest(name, append(names, "empirical")))
}

// member reads what follows a family's name.
func (r *Reader) member(f family, text string) (d dist.Dist, err error) {
	meanText, option, hasOption := strings.Cut(text, ":")
	mean, err := r.Time(meanText)
	if err != nil {
		return d, fmt.Errorf("the mean of %s: %w", f.name, err)
	}
	key, shapeText, _ := strings.Cut(option, "=")
	shape := 0.0
	switch {
	case f.key == "" && hasOption:
		return d, fmt.Errorf("%s takes only a mean, as in %s", f.name, f.usage())
	case f.key == "":
	case !strings.EqualFold(strings.TrimSpace(key), f.key) || strings.Contains(shapeText, ":"):
		return d, fmt.Errorf("%s takes a mean and %s, as in %s", f.name, f.key, f.usage())
	default:
		if shape, err = ParseNumber(shapeText); err != nil {
			return d, fmt.Errorf("the %s of %s: %w", f.key, f.name, err)
		}
		if f.key == "k" && shape != math.Trunc(shape) {
			return d, fmt.Errorf("erlang needs a whole k, not %g; gamma takes any SCV", shape)
		}
	}
	d = f.build(mean, shape)
	return d, d.Err()
}

func (r *Reader) empirical(name string) (d dist.Dist, err error) {
	if name == "" {
		return d, errors.New("empirical needs a file, as in empirical:latency.csv")
	}
	if r.Files.Durations == nil {
		return d, errNoFiles
	}
	measured, err := r.Files.Durations(r.Path(name))
	if err != nil {
		return d, err
	}
	r.Notes, r.Warnings = append(r.Notes, measured.Notes...), append(r.Warnings, measured.Warnings...)
	d = dist.Empirical(name, measured.Values)
	return d, errors.Join(d.Err(), r.saw("empirical:"+name, measured.Seconds))
}
