package file

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/bail"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// A part is one map of a file, such as a station: what the file may say in it, and what --set may change.
type part struct {
	label    string             // with which its settings begin
	what     string             // for messages, as in "a station"
	declare  func(*model.Flags) // the settings that are one value each
	lists    []string           // those of them that a file may also write as a list or a map
	removers map[string]func()  // for those that the value "none" takes away
	sections map[string]*part   // the maps inside it, written or not, such as a breakdown
	nested   readers            // of the keys that --set cannot change, such as steps

	station *spec.Station       // that it is, or is at; nil for other parts
	next    *map[string]float64 // its routes there
	class   *spec.Class         // that it is; nil for other parts
	store   func()              // keeps a change, where the settings are those of a copy
}

// readers read keys whose values are more than one word. Each is told its setting's full name.
type readers map[string]func(value *yamlfile.Node, setting string)

// section returns a map of settings under a key of the part.
func (p *part) section(key string, declare func(*model.Flags)) *part {
	return &part{label: p.label + "." + key, what: "a " + key, declare: declare}
}

// flags returns the part's declared settings, and their keys.
func (p *part) flags() (flags *model.Flags, keys []string) {
	flags = new(model.Flags)
	p.declare(flags)
	for _, param := range flags.Params() {
		keys = append(keys, param.Name)
	}
	return flags, keys
}

// add reads a part that --set can find by its label.
func (f *File) add(p *part, node *yamlfile.Node) {
	f.parts[p.label], f.labels = p, append(f.labels, p.label)
	f.read(p, node)
}

// read reads a part's map, whose declared settings are written as on the command line.
func (f *File) read(p *part, node *yamlfile.Node) {
	bail.On(node.Want(yamlfile.Map, p.label))
	flags, keys := p.flags()
	for _, field := range node.Fields {
		setting := spec.Prefix(p.label) + field.Key
		f.lines[setting] = field.Position
		switch {
		case p.nested[field.Key] != nil:
			p.nested[field.Key](field.Value, setting)
		case p.sections[field.Key] != nil:
			f.read(p.sections[field.Key], field.Value)
		case slices.Contains(keys, field.Key):
			_, err := f.set(setting, flags.Lookup(field.Key), p.textOf(field, setting))
			refuse(err != nil, field.Position, "%s: %w", setting, err)
		case p.label == "" && strings.HasPrefix(field.Key, "x-"): // a place for anchors
		default:
			checkWhole(field)
			keys = slices.AppendSeq(slices.AppendSeq(keys, maps.Keys(p.nested)), maps.Keys(p.sections))
			bail.On(field.Errorf("unknown setting %.260q%s", setting, notation.Hint(field.Key, slices.Sorted(slices.Values(keys)))))
		}
	}
}

// set reads the text of a declared setting.
func (f *File) set(setting string, param *model.Param, text string) (notation.Value, error) {
	if param.Name == "timeout" && units.IsNumeric(strings.TrimSpace(text)) { // unlike any other bare time, it is a fixed one
		text = "det:" + text
	}
	f.texts[setting] = text
	value, err := param.Set(f.reader, text)
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		err = fault.Err
	}
	return value, err
}

// textOf returns a declared setting as the command line has it: a map as 0s=8,30s=6, and a list as 1,2,4.
func (p *part) textOf(field yamlfile.Field, setting string) string {
	if kind := field.Value.Kind; kind != yamlfile.Map && kind != yamlfile.List || !slices.Contains(p.lists, field.Key) {
		refuse(field.Key == "speed" && strings.Trim(field.Value.Text, "0123456789") == ",", field.Position,
			"%s: this may be one number or two; write a decimal as 1.5, and a list as [1, 5]", setting)
		return scalar(field, setting)
	}
	var entries []string
	for _, entry := range field.Value.Fields {
		entries = append(entries, entry.Key+"="+scalar(entry, setting+"."+entry.Key))
	}
	for _, item := range field.Value.Items {
		bail.On(item.Want(yamlfile.Scalar, "an entry of "+setting))
		refuse(strings.Contains(item.Text, ","), item.Position, "%s: the entry %.60q cannot have a comma", setting, item.Text)
		entries = append(entries, item.Text)
	}
	return strings.Join(entries, ",")
}

// entries returns those of a map whose keys are the user's names, such as the stations.
func (f *File) entries(node *yamlfile.Node, setting string, most int) []yamlfile.Field {
	bail.On(node.Want(yamlfile.Map, setting))
	count := len(node.Fields)
	refuse(count > most, f.lines[setting], "%s: %w: there are %d, and the limit is %d", setting, analytic.ErrTooLarge, count, most)
	for _, named := range node.Fields {
		f.lines[setting+"."+named.Key] = named.Position
	}
	return node.Fields
}

// scalar returns the text of a field that must be a single value.
func scalar(field yamlfile.Field, setting string) string {
	checkWhole(field)
	bail.On(field.Value.Want(yamlfile.Scalar, setting))
	return field.Value.Text
}

// checkWhole explains the keys without values that some slips leave inside braces.
func checkWhole(field yamlfile.Field) {
	if key, at := field.Key, field.Position; field.Value.Kind == yamlfile.Empty {
		_, notNumber := notation.ParseNumber(key)
		refuse(strings.Contains(key, ":"), at, "%.60q has no value; a colon needs a space after it", key)
		refuse(strings.Count(key, ")") > strings.Count(key, "("), at, "%.60q stands alone after a comma; put a formula in quotes", key)
		refuse(notNumber == nil, at, "%.60q stands alone after a comma; write decimals with a point, and no thousands marks", key)
	}
}

// refuse ends the reading with a fault at a line, if a condition holds.
func refuse(holds bool, at yamlfile.Position, format string, args ...any) {
	if holds {
		bail.On(at.Errorf(format, args...))
	}
}
