package file

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// A parser turns YAML into Params, and notes the line of each setting.
type parser struct {
	reader *notation.Reader
	lines  map[string]yamlfile.Position
	texts  map[string]string
	placed map[string]spec.Step
	read   *[]section
}

// sections read the keys of a map whose values are more than one word. Each is told its setting's full name.
type sections map[string]func(value *yamlfile.Node, setting string) error

// part reads a map: its declared settings as the command line would, and its sections.
func (p parser) part(node *yamlfile.Node, label string, declare func(*model.Flags), nested sections) error {
	if err := node.Want(yamlfile.Map, label); err != nil {
		return err
	}
	*p.read = append(*p.read, section{label, node, declare, nested})
	flags := flagsOf(declare)
	for _, field := range node.Fields {
		setting := spec.Prefix(label) + field.Key
		p.lines[setting] = field.Position
		var err error
		switch read := nested[field.Key]; {
		case read != nil:
			err = read(field.Value, setting)
		case declares(flags, field.Key):
			err = p.value(field, setting, flags)
		case label == "" && strings.HasPrefix(field.Key, "x-"): // a place for anchors
		case splitValue(field) != nil:
			err = splitValue(field)
		default:
			keys := slices.AppendSeq(keysOf(flags), maps.Keys(nested))
			slices.Sort(keys)
			err = field.Errorf("unknown setting %.260q%s", setting, notation.Hint(field.Key, slices.Compact(keys)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// value reads one declared setting.
func (p parser) value(field yamlfile.Field, setting string, flags *model.Flags) error {
	if err := wantValue(field, setting); err != nil {
		return err
	}
	text := asMeant(field.Key, field.Value.Text)
	if _, err := set(p.reader, flags, field.Key, text); err != nil {
		return field.Errorf("%s: %w", setting, err)
	}
	p.texts[setting] = text
	return nil
}

// each reads a map from names to parts, such as the stations.
func (p parser) each(most int, read func(named yamlfile.Field) error) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) error {
		if err := node.Want(yamlfile.Map, setting); err != nil {
			return err
		}
		if len(node.Fields) > most {
			return p.lines[setting].Errorf("%s: %w: there are %d, and the limit is %d",
				setting, analytic.ErrTooLarge, len(node.Fields), most)
		}
		for _, named := range node.Fields {
			p.lines[setting+"."+named.Key] = named.Position
			if err := read(named); err != nil {
				return err
			}
		}
		return nil
	}
}

func (p parser) network(into *spec.Params, root *yamlfile.Node) error {
	var only spec.Class
	declare := func(f *model.Flags) {
		only.DeclareLoad(f)
		only.DeclareEntry(f)
		into.Declare(f)
	}
	nested := p.classSections(&only)
	nested["version"] = func(*yamlfile.Node, string) error { return nil }
	nested["classes"] = p.each(spec.MaxClasses, func(named yamlfile.Field) error {
		into.Classes = append(into.Classes, spec.Class{Name: named.Key, Priority: 1})
		return p.class(&into.Classes[len(into.Classes)-1], named)
	})
	nested["stations"] = p.each(spec.MaxStations, func(named yamlfile.Field) error {
		into.Stations = append(into.Stations, spec.Station{Name: named.Key, Next: map[string]float64{}})
		return p.station(&into.Stations[len(into.Stations)-1], named)
	})
	nested["pools"] = p.each(spec.MaxPools, func(named yamlfile.Field) error {
		into.Pools = append(into.Pools, spec.Pool{Name: named.Key})
		return p.pool(&into.Pools[len(into.Pools)-1], named)
	})
	into.Numbers = map[string]float64{}
	nested["params"] = p.each(spec.MaxNumbers, func(named yamlfile.Field) error { return p.number(into.Numbers, named) })
	err := p.part(root, "", declare, nested)
	if len(into.Numbers) == 0 {
		into.Numbers = nil
	}
	into.SetOnlyClass(only)
	return err
}

func (p parser) classSections(c *spec.Class) sections {
	return sections{"steps": p.steps(&c.Steps), "arrival-schedule": p.joined(c.Declare, "arrival-schedule")}
}

// joined reads a declared setting such as 0s=8,30s=6 or 1,2,4, which may also be written as a map or a list.
func (p parser) joined(declare func(*model.Flags), key string) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) error {
		var entries []string
		for _, field := range node.Fields {
			if err := wantValue(field, setting+"."+field.Key); err != nil {
				return err
			}
			entries = append(entries, field.Key+"="+field.Value.Text)
		}
		for _, item := range node.Items {
			if err := item.Want(yamlfile.Scalar, "an entry of "+setting); err != nil {
				return err
			}
			if strings.Contains(item.Text, ",") {
				return item.Errorf("%s: the entry %.60q cannot have a comma", setting, item.Text)
			}
			entries = append(entries, item.Text)
		}
		if node.Kind == yamlfile.Map || node.Kind == yamlfile.List {
			node = &yamlfile.Node{Position: node.Position, Kind: yamlfile.Scalar, Text: strings.Join(entries, ",")}
		}
		return p.value(yamlfile.Field{Position: p.lines[setting], Key: key, Value: node}, setting, flagsOf(declare))
	}
}

// section reads a map of declared settings, such as a breakdown.
func (p parser) section(declare func(*model.Flags)) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) error { return p.part(node, setting, declare, nil) }
}

