package file

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// A changer replaces one setting of a class, a station, a pool or a named step.
type changer func(r *notation.Reader, key, text string) (notation.Value, error)

// Change replaces the setting with a full name, such as cpu.servers or call.attempts.
func (f *File) Change(r *notation.Reader, name, text string) (notation.Value, error) {
	parts := f.parts()
	if label, ok := longestPrefix(name, slices.Collect(maps.Keys(f.steps))); ok && parts[label] == nil {
		parts[label] = stepChanger(f.steps[label]) // a step without a name goes by its place
	}
	part, found := longestPrefix(name, slices.Collect(maps.Keys(parts)))
	if !found {
		unknown, _, _ := strings.Cut(name, ".")
		kinds := "station"
		if len(parts) > len(f.Stations) {
			kinds = "station, class, pool or step"
		}
		return notation.Value{}, fmt.Errorf("unknown %s %q%s", kinds, unknown, notation.Hint(unknown, slices.Sorted(maps.Keys(parts))))
	}
	f.markChanged(name)
	key := name[len(part)+1:]
	dot := strings.LastIndex(key, ".")
	if dot < 0 || !slices.Contains(timeKeys, key[strings.LastIndex(key[:dot], ".")+1:dot]) || strings.Contains("."+key, ".next.") {
		f.texts[name] = asMeant(key, text)
		return parts[part](r, key, f.texts[name])
	}
	whole := part + "." + key[:dot]
	changed, value, err := r.ChangeDist(cmp.Or(f.texts[whole], unsetTimes[key[:dot]]), key[dot+1:], text)
	if err != nil {
		return value, err
	}
	f.texts[whole] = changed
	_, err = parts[part](r, key[:dot], changed)
	return value, err
}

// timeKeys are the settings that are distributions, whose parts can be changed, as in cpu.service.scv.
var timeKeys = []string{"service", "patience", "interarrival", "think", "delay", "timeout", "backoff", "every", "repair"}

// unsetTimes give the shape of a time of which only the mean is set, where that is not exponential.
var unsetTimes = map[string]string{"timeout": "det:1"}

func (f *File) markChanged(setting string) {
	if f.changed == nil {
		f.changed = map[string]bool{}
	}
	f.changed[setting] = true
}

// longestPrefix returns the name with which a setting starts. A name may hold dots, so the longest wins.
func longestPrefix(setting string, names []string) (longest string, found bool) {
	for _, name := range names {
		if strings.HasPrefix(setting, name+".") && len(name) >= len(longest) {
			longest, found = name, true
		}
	}
	return longest, found
}

// parts returns the changer of each name.
func (f *File) parts() map[string]changer {
	parts := map[string]changer{}
	if f.Numbers != nil {
		parts["params"] = f.changeNumber
	}
	addStep := func(s spec.Step) {
		if name := spec.NameOf(s); name != "" {
			parts[name] = stepChanger(s)
		}
	}
	spec.Walk(f.Steps, addStep)
	var classes []string
	for i, c := range f.Classes {
		classes = append(classes, c.Name)
		parts[c.Name] = func(r *notation.Reader, key, text string) (notation.Value, error) {
			return changeClass(&f.Classes[i], r, key, text)
		}
		spec.Walk(c.Steps, addStep)
	}
	for i, p := range f.Pools {
		parts[p.Name] = orNone(declared("a pool", f.Pools[i].Declare), map[string]func(){
			"limit":   func() { f.Pools[i].Limit = nil },
			"timeout": func() { f.Pools[i].Timeout = dist.Dist{} },
		})
	}
	for i, s := range f.Stations {
		parts[s.Name] = func(r *notation.Reader, key, text string) (notation.Value, error) {
			return changeStation(&f.Stations[i], r, key, text, classes)
		}
	}
	return parts
}

func stepChanger(s spec.Step) changer {
	change := declared("this step", spec.DeclareStep(s))
	if try, ok := s.(*spec.Try); ok {
		return orNone(withSection(change, "breaker", try.Breaker.Declare), map[string]func(){
			"timeout": func() { try.Timeout = dist.Dist{} },
			"backoff": func() { try.Backoff = dist.Dist{} },
			"budget":  func() { try.Budget = nil },
			"breaker": func() { try.Breaker = spec.Breaker{} },
		})
	}
	return change
}

func (f *File) changeNumber(r *notation.Reader, name, text string) (_ notation.Value, err error) {
	if _, known := f.Numbers[name]; !known {
		return notation.Value{}, fmt.Errorf("params has no %q%s", name, notation.Hint(name, slices.Sorted(maps.Keys(f.Numbers))))
	}
	f.Numbers[name], err = anyQuantity(r, text)
	return notation.Numbers(f.Numbers[name]), err
}

