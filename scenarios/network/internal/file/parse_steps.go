package file

import (
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// stepKinds are the keys that say what a step is.
var stepKinds = []string{"visit", "delay", "chance", "if", "repeat", "hold", "fork", "try", "throttle"}

// steps reads a list of steps. One station's name is a list of one.
func (p parser) steps(into *[]spec.Step) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) error {
		items := node.Items
		if node.Kind == yamlfile.Scalar {
			items = []*yamlfile.Node{node}
		} else if err := node.Want(yamlfile.List, setting); err != nil {
			return err
		}
		*into = []spec.Step{}
		if len(p.placed)+len(items) > spec.MaxSteps {
			return node.Errorf("%s: %w: the network has more than the limit of %d steps", setting, analytic.ErrTooLarge, spec.MaxSteps)
		}
		for i, item := range items {
			s, err := p.step(item, setting, i)
			if err != nil {
				return err
			}
			*into = append(*into, s)
		}
		return nil
	}
}

// step reads the step at a place in a list.
func (p parser) step(node *yamlfile.Node, list string, place int) (spec.Step, error) {
	name := ""
	if given := node.Get("name"); given != nil {
		if err := given.Want(yamlfile.Scalar, "a step's name"); err != nil {
			return nil, err
		}
		name = given.Text
	}
	label := spec.StepLabel(name, list, place)
	p.lines[label] = node.Position
	if node.Kind == yamlfile.Scalar {
		return &spec.Visit{Station: node.Text}, nil
	}
	kind, err := kindOf(node, label)
	if err != nil {
		return nil, err
	}
	s, nested := p.newStep(kind, name, node)
	p.placed[label] = s
	nested["name"] = func(*yamlfile.Node, string) error { return nil }
	return s, p.part(node, label, spec.DeclareStep(s), nested)
}

// kindOf returns the one key of stepKinds that a step has.
func kindOf(node *yamlfile.Node, label string) (string, error) {
	if node.Kind != yamlfile.Map {
		return "", node.Errorf("%s: a step is a station's name or a map such as {delay: 5ms}, but here is %v", label, node.Kind)
	}
	var found []string
	for _, field := range node.Fields {
		if err := splitValue(field); err != nil {
			return "", err
		}
		if slices.Contains(stepKinds, field.Key) {
			found = append(found, field.Key)
		}
	}
	if len(found) > 1 {
		return "", node.Errorf("%s: a step does one thing, but this has both %s and %s; start the second with its own dash",
			label, found[0], found[1])
	}
	if len(found) == 1 {
		return found[0], nil
	}
	for _, field := range node.Fields {
		if _, near := notation.Suggest(field.Key, stepKinds); near {
			return "", field.Errorf("%s: unknown step %.60q%s", label, field.Key, notation.Hint(field.Key, stepKinds))
		}
	}
	return "", node.Errorf("%s: a step needs one of the keys %s", label, strings.Join(stepKinds, ", "))
}

// newStep returns an empty step of a kind, and the readers of its lists.
func (p parser) newStep(kind, name string, node *yamlfile.Node) (spec.Step, sections) {
	switch kind {
	case "visit":
		if node.Get("visit").Kind == yamlfile.List {
			s := &spec.VisitAny{Name: name}
			return s, sections{"visit": p.joined(spec.DeclareStep(s), "visit")}
		}
		return &spec.Visit{Name: name}, sections{}
	case "if":
		s := &spec.If{Name: name}
		return s, sections{"steps": p.steps(&s.Steps), "else": p.steps(&s.Else)}
	case "throttle":
		return &spec.Throttle{Name: name}, sections{}
	case "delay":
		return &spec.Pause{Name: name}, sections{}
	case "chance":
		s := &spec.Chance{Name: name}
		return s, sections{"steps": p.steps(&s.Steps), "else": p.steps(&s.Else)}
	case "repeat":
		s := &spec.Repeat{Name: name}
		return s, sections{"steps": p.steps(&s.Steps)}
	case "hold":
		s := &spec.Hold{Name: name}
		return s, sections{"steps": p.steps(&s.Steps)}
	case "fork":
		s := &spec.Fork{Name: name}
		return s, sections{"fork": p.branches(&s.Branches)}
	}
	s := &spec.Try{Name: name}
	return s, sections{"try": p.steps(&s.Steps), "breaker": p.section(s.Breaker.Declare)}
}

// branches reads a list of lists of steps.
func (p parser) branches(into *[][]spec.Step) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) error {
		if err := node.Want(yamlfile.List, setting); err != nil {
			return err
		}
		*into = make([][]spec.Step, len(node.Items))
		for i, item := range node.Items {
			branch := spec.StepLabel("", setting, i)
			p.lines[branch] = item.Position
			if err := p.steps(&(*into)[i])(item, branch); err != nil {
				return err
			}
		}
		return nil
	}
}
