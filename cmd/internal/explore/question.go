package explore

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A view is one way to look at a setting.
type view string

const (
	figures      view = "figures"
	curve        view = "curve"
	distribution view = "distribution"
	timeline     view = "timeline"
	diagram      view = "diagram"
)

// viewsOf returns the views that a system can have. It is nil if the model will not build one that is unstable.
func viewsOf(s *model.System) []view {
	views := []view{figures, curve}
	simulated := s == nil || s.Simulation.Start != nil || s.Incomplete != nil
	if simulated && (s == nil || s.Simulation.Ending != sim.Terminating) { // which gives one value a replication
		views = append(views, distribution, timeline)
	}
	if s != nil && s.Topology != nil {
		views = append(views, diagram)
	}
	return views
}

// A question is the state of the page. One without a view stands for the first. The options
// of a view may be empty, and are then chosen anew for each answer.
type question struct {
	View   view   `json:"view"`
	Values values `json:"values"`
	// Pinned is the setting to compare with, or nil.
	Pinned  values   `json:"pinned"`
	Metrics []string `json:"metrics"`
	// Retreats are the stops that a slider has passed on its way to the last of the Values,
	// the latest first.
	Retreats []string `json:"retreats,omitempty"`

	Over         string `json:"over"`  // the parameter of the curve
	Along        string `json:"sweep"` // and its values
	Distribution string `json:"distribution"`
	Every        string `json:"every"`
	// Horizon is the one chosen for a setting that needs one and has none. The page does not give it.
	Horizon string `json:"horizon"`
}

// values are what the controls hold, in the order in which they were set.
type values []notation.Setting

func (v values) index(name string) int {
	return slices.IndexFunc(v, func(s notation.Setting) bool { return s.Name == name })
}

// text returns a setting's text, or "" if there is none.
func (v values) text(name string) string {
	if i := v.index(name); i >= 0 {
		return v[i].Text
	}
	return ""
}

// with returns the values with one more, in place of any that has its name. An empty text only removes.
func (v values) with(name, text string) values {
	v = slices.DeleteFunc(slices.Clone(v), func(s notation.Setting) bool { return s.Name == name })
	if text != "" {
		v = append(v, notation.Setting{Name: name, Text: text})
	}
	return v
}

func isRunControl(s notation.Setting) bool {
	return experiment.Controls(experiment.Check).Lookup(s.Name) != nil
}

// ownOf returns those of the settings that are the model's.
func ownOf(settings values) values { return slices.DeleteFunc(slices.Clone(settings), isRunControl) }
