package model

import (
	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Catalogue is the models that a program knows, in the order in which it lists them.
type Catalogue []*Model

// Names returns the name of each model.
func (c Catalogue) Names() []string {
	names := make([]string, len(c))
	for i, m := range c {
		names[i] = m.Name
	}
	return names
}

// Find returns the model with a name.
func (c Catalogue) Find(name string) (*Model, error) {
	for _, m := range c {
		if m.Name == name {
			return m, nil
		}
	}
	return nil, analytic.Invalid("there is no model %q%s", name, notation.Hint(name, c.Names()))
}
