package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Flags bind named parameters to the fields of a struct, as package flag does.
type Flags struct {
	params []*Param
	groups []group
	offers func() []Offer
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
		return Plain, false
	case at.key != "":
		return p.partUnit(at.key)
	}
	return p.Unit, true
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

// Number declares a plain number.
func (f *Flags) Number(field *float64, name, meaning string) *Param {
	return f.quantity(field, Plain, name, "X", meaning)
}

// Time declares a time.
func (f *Flags) Time(field *float64, name, meaning string) *Param {
	return f.quantity(field, Time, name, "TIME", meaning)
}

// Rate declares a rate.
func (f *Flags) Rate(field *float64, name, meaning string) *Param {
	return f.quantity(field, Rate, name, "RATE", meaning)
}

func (f *Flags) quantity(field *float64, unit Unit, name, form, meaning string) *Param {
	p := f.Func(name, form, meaning, func(r *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = r.Quantity(unit, text)
		return notation.Numbers(*field), err
	})
	p.Unit = unit
	p.field = field
	p.current = func() ([]float64, bool, error) { return []float64{*field}, *field == 0, nil }
	return p
}

// Int declares a whole number.
func (f *Flags) Int(field *int, name, meaning string) *Param {
	p := f.Func(name, "N", meaning, func(_ *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = notation.ParseInt(text)
		return notation.Numbers(float64(*field)), err
	})
	p.field = field
	p.current = func() ([]float64, bool, error) { return []float64{float64(*field)}, *field == 0, nil }
	return p.Range(1, math.Inf(1))
}

// Dist declares a distribution of times.
func (f *Flags) Dist(field *dist.Dist, name, meaning string) *Param {
	p := f.Arrivals(field, name, meaning)
	p.current = func() ([]float64, bool, error) {
		return []float64{field.Mean()}, field.IsZero(), independent(*field)
	}
	return p
}

// Arrivals declares the time between arrivals, which may also be mmpp. The model's
// methods must ask it whether it [dist.Dist.IsCorrelated].
func (f *Flags) Arrivals(field *dist.Dist, name, meaning string) *Param {
	p := f.Func(name, "DIST", meaning, func(r *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = r.Arrivals(text)
		return notation.Dists(*field), err
	})
	p.Unit = Time
	p.field = field
	p.current = func() ([]float64, bool, error) { return []float64{field.Mean()}, field.IsZero(), field.Err() }
	p.dists = func() []dist.Dist { return []dist.Dist{*field} }
	return p
}

// independent says why d is not a valid distribution of independent draws.
func independent(d dist.Dist) error {
	if d.IsCorrelated() {
		return notation.ErrCorrelated
	}
	return d.Err()
}

// Bool declares a switch.
func (f *Flags) Bool(field *bool, name, meaning string) *Param {
	p := f.Func(name, "", meaning, func(_ *notation.Reader, text string) (v notation.Value, err error) {
		if *field, err = strconv.ParseBool(text); err != nil {
			err = fmt.Errorf("must be true or false, not %q", text)
		}
		return notation.Value{On: *field}, err
	})
	p.field = field
	p.current = func() ([]float64, bool, error) { return nil, !*field, nil }
	return p
}

// Trace declares a log of jobs to replay.
func (f *Flags) Trace(field **Trace, name, meaning string) *Param {
	p := f.Func(name, "FILE", meaning, func(r *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = r.Trace(text)
		return notation.Texts(text), err
	})
	p.field = field
	p.current = func() (_ []float64, zero bool, err error) {
		if *field == nil {
			err = errors.New("no trace given")
		}
		return nil, *field == nil, err
	}
	return p
}

// Choice declares one of a few words. The first is the default.
func Choice[T ~string](f *Flags, field *T, name, meaning string, choices ...T) *Param {
	p := f.Func(name, "NAME", meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
		*field = T(strings.ToLower(strings.TrimSpace(text)))
		return notation.Texts(string(*field)), nil
	})
	for _, c := range choices {
		p.Choices = append(p.Choices, string(c))
	}
	p.field = field
	p.current = func() (_ []float64, zero bool, err error) {
		if !slices.Contains(choices, *field) {
			err = fmt.Errorf("there is no %s %q%s", name, *field, notation.Hint(string(*field), p.Choices))
		}
		return nil, *field == "", err
	}
	return p.Default(p.Choices[0])
}

// Numbers declares a plain number for each class.
func (f *Flags) Numbers(field *[]float64, name, meaning string) *Param {
	return declareList(f, field, name, "X,X", meaning, notation.ParseNumber)
}

// Ints declares a whole number for each class.
func (f *Flags) Ints(field *[]int, name, meaning string) *Param {
	return declareList(f, field, name, "N,N", meaning, notation.ParseInt).Range(1, math.Inf(1))
}

// Shares declares each class's share of the jobs. They must sum to 1.
func (f *Flags) Shares(field *[]float64, name, meaning string) *Param {
	p := f.Numbers(field, name, meaning).Range(0, 1)
	p.shares = true
	return p
}

func declareList[T int | float64](f *Flags, field *[]T, name, form, meaning string, parse func(string) (T, error)) *Param {
	numbers := func() (all []float64) {
		for _, x := range *field {
			all = append(all, float64(x))
		}
		return all
	}
	p := f.Func(name, form, meaning, func(_ *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = notation.List(text, parse)
		return notation.Numbers(numbers()...), err
	})
	p.field = field
	p.current = func() ([]float64, bool, error) { return numbers(), len(*field) == 0, needsEntries(len(*field)) }
	return p.PerClass()
}

// Dists declares a distribution of times for each class.
func (f *Flags) Dists(field *[]dist.Dist, name, meaning string) *Param {
	p := f.Func(name, "DIST,DIST", meaning, func(r *notation.Reader, text string) (v notation.Value, err error) {
		*field, err = notation.List(text, r.Dist)
		return notation.Dists(*field...), err
	})
	p.Unit = Time
	p.field = field
	p.current = func() (means []float64, zero bool, err error) {
		for _, d := range *field {
			means, err = append(means, d.Mean()), errors.Join(err, independent(d))
		}
		return means, len(means) == 0, errors.Join(err, needsEntries(len(means)))
	}
	p.dists = func() []dist.Dist { return *field }
	return p.PerClass()
}

func needsEntries(n int) error {
	if n == 0 {
		return errors.New("needs a value for each class")
	}
	return nil
}
