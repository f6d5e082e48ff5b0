package jmt

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A network is the file that is being written. Its parts keep JMT's order.
type network struct {
	classes, pools, stations fields
	names                    map[[2]string]string
	taken                    map[string]bool
}

// name returns what a part of some kind is called in the file. JMT lets a class and a
// station have one name, and a network does not.
func (n *network) name(kind, inJMT string) string {
	if n.names == nil {
		n.names, n.taken = map[[2]string]string{}, map[string]bool{"": true}
	}
	if name, known := n.names[[2]string{kind, inJMT}]; known {
		return name
	}
	name := strings.Join(strings.Fields(inJMT), " ")
	for n.taken[name] {
		name = strings.TrimSpace(name + " " + kind)
	}
	n.names[[2]string{kind, inJMT}], n.taken[name] = name, true
	return name
}

func text(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s} }

func figure(x float64) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: spell(x)} }

// spell writes a number without the last digit, which is mostly the rounding of 1/rate.
func spell(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

func list(items ...*yaml.Node) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode, Content: items, Style: yaml.FlowStyle}
	if slices.ContainsFunc(items, func(item *yaml.Node) bool { return item.Kind != yaml.ScalarNode }) {
		node.Style = 0
	}
	return node
}

// fields is a map that keeps its order.
type fields []*yaml.Node

func (f *fields) add(key string, value *yaml.Node) { *f = append(*f, text(key), value) }

func (f fields) block() *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode, Content: f} }

func (f fields) inline() *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: f, Style: yaml.FlowStyle}
}

// chance returns the step that takes one list or the other.
func chance(probability float64, then, otherwise []*yaml.Node) *yaml.Node {
	var step fields
	step.add("chance", figure(probability))
	step.add("steps", list(then...))
	if len(otherwise) > 0 {
		step.add("else", list(otherwise...))
	}
	return step.block()
}

// addSteps says what a class's jobs do.
func (f *fields) addSteps(steps []*yaml.Node) {
	if len(steps) == 1 && steps[0].Kind == yaml.ScalarNode {
		f.add("entry", steps[0])
	} else {
		f.add("steps", list(steps...))
	}
}

// A treatment is what a station does with one class. A nil value is not set.
type treatment struct {
	class                   string
	service, patience, next *yaml.Node
}

// addTreatments gives a station what all its classes share, and each class the rest.
func (f *fields) addTreatments(treatments []treatment) {
	own := make([]fields, len(treatments))
	for _, setting := range []struct {
		key   string
		value func(treatment) *yaml.Node
	}{
		{"service", func(t treatment) *yaml.Node { return t.service }},
		{"patience", func(t treatment) *yaml.Node { return t.patience }},
		{"next", func(t treatment) *yaml.Node { return t.next }},
	} {
		first := setting.value(treatments[0])
		shared := !slices.ContainsFunc(treatments, func(t treatment) bool { return !equal(setting.value(t), first) })
		if shared && first != nil {
			f.add(setting.key, first)
		}
		for i, t := range treatments {
			if value := setting.value(t); !shared && value != nil {
				own[i].add(setting.key, value)
			}
		}
	}
	var byClass fields
	for i, t := range treatments {
		if len(own[i]) > 0 {
			byClass.add(t.class, own[i].inline())
		}
	}
	if len(byClass) > 0 {
		f.add("for", byClass.block())
	}
}

func equal(a, b *yaml.Node) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Value == b.Value && slices.EqualFunc(a.Content, b.Content, equal)
}

func (n *network) yaml(notes []string) ([]byte, error) {
	var file fields
	file.add("classes", n.classes.block())
	if len(n.pools) > 0 {
		file.add("pools", n.pools.block())
	}
	file.add("stations", n.stations.block())

	var out bytes.Buffer
	out.WriteString("# Converted from a model of Java Modelling Tools, in its unit of time.\n")
	for _, note := range notes {
		out.WriteString("# " + note + "\n")
	}
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(file.block()); err != nil {
		return nil, err
	}
	err := encoder.Close()
	return out.Bytes(), err
}

// tidy rounds a number as spell does.
func tidy(x float64) float64 { return units.Round(x, 15) }
