package model

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Flags bind named parameters to the fields of a struct, as package flag does.
type Flags struct {
	params []*Param
	groups []group
	offers func() []Offer
	parts  []func(*Flags)
	dotted func(r *notation.Reader, name, text string) (notation.Value, error)
}

// Params returns the parameters in the order of declaration.
func (f *Flags) Params() []*Param { return f.params }

// Lookup returns the parameter with a name, or nil. NAME.2 and NAME.scv find NAME.
func (f *Flags) Lookup(name string) *Param {
	p, _ := f.find(name)
	return p
}

// UnitOf returns the unit of a setting, such as service or service.scv, and whether
// there is such a setting.
func (f *Flags) UnitOf(name string) (Unit, bool) {
	p, at := f.find(name)
	switch {
	case p == nil:
		return f.unitOfPart(name)
	case at.key != "":
		return p.partUnit(at.key)
	}
	return p.Unit, true
}

// Parts gives the declarations whose keys end the [Flags.Dotted] settings, so that these have units too.
func (f *Flags) Parts(declarations ...func(*Flags)) { f.parts = declarations }

func (f *Flags) unitOfPart(name string) (Unit, bool) {
	keys := new(Flags)
	for _, declare := range f.parts {
		declare(keys)
	}
	for more := f.parts != nil; more; {
		_, name, more = strings.Cut(name, ".")
		if unit, ok := keys.UnitOf(name); ok && unit != Plain {
			return unit, true
		}
	}
	return Plain, false
}

// A part is what a name with dots picks from a parameter, as in service.2.scv.
type part struct {
	class int    // from 0, or -1 for every class
	key   string // of a distribution, or ""
}

var whole = part{class: -1}

func (f *Flags) find(name string) (*Param, part) {
	base, rest, dotted := strings.Cut(name, ".")
	i := slices.IndexFunc(f.params, func(p *Param) bool { return p.Name == base })
	if i < 0 {
		return nil, whole
	}
	p, at := f.params[i], whole
	if !dotted {
		return p, at
	}
	first, key, more := strings.Cut(rest, ".")
	if class, _ := strconv.Atoi(first); p.perClass && class > 0 {
		at.class, rest = class-1, key
		if !more {
			return p, at
		}
	}
	if _, known := p.partUnit(rest); known {
		at.key = rest
		return p, at
	}
	return nil, whole
}

// Func declares a parameter that read parses and stores. The model checks its value.
func (f *Flags) Func(name, form, meaning string, read func(r *notation.Reader, text string) (notation.Value, error)) *Param {
	p := &Param{Name: name, Form: form, Meaning: meaning, open: true, high: math.Inf(1), read: read}
	f.params = append(f.params, p)
	return p
}

// Dotted takes the settings like cpu.servers that name no parameter. They are read
// after all the parameters.
func (f *Flags) Dotted(read func(r *notation.Reader, name, text string) (notation.Value, error)) {
	f.dotted = read
}

// OneOf says that exactly one of the named parameters must be given.
func (f *Flags) OneOf(names ...string) { f.groups = append(f.groups, group{names, true}) }

// AnyOf says that at least one of the named parameters must be given.
func (f *Flags) AnyOf(names ...string) { f.groups = append(f.groups, group{names, false}) }

// Rivals returns the parameters that [Flags.OneOf] or [Param.ReplacedBy] forbids beside the named one.
func (f *Flags) Rivals(name string) (rivals []string) {
	for _, g := range f.groups {
		if g.exclusive && slices.Contains(g.names, name) {
			rivals = append(rivals, g.names...)
		}
	}
	for _, p := range f.params {
		if p.replacedBy != "" && (p.Name == name || p.replacedBy == name) {
			rivals = append(rivals, p.Name, p.replacedBy)
		}
	}
	return slices.DeleteFunc(rivals, func(rival string) bool { return rival == name })
}

// A group is some parameters of which one must be given.
type group struct {
	names     []string
	exclusive bool // no more than one may be
}
