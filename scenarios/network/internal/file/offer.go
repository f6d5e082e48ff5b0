package file

import (
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A section is a map of the file, such as a station, with what the parser would have taken in it.
type section struct {
	label   string
	node    *yamlfile.Node
	declare func(*model.Flags)
	nested  sections
}

// Offers lists the settings that [File.Change] takes, written or not, and at the top level those
// that have a flag. The File is spoilt by it.
func (f *File) Offers(top *model.Flags) (offers []model.Offer) {
	texts := f.implied()
	maps.Copy(texts, f.texts)
	empty := &yamlfile.Node{Kind: yamlfile.Map}
	for _, s := range slices.Clone(f.sections) {
		for _, key := range slices.Sorted(maps.Keys(s.nested)) {
			if s.node.Get(key) == nil { // read as empty, one with settings of its own joins the sections
				_ = s.nested[key](empty, spec.Prefix(s.label)+key)
			}
		}
	}
	for _, station := range f.Stations {
		for _, class := range f.Classes {
			if _, written := station.For[class.Name]; !written && len(f.Classes) > 1 {
				f.sections = append(f.sections, section{station.Name + ".for." + class.Name, empty, new(spec.ForClass).Declare, nil})
			}
		}
	}
	route := new(model.Flags).Number(new(float64), "next", "share of the visits that go on there").Range(0, 1)
	ofAClass := flagsOf(new(spec.Class).Declare)
	for _, s := range f.sections {
		for _, p := range flagsOf(s.declare).Params() {
			if s.label != "" || top.Lookup(p.Name) != nil && (f.Classes == nil || ofAClass.Lookup(p.Name) == nil) {
				name := spec.Prefix(s.label) + p.Name
				offers = append(offers, model.Offer{Name: name, Text: texts[name], Param: p})
			}
		}
		offers = append(offers, named(s, "next", route)...)
		offers = append(offers, named(s, "params", nil)...)
	}
	return offers
}

// implied returns the values that a file gives by its silence, where a reader needs to see them.
func (f *File) implied() map[string]string {
	texts := map[string]string{}
	for _, s := range f.Stations {
		texts[s.Name+".discipline"] = string(resource.FCFS)
		if s.Discipline != resource.Delay && !s.Varies() {
			texts[s.Name+".servers"] = "1"
		}
	}
	for _, c := range f.Classes {
		if len(f.Classes) > 1 {
			texts[c.Name+".priority"] = "1"
		}
	}
	return texts
}

// named returns the numbers under a key of a section whose names are the user's. A name alone has the number 1.
func named(s section, key string, p *model.Param) (offers []model.Offer) {
	node, prefix := s.node.Get(key), spec.Prefix(s.label)+key+"."
	if node == nil {
		return nil
	}
	if node.Kind == yamlfile.Scalar {
		return []model.Offer{{Name: prefix + node.Text, Text: "1", Param: p}}
	}
	for _, field := range node.Fields {
		offers = append(offers, model.Offer{Name: prefix + field.Key, Text: field.Value.Text, Param: p})
	}
	return offers
}
