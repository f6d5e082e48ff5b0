package explore

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// runControls are the flags of run control that the page can change.
var runControls = []string{"deadline", "horizon", "precision", "seed"}

// The groups of controls, besides one for each part of a network.
const (
	mainGroup = ""
	moreGroup = "More parameters"
	runGroup  = "Run control"
)

// values are what the controls hold, by name. One that is absent or empty is not set.
type values map[string]string

// A control is a field of the page.
type control struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	Group string `json:"group"`
	Help  string `json:"help"`
	// Default is the value that holds while the control is empty, as declared or as in the file.
	Default string   `json:"default"`
	Choices []string `json:"choices,omitempty"`
	Switch  bool     `json:"switch"`
	// Locked says that the page shows the value, and cannot change it.
	Locked bool `json:"locked"`
	// Rivals are cleared when this control is set.
	Rivals []string `json:"rivals,omitempty"`

	param *model.Param // nil for a part, such as db.servers
}

// addControls makes a control for each declared parameter, each setting written in a file
// and each part that the command line set. It gives them their first values.
func (e *Explorer) addControls(settings, written []notation.Setting) {
	flags := e.model.Flags()
	for _, p := range flags.Params() {
		c := declared(p, moreGroup)
		c.Rivals = flags.Rivals(p.Name)
		e.controls = append(e.controls, c)
	}
	for _, s := range written {
		c := e.controlFor(s.Name)
		c.Default = s.Text
		if c.param != nil {
			c.Group = mainGroup
		}
	}
	for _, name := range runControls {
		e.controls = append(e.controls, declared(experiment.Controls(experiment.Check).Lookup(name), runGroup))
	}
	for i, s := range settings {
		again := slices.ContainsFunc(settings[i+1:], func(later notation.Setting) bool { return later.Name == s.Name })
		if again || isRunControl(s) && !slices.Contains(runControls, s.Name) {
			e.fixed = append(e.fixed, s)
			continue
		}
		e.first.Values[s.Name] = s.Text
		if c := e.controlFor(s.Name); c.Group == moreGroup {
			c.Group = mainGroup
		}
	}
}

func declared(p *model.Param, group string) control {
	if group == moreGroup && p.DefaultText() != "" && !p.IsRare() {
		group = mainGroup
	}
	return control{
		Name: p.Name, Label: p.Name, Group: group, Help: p.Meaning, Default: p.DefaultText(),
		Choices: p.Choices, Switch: p.Form == "", Locked: p.Form == "FILE", param: p,
	}
}

// controlFor returns the control with a name, which it adds if there is none.
func (e *Explorer) controlFor(name string) *control {
	if c := e.control(name); c != nil {
		return c
	}
	c := control{Name: name, Label: name}
	part, key, isPart := strings.Cut(name, ".")
	switch {
	case !isPart:
		c.Locked, c.Help = true, "no flag sets this; change it in the file"
	case e.model.Flags().Lookup(name) == nil:
		c.Group, c.Label = part, key
	}
	e.controls = append(e.controls, c)
	return &e.controls[len(e.controls)-1]
}

// control returns the control with a name, or nil.
func (e *Explorer) control(name string) *control {
	i := slices.IndexFunc(e.controls, func(c control) bool { return c.Name == name })
	if i < 0 {
		return nil
	}
	return &e.controls[i]
}

// text returns the value that holds for a control.
func (c *control) text(v values) string { return cmp.Or(strings.TrimSpace(v[c.Name]), c.Default) }

// settings returns what a command line would give for the values. It refuses any that the
// page has no right to set.
func (e *Explorer) settings(v values) ([]notation.Setting, error) {
	for name, text := range v {
		c := e.control(name)
		if c == nil {
			return nil, model.Errorf(name, "the page has no such control")
		}
		if c.Locked && text != "" && text != e.first.Values[name] {
			return nil, model.Errorf(name, "cannot be changed from the page")
		}
	}
	var own, run []notation.Setting
	for _, c := range e.controls {
		s := notation.Setting{Name: c.Name, Text: c.text(v)}
		if c.Locked {
			s.Text = c.text(e.first.Values)
		}
		switch {
		case s.Text == c.Default && (c.Rivals == nil || v[c.Name] == ""):
		case c.Group == runGroup:
			run = append(run, s)
		default:
			own = append(own, s)
		}
	}
	// A model's setting is fixed only if a later one, which must stay later, has its name.
	fixedOwn := slices.DeleteFunc(slices.Clone(e.fixed), isRunControl)
	fixedRun := slices.DeleteFunc(slices.Clone(e.fixed), func(s notation.Setting) bool { return !isRunControl(s) })
	return slices.Concat(fixedOwn, own, fixedRun, run), nil
}

// axes returns what a curve can run over, with the text of each: every control that has a
// value or could be given one, each class's entry of a list, and a distribution's variability.
func (e *Explorer) axes(v values) (axes []notation.Setting) {
	flags := e.model.Flags()
	for _, c := range e.controls {
		text := c.text(v)
		if c.Locked || c.Name == "precision" || c.Name == "seed" {
			continue
		}
		if !strings.Contains(text, ",") {
			axes = append(axes, notation.Setting{Name: c.Name, Text: text})
		}
		if scv := scvOf.FindStringSubmatch(text); scv != nil && e.control(c.Name+".scv") == nil {
			axes = append(axes, notation.Setting{Name: c.Name + ".scv", Text: scv[1]})
		}
		for i, entry := range strings.Split(text, ",") {
			name := c.Name + "." + strconv.Itoa(i+1)
			if entry != text && flags.Lookup(name) != nil && e.control(name) == nil {
				axes = append(axes, notation.Setting{Name: name, Text: entry})
			}
		}
	}
	return axes
}
