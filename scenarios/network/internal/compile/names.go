package compile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Kind is what a name stands for.
type Kind string

// Classes, stations, pools and named steps share one space of names.
const (
	ClassKind   Kind = "class"
	StationKind Kind = "station"
	PoolKind    Kind = "pool"
	StepKind    Kind = "step"
)

// A part is what has a name, and its number among those of its kind.
type part struct {
	kind   Kind
	number int
}

// KindOf returns what a name stands for, or "" if the network does not have it.
func (g *Graph) KindOf(name string) Kind { return g.parts[name].kind }

// Number returns the place of a class, a station or a pool in its list.
func (g *Graph) Number(name string) int { return g.parts[name].number }

// claim takes a name for a part of some kind, which is given by the setting.
func (g *Graph) claim(name string, kind Kind, number int, setting string) error {
	switch other, taken := g.parts[name]; {
	case name == "" || len(name) > spec.MaxNameSize || strings.ContainsFunc(name, unicode.IsControl):
		return model.Errorf(setting, "the name %.40q must be one line of 1 to %d bytes", name, spec.MaxNameSize)
	case taken && other.kind == kind:
		return model.Errorf(setting, "two are called %q", name)
	case taken:
		return model.Errorf(setting, "a %s and a %s are both called %q; their settings and metrics need different names",
			other.kind, kind, name)
	}
	g.parts[name] = part{kind, number}
	return nil
}

var errNoStations = model.Errorf("stations", "is required: a map from each station's name to its settings")

// findStation returns the number of the station that a setting names.
func (g *Graph) findStation(name, setting string) (int, error) {
	if g.KindOf(name) == StationKind {
		return g.Number(name), nil
	}
	if len(g.Stations) == 0 {
		return 0, errNoStations
	}
	if g.KindOf(name) == PoolKind {
		return 0, model.Errorf(setting, "%q is a pool, not a station; write {hold: %[1]s, steps: [...]}", name)
	}
	return 0, g.unknown(StationKind, name, setting)
}

// findClass returns the number of the class that a setting names.
func (g *Graph) findClass(name, setting string) (int, error) {
	if !g.HasClasses {
		return 0, model.Errorf(setting, "names the class %.60q, but the network has no classes", name)
	}
	if g.KindOf(name) == ClassKind {
		return g.Number(name), nil
	}
	return 0, g.unknown(ClassKind, name, setting)
}

// unknown returns the error of a setting that names no part of the right kind.
func (g *Graph) unknown(kind Kind, name, setting string) error {
	var names []string
	for known, p := range g.parts {
		if p.kind == kind {
			names = append(names, known)
		}
	}
	slices.SortFunc(names, func(a, b string) int { return g.Number(a) - g.Number(b) })
	return model.Errorf(setting, "unknown %s %.60q%s", kind, name, notation.Hint(name, names))
}
