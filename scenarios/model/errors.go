package model

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A ParamError is a fault in a parameter's value. It matches analytic.ErrInput.
type ParamError struct {
	Param string // as a flag or a file names it: arrival-rate
	Field string // as Go does, if the value was set in Go: ArrivalRate
	Err   error

	format string
	args   []any
	inGo   error // Err, with fields in place of flags
}

// Errorf returns a *ParamError. The format may use %w. In it --NAME stands for another
// parameter, which a Go caller sees under the name of its field.
func Errorf(param, format string, args ...any) error {
	return &ParamError{Param: param, Err: fmt.Errorf(format, args...), format: format, args: args}
}

func (e *ParamError) Error() string {
	if e.Field != "" {
		return e.Field + ": " + cmp.Or(e.inGo, e.Err).Error()
	}
	return "--" + e.Param + ": " + e.Err.Error()
}

// Unwrap returns the cause, and analytic.ErrInput unless the value is a sound one that
// Sojourn has no answer for.
func (e *ParamError) Unwrap() []error {
	if errors.Is(e.Err, analytic.ErrNotApplicable) {
		return []error{e.Err}
	}
	return []error{e.Err, analytic.ErrInput}
}

// A flagName is an argument of [Errorf] that names another parameter.
type flagName string

func (f flagName) String() string { return "--" + string(f) }

// NameFields makes the *ParamError in err, if it has one, speak of Go's fields in place of
// flags, and returns err. The function gives a parameter's field, or "" if it has none.
func NameFields(err error, fieldOf func(param string) string) error {
	e, ok := errors.AsType[*ParamError](err)
	if !ok {
		return err
	}
	spell := func(flag string) string { return cmp.Or(fieldOf(strings.TrimPrefix(flag, "--")), flag) }
	args := slices.Clone(e.args)
	for i, arg := range args {
		if other, ok := arg.(flagName); ok {
			args[i] = spell(other.String())
		}
	}
	e.Field = fieldOf(e.Param)
	if e.format != "" {
		e.inGo = fmt.Errorf(regexp.MustCompile(`--[a-z][\w-]*`).ReplaceAllStringFunc(e.format, spell), args...)
	}
	return err
}

// nameFlags undoes [NameFields], for values that were typed.
func nameFlags(err error) error {
	if e, ok := errors.AsType[*ParamError](err); ok {
		e.Field = ""
	}
	return err
}

// fieldOf returns the field of a struct that a parameter is bound to, or "" if there is no such
// parameter. Where the field is out of sight, it is taken to be named after the flag.
func (f *Flags) fieldOf(params any, name string) string {
	p := f.Lookup(name)
	if p == nil {
		return ""
	}
	if s := reflect.Indirect(reflect.ValueOf(params)); s.Kind() == reflect.Struct && p.field != nil {
		for _, field := range reflect.VisibleFields(s.Type()) {
			if v, err := s.FieldByIndexErr(field.Index); err == nil && v.Addr().Equal(reflect.ValueOf(p.field)) {
				return field.Name
			}
		}
	}
	return FieldName(name)
}

// FieldName returns the field that is named after a flag: ArrivalRate for arrival-rate.
func FieldName(flag string) string {
	words := strings.FieldsFunc(flag, func(r rune) bool { return r == '-' })
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Join(words, "")
}
