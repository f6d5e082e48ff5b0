package explore

import (
	"errors"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
)

// A fault is a message, and the field of the page that it belongs beside, if any.
type fault struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

// A misplaced error names one parameter, and was caused by another field of the page.
type misplaced struct {
	error
	field string
}

func (m misplaced) Unwrap() error { return m.error }

// faultOf words an error for the page, where a parameter is a field and not a flag.
func faultOf(err error) fault {
	f := fault{Message: err.Error()}
	e, named := errors.AsType[*model.ParamError](err)
	if named {
		f = fault{e.Param, e.Err.Error()}
	}
	if m, ok := errors.AsType[misplaced](err); ok && m.field != f.Field {
		if named {
			f.Message = f.Field + ": " + f.Message
		}
		f.Field = m.field
	}
	return f
}

// refusal returns the error of values that are bad input, or nil.
func (f *form) refusal(v values) error {
	if _, err := f.read(f.spec(f.settings(v))); validation.BadInput(err) {
		return err
	}
	return nil
}

// check returns the error of values that are bad input. It blames the latest change
// without which they would do, whichever parameter the model names.
func (f *form) check(v values) error {
	err := f.refusal(v)
	if err == nil {
		return nil
	}
	for _, s := range slices.Backward(slices.Concat(f.first.Values, v)) {
		before := f.first.Values.text(s.Name)
		if v.text(s.Name) != before && f.refusal(f.settable(v.with(s.Name, before))) == nil {
			return misplaced{err, s.Name}
		}
	}
	return err
}

// retreat moves a slider back to the last stop that the model takes, and says what lies beyond it.
func (f *form) retreat(q *question) (wall fault) {
	retreats := q.Retreats[:min(len(q.Retreats), 2*sliderSteps)]
	if q.Retreats = nil; len(retreats) == 0 || len(q.Values) == 0 {
		return fault{}
	}
	name, err := q.Values[len(q.Values)-1].Name, f.refusal(q.Values)
	for i := 0; err != nil && i < len(retreats); i++ {
		wall = faultOf(misplaced{err, name})
		if err = f.refusal(q.Values.with(name, retreats[i])); err == nil {
			q.Values = q.Values.with(name, retreats[i])
			return wall
		}
	}
	return fault{}
}