// number reads one of the numbers that formulas use by name.
func (p parser) number(into map[string]float64, named yamlfile.Field) (err error) {
	setting := "params." + named.Key
	if err := wantValue(named, setting); err != nil {
		return err
	}
	if into[named.Key], err = anyQuantity(p.reader, named.Value.Text); err != nil {
		return named.Errorf("%s: %w", setting, err)
	}
	return nil
}

func (p parser) class(c *spec.Class, named yamlfile.Field) error {
	p.lines[c.Name] = named.Position
	if named.Value.Kind == yamlfile.Empty && splitValue(named) == nil {
		return nil
	}
	if err := named.Value.Want(yamlfile.Map, fmt.Sprintf("class %.60q", c.Name)); err != nil {
		return err
	}
	err := p.part(named.Value, c.Name, c.Declare, p.classSections(c))
	c.NoClients = named.Value.Get("population") != nil && c.Population == 0
	return err
}

// pool reads a size, or a map that has one.
func (p parser) pool(pool *spec.Pool, named yamlfile.Field) error {
	p.lines[pool.Name] = named.Position
	if named.Value.Kind == yamlfile.Map {
		return p.part(named.Value, pool.Name, pool.Declare, nil)
	}
	if err := splitValue(named); err != nil {
		return err
	}
	size := yamlfile.Field{Position: named.Position, Key: "size", Value: named.Value}
	return p.part(&yamlfile.Node{Kind: yamlfile.Map, Fields: []yamlfile.Field{size}}, pool.Name, pool.Declare, nil)
}

func (p parser) station(s *spec.Station, named yamlfile.Field) error {
	if err := named.Value.Want(yamlfile.Map, fmt.Sprintf("station %.60q", s.Name)); err != nil {
		return err
	}
	p.lines[s.Name+".service"] = named.Position
	if _, taken := p.lines[s.Name]; !taken {
		p.lines[s.Name] = named.Position
	}
	return p.part(named.Value, s.Name, s.Declare, sections{
		"next":            p.next(&s.Next),
		"server-schedule": p.joined(s.Declare, "server-schedule"),
		"autoscale":       p.joined(s.Declare, "autoscale"),
		"speed":           p.joined(s.Declare, "speed"),
		"weights":         p.joined(s.Declare, "weights"),
		"breakdown":       p.section(s.Breakdown.Declare),
		"batch":           p.section(s.Batch.Declare),
		"for": p.each(spec.MaxClasses, func(class yamlfile.Field) error {
			var own spec.ForClass
			err := p.part(class.Value, s.Name+".for."+class.Key, own.Declare, sections{"next": p.next(&own.Next)})
			setFor(s, class.Key, own)
			return err
		}),
	})
}

// next reads a map of probabilities, or the one station that every job goes on to.
func (p parser) next(into *map[string]float64) func(*yamlfile.Node, string) error {
	return func(node *yamlfile.Node, setting string) (err error) {
		next := map[string]float64{}
		*into = next
		switch node.Kind {
		case yamlfile.Scalar:
			next[node.Text] = 1
			p.lines[setting+"."+node.Text] = node.Position
		case yamlfile.List:
			return node.Want(yamlfile.Map, setting)
		}
		for _, route := range node.Fields {
			name := setting + "." + route.Key
			if err := wantValue(route, name); err != nil {
				return err
			}
			p.lines[name] = route.Position
			if next[route.Key], err = notation.ParseNumber(route.Value.Text); err != nil {
				return route.Errorf("%s: the probability %w", name, err)
			}
		}
		return nil
	}
}

func wantValue(field yamlfile.Field, name string) error {
	if err := splitValue(field); err != nil {
		return err
	}
	return field.Value.Want(yamlfile.Scalar, name)
}

// splitValue explains the keys without values that two slips leave inside braces.
func splitValue(field yamlfile.Field) error {
	_, notNumber := notation.ParseNumber(field.Key)
	switch {
	case field.Value.Kind != yamlfile.Empty:
	case strings.Contains(field.Key, ":"):
		return field.Errorf("%.60q has no value; a colon needs a space after it", field.Key)
	case strings.Count(field.Key, ")") > strings.Count(field.Key, "("):
		return field.Errorf("%.60q stands alone after a comma; put a formula in quotes", field.Key)
	case notNumber == nil:
		return field.Errorf("%.60q stands alone after a comma; write decimals with a point, and no thousands marks", field.Key)
	}
	return nil
}
