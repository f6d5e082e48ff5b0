package file

import (
	"errors"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// flagsOf returns the settings of one part.
func flagsOf(declare func(*model.Flags)) *model.Flags {
	flags := new(model.Flags)
	declare(flags)
	return flags
}

func keysOf(flags *model.Flags) (keys []string) {
	for _, p := range flags.Params() {
		keys = append(keys, p.Name)
	}
	return keys
}

func declares(flags *model.Flags, key string) bool {
	p := flags.Lookup(key)
	return p != nil && p.Name == key
}

// asMeant spells out a bare timeout, which unlike any other bare time is a fixed one.
func asMeant(key, text string) string {
	if key == "timeout" && units.IsNumeric(strings.TrimSpace(text)) {
		return "det:" + text
	}
	return text
}

// set reads the text of one declared setting, and leaves the others as they are.
func set(r *notation.Reader, flags *model.Flags, key, text string) (notation.Value, error) {
	values, err := flags.Read(r, []notation.Setting{{Name: key, Text: text}})
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		err = fault.Err
	}
	return values[key], err
}

// anyQuantity reads a plain number, or a time or a rate with its unit.
func anyQuantity(r *notation.Reader, text string) (float64, error) {
	q, err := units.Parse(text, units.Plain)
	if err != nil {
		return 0, err
	}
	return r.Quantity(q.Unit.Kind, text)
}
