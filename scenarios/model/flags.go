package model

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Flags bind named parameters to the fields of a struct, as package flag does.
type Flags struct {
	params  []*Param
	classes *Param // that of [Flags.Classes], or nil
	groups  []group
	offers  func() []Offer
	parts   []func(*Flags)
	dotted  func(r *notation.Reader, name, text string) (notation.Value, error)
}

// Params returns the parameters in the order of declaration.
func (f *Flags) Params() []*Param { return f.params }

// Lookup returns the parameter with a name, or nil. NAME.2 and NAME.scv find NAME.
func (f *Flags) Lookup(name string) *Param {
	p, _ := f.find(name)
	return p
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

type (
	// A Setting is a parameter's name and its value, as typed.
	Setting = notation.Setting
	// A Reader reads the values of one configuration. The zero Reader is ready.
	Reader = notation.Reader
)

// Read sets the fields from settings, of which a later one overrides an earlier.
// It returns the values of those given and of those with defaults.
func (f *Flags) Read(r *notation.Reader, settings []notation.Setting) (map[string]notation.Value, error) {
	fromTable, err := f.readClasses(r, settings)
	if err != nil {
		return nil, err
	}
	texts, dotted, err := f.sort(slices.Concat(settings, fromTable))
	if err != nil {
		return nil, err
	}
	values := map[string]notation.Value{}
	for _, p := range f.params {
		given, replaced := texts[p.Name], texts[p.replacedBy] != nil
		if replaced && given != nil {
			return nil, conflict(p.Name, p.replacedBy)
		} else if given == nil && p.fallback != "" && !replaced {
			given = []string{p.fallback}
		}
		for _, text := range given {
			if values[p.Name], err = p.Set(r, text); err != nil {
				return nil, p.hintAtSweep(err, r, text)
			}
		}
	}
	if err := f.checkPresence(func(p *Param) bool { return texts[p.Name] != nil }, nil); err != nil {
		return nil, err
	}
	for _, s := range dotted {
		r.Label = s.Name
		switch p, at := f.find(s.Name); {
		case p == nil:
			values[s.Name], err = f.dotted(r, s.Name, s.Text)
		case at.key == "":
			values[s.Name] = values[p.Name].Entry(at.class)
		default:
			var x float64
			x, err = r.Quantity(at.unit, s.Text)
			values[s.Name] = notation.Numbers(x)
		}
		if r.Label = ""; err != nil {
			return nil, &ParamError{Param: s.Name, Err: err}
		}
	}
	for _, s := range fromTable { // a report names the file
		delete(values, s.Name)
	}
	return values, nil
}

func conflict(name, other string) error {
	return among(name, "cannot be given with --"+other+"; keep one")
}

// readClasses returns the settings that a table of classes stands for, if the settings name one.
func (f *Flags) readClasses(r *notation.Reader, settings []notation.Setting) (lists []notation.Setting, err error) {
	texts := map[string]string{}
	for _, s := range settings {
		texts[s.Name] = s.Text
	}
	file, given := texts["classes"]
	if !given || f.classes == nil {
		return nil, nil
	}
	for _, other := range []string{"need", "share", "service", "trace"} {
		if _, given := texts[other]; given {
			return nil, conflict(f.classes.Name, other)
		}
	}
	if lists, err = r.Classes(file); err != nil {
		return nil, &ParamError{Param: f.classes.Name, Err: err}
	}
	return lists, nil
}

// sort returns each parameter's texts, with class entries put in, and the settings
// whose names have a dot.
func (f *Flags) sort(settings []notation.Setting) (texts map[string][]string, dotted []notation.Setting, err error) {
	texts = map[string][]string{}
	for _, s := range settings {
		switch p, at := f.find(s.Name); {
		case p != nil && at == whole && p.repeats:
			texts[p.Name] = append(texts[p.Name], s.Text)
		case p != nil && at == whole:
			texts[p.Name] = []string{s.Text}
		case p != nil || f.dotted != nil && strings.Contains(s.Name, "."):
			dotted = append(dotted, s)
		default:
			var names []string
			for _, p := range f.params {
				names = append(names, p.Name)
				if p.holdsDists && strings.Contains(s.Name, ".") {
					names = append(names, p.Name+".mean", p.Name+".scv")
				}
			}
			return nil, nil, Errorf(s.Name, "there is no such parameter%s", notation.Hint(s.Name, names))
		}
	}
	for _, s := range dotted {
		if p, at := f.find(s.Name); p != nil {
			list, err := p.with(cmp.Or(strings.Join(texts[p.Name], ""), p.fallback), at, s.Text)
			if err != nil {
				return nil, nil, &ParamError{Param: s.Name, Err: err}
			}
			texts[p.Name] = []string{list}
		}
	}
	return texts, dotted, nil
}

// checkPresence applies Required and OneOf. An excused parameter may be absent.
func (f *Flags) checkPresence(given, excused func(*Param) bool) error {
	missing := func(p *Param) bool { return !given(p) && (excused == nil || !excused(p)) }
	for _, p := range f.params {
		if p.required && missing(p) {
			return Errorf(p.Name, "is required: %s", p.Meaning)
		}
	}
	for _, g := range f.groups {
		present := slices.DeleteFunc(slices.Clone(g.names), func(name string) bool { return !given(f.Lookup(name)) })
		if len(present) > 1 && g.exclusive {
			return conflict(present[0], present[1])
		} else if !slices.ContainsFunc(g.names, func(name string) bool { return !missing(f.Lookup(name)) }) {
			return among(g.names[0], "is required, or else --"+strings.Join(g.names[1:], " or --"))
		}
	}
	return nil
}
