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
				f.sections = append(f.sections, section{label: station.Name + ".for." + class.Name, node: empty, declare: new(spec.ForClass).Declare})
			}
		}
	}
	ofAClass := flagsOf(new(spec.Class).Declare)
	for _, s := range f.sections {
		for _, p := range flagsOf(s.declare).Params() {
			if s.label != "" || top.Lookup(p.Name) != nil && (f.Classes == nil || ofAClass.Lookup(p.Name) == nil) {
				offers = append(offers, model.Offer{Name: spec.Prefix(s.label) + p.Name, Text: texts[spec.Prefix(s.label)+p.Name], Param: p})
			}
		}
		offers = append(offers, routesOf(s)...)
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

func routesOf(s section) (offers []model.Offer) {
	offer := func(to, text string) {
		p := new(model.Flags).Number(new(float64), "next", "share of the visits that go on there").Range(0, 1)
		offers = append(offers, model.Offer{Name: s.label + ".next." + to, Text: text, Param: p})
	}
	next := s.node.Get("next")
	if next == nil {
		return nil
	}
	if next.Kind == yamlfile.Scalar {
		offer(next.Text, "1")
	}
	for _, route := range next.Fields {
		offer(route.Key, route.Value.Text)
	}
	return offers
}
