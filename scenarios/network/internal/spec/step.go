package spec

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// A Step is one thing that a job does: a *[Visit], *[VisitAny], *[Pause], *[Chance], *[If], *[Repeat],
// *[Hold], *[Fork], *[Try], *[Throttle] or *[Fail]. A list of steps runs in order, and fails as soon as
// one fails. A step that has a Name has metrics under that name.
type Step interface {
	name() string
	declare(*model.Flags)
	// lists returns the lists of steps directly inside it.
	lists() [][]Step
}

// NameOf returns the name of a step, which most do not have.
func NameOf(s Step) string { return s.name() }

// DeclareStep returns the declaration of a step's settings.
func DeclareStep(s Step) func(*model.Flags) { return s.declare }

// StepLabel returns how messages refer to the step at a place in a list, counted from 0.
func StepLabel(name, list string, place int) string {
	if name != "" {
		return name
	}
	return fmt.Sprintf("%s.%d", list, place+1)
}

// Walk calls visit for each step of a list and all those inside it, the outer first.
func Walk(steps []Step, visit func(Step)) {
	for _, s := range steps {
		if s == nil {
			continue
		}
		visit(s)
		for _, list := range s.lists() {
			Walk(list, visit)
		}
	}
}

// Lists returns the lists of steps directly inside a step.
func Lists(s Step) [][]Step { return s.lists() }