// withSection adds the settings of a section, such as breakdown.every.
func withSection(change changer, section string, declare func(*model.Flags)) changer {
	return func(r *notation.Reader, key, text string) (notation.Value, error) {
		if rest, ok := strings.CutPrefix(key, section+"."); ok {
			return declared("a "+section, declare)(r, rest, text)
		}
		return change(r, key, text)
	}
}

// orNone lets the value "none" take some settings away, so that a sweep can compare with and without.
func orNone(change changer, removers map[string]func()) changer {
	const none = "none"
	return func(r *notation.Reader, key, text string) (notation.Value, error) {
		if remove := removers[key]; remove != nil && strings.EqualFold(strings.TrimSpace(text), none) {
			remove()
			return notation.Texts(none), nil
		}
		return change(r, key, text)
	}
}

// declared returns the changer of declared settings. Others name the rest, for its message.
func declared(what string, declare func(*model.Flags), others ...string) changer {
	return func(r *notation.Reader, key, text string) (notation.Value, error) {
		flags := flagsOf(declare)
		if declares(flags, key) {
			return set(r, flags, key, text)
		}
		keys := keysOf(flags)
		if _, near := notation.Suggest(key, keys); near {
			return notation.Value{}, fmt.Errorf("%s has no setting %q%s", what, key, notation.Hint(key, keys))
		}
		return notation.Value{}, fmt.Errorf("the settings of %s are %s, not %q", what, strings.Join(append(keys, others...), ", "), key)
	}
}

// changeClass replaces a setting. A new way to give the arrivals replaces the old.
func changeClass(c *spec.Class, r *notation.Reader, key, text string) (notation.Value, error) {
	value, err := declared("a class", c.Declare)(r, key, text)
	if err == nil {
		c.KeepArrivals(key)
	}
	return value, err
}

// sectionKeys are a station's own settings, even where a class is called batch or breakdown.
var sectionKeys = []string{"batch.max", "batch.min", "batch.wait", "batch.scale", "breakdown.every", "breakdown.repair"}

func changeStation(s *spec.Station, r *notation.Reader, key, text string, classes []string) (notation.Value, error) {
	section, rest, _ := strings.Cut(key, ".")
	switch {
	case section == "next" && rest != "":
		return changeRoute(&s.Next, rest, text)
	case section == "autoscale" && rest != "":
		return r.SetAutoscale(&s.Autoscale, rest, text)
	case section == "for":
		key = rest
	}
	if class, ok := longestPrefix(key, classes); ok && (section == "for" || !slices.Contains(sectionKeys, key)) {
		return changeFor(s, r, class, key[len(class)+1:], text)
	}
	change := declared("a station", s.Declare, "next.STATION", "breakdown.KEY", "batch.KEY", "for.CLASS.KEY")
	change = withSection(withSection(change, "breakdown", s.Breakdown.Declare), "batch", s.Batch.Declare)
	return orNone(change, map[string]func(){
		"batch":           func() { s.Batch = spec.Batching{} },
		"speed":           func() { s.Speed, s.Speeds = "", nil },
		"order":           func() { s.Order = "" },
		"weights":         func() { s.Weights = spec.Weights{} },
		"limit":           func() { s.Limit, s.WhenFull = 0, "" },
		"patience":        func() { s.Patience = dist.Dist{} },
		"breakdown":       func() { s.Breakdown = spec.Breakdown{} },
		"autoscale":       func() { s.Autoscale = resource.Autoscale{} },
		"server-schedule": func() { s.ServerSchedule = schedule.Schedule{} },
	})(r, key, text)
}

func changeFor(s *spec.Station, r *notation.Reader, class, key, text string) (notation.Value, error) {
	own := s.For[class]
	defer func() { setFor(s, class, own) }()
	to, isRoute := strings.CutPrefix(key, "next.")
	if !isRoute {
		return declared("a class at a station", own.Declare, "next.STATION")(r, key, text)
	}
	if own.Next == nil {
		own.Next = maps.Clone(s.Next)
	}
	return changeRoute(&own.Next, to, text)
}

func setFor(s *spec.Station, class string, own spec.ForClass) {
	if s.For == nil {
		s.For = map[string]spec.ForClass{}
	}
	s.For[class] = own
}

func changeRoute(next *map[string]float64, to, text string) (notation.Value, error) {
	if *next == nil {
		*next = map[string]float64{}
	}
	probability, err := notation.ParseNumber(text)
	(*next)[to] = probability
	return notation.Numbers(probability), err
}
