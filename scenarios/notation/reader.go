// Package notation reads values as users write them in flags and files: numbers, times, rates,
// distributions, schedules, sweeps, and the names of data files.
//
// It is public only because the command imports it, and later releases may change it.
package notation

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A Setting is a parameter's name and its value, as typed.
type Setting struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// A Reader reads the values of one configuration. It sees them all, so that it can
// refuse a mix of bare numbers and units. The zero Reader is ready.
type Reader struct {
	Files Files
	// Dir is the folder that relative paths start from; "" is the working one.
	Dir string
	// Label names the value that is being read, for a message that compares it with a later one.
	Label string

	// Inputs lists the files that values named; Notes and Warnings come from them.
	Inputs, Notes, Warnings []string
	// LastChange is the latest time in any schedule that was read.
	LastChange float64

	withUnit, bare string // the first value of each sort
	seconds        bool
	shared         map[string]*sharedFile // by name
	rateUnit       units.Unit
}

// Seconds reports whether times were given with units, and so are in seconds.
func (r *Reader) Seconds() bool { return r.seconds || r.withUnit != "" }

// Time reads a time, such as 0.4 or 20ms.
func (r *Reader) Time(text string) (float64, error) { return r.Quantity(units.Time, text) }

// Rate reads a rate, such as 0.9 or 500/s.
func (r *Reader) Rate(text string) (float64, error) { return r.Quantity(units.Rate, text) }

// Quantity reads a number of the given unit. A second moment is a bare number.
func (r *Reader) Quantity(unit units.Kind, text string) (float64, error) {
	x, _, err := r.quantity(unit, text)
	return x, err
}

// quantity also returns the unit that was typed.
func (r *Reader) quantity(unit units.Kind, text string) (float64, units.Unit, error) {
	want, example := units.Time, "time; write one like 0.4 or 20ms"
	if unit == units.Rate {
		want, example = units.Rate, "rate; write one like 0.9 or 500/s"
	} else if unit != units.Time {
		x, err := ParseNumber(text)
		return x, units.Unit{}, err
	}
	q, err := units.Parse(text, want)
	switch {
	case err != nil:
		return 0, q.Unit, err
	case q.Suffix != "" && q.Unit.Kind != want:
		return 0, q.Unit, fmt.Errorf("%q is not a %s", text, example)
	case q.Amount.Sign() == 0: // the same in every unit
		return 0, q.Unit, nil
	}
	// A flag overrides a file, and the parameters are read before the run's controls.
	if q.Unit.Kind == units.Rate && (r.rateUnit == units.Unit{} || r.Label == "--arrival-rate") {
		r.rateUnit = q.Unit
	}
	return q.Float(), q.Unit, r.saw(text, q.Unit.Known())
}

// RateUnit returns the unit in which rates were typed, to show them in. It is the zero
// Unit if none was.
func (r *Reader) RateUnit() units.Unit { return r.rateUnit }

func (r *Reader) note(texts ...string) { r.Notes = with(r.Notes, texts...) }

// with appends to a list what is not in it yet.
func with(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// saw records a time or a rate, and refuses it if the others are of the other sort.
func (r *Reader) saw(text string, hasUnit bool) error {
	first := &r.bare
	if hasUnit {
		first = &r.withUnit
	}
	if *first == "" {
		*first = strings.TrimSpace(r.Label + " " + text)
	}
	if r.bare != "" && r.withUnit != "" {
		return fmt.Errorf("%s has a unit and %s has none; %w", r.withUnit, r.bare, ErrMixedUnits)
	}
	return nil
}

// ErrMixedUnits marks times and rates of which only some have a unit.
var ErrMixedUnits = errors.New("give every time and rate a unit (20ms, 500/s), or none")

// ParseNumber reads a decimal, a fraction or a percentage.
func ParseNumber(text string) (float64, error) {
	q, err := units.Parse(text, units.Plain)
	if err != nil {
		return 0, err
	}
	if q.Unit.Known() {
		return 0, fmt.Errorf("%q has a unit, but a plain number is needed", text)
	}
	return q.Float(), nil
}

// ParseInt reads a whole number, which may be written like 1e6.
func ParseInt(text string) (int, error) {
	q, err := units.Parse(text, units.Plain)
	switch {
	case err != nil:
		return 0, err
	case q.Suffix != "" || !q.Amount.IsInt():
		return 0, fmt.Errorf("%q is not a whole number", text)
	case q.Amount.Num().BitLen() > 62:
		return 0, fmt.Errorf("%q is too large", text)
	}
	return int(q.Amount.Num().Int64()), nil
}

// List reads entries that commas separate.
func List[T any](text string, parse func(string) (T, error)) (list []T, err error) {
	for entry := range strings.SplitSeq(text, ",") {
		x, err := parse(entry)
		if err != nil {
			return nil, err
		}
		list = append(list, x)
	}
	return list, nil
}

// Suggest returns the known word that a mistyped one is nearest to, and whether any is near.
func Suggest(word string, known []string) (nearest string, ok bool) {
	least := len(word)/3 + 2
	for _, k := range known {
		a, b := strings.ToLower(word), strings.ToLower(k)
		distance := levenshtein.ComputeDistance(a[:min(len(a), 100)], b)
		if len(a) >= 3 && (strings.HasPrefix(b, a) || len(b) >= 3 && strings.HasPrefix(a, b)) {
			distance = min(distance, 2)
		}
		if distance < least {
			nearest, least = k, distance
		}
	}
	return nearest, nearest != ""
}

// Count writes a number of things, such as "1 row" or "2 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// And joins a list as a sentence does.
func And[T ~string](list []T) (text string) {
	for i, item := range list {
		switch {
		case i > 0 && i == len(list)-1:
			text += " and "
		case i > 0:
			text += ", "
		}
		text += string(item)
	}
	return text
}

// Hint returns the end of a message about a word that is not one of the known: the
// nearest, if one is near, or else a list of them.
func Hint(word string, known []string) string {
	const mostListed = 24
	switch nearest, ok := Suggest(word, known); {
	case ok:
		return fmt.Sprintf("; did you mean %q?", nearest)
	case len(known) == 0:
		return ""
	case len(known) > mostListed:
		known = append(known[:mostListed:mostListed], "...")
	}
	return "; choose from " + strings.Join(known, ", ")
}
