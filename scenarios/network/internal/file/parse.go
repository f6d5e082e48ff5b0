package file

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/bail"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// network reads a whole file, and notes the line of each setting.
func (f *File) network(root *yamlfile.Node) (err error) {
	defer bail.Catch(&err)
	bail.On(root.Want(yamlfile.Map, "a network"))
	if v := root.Get("version"); v != nil {
		n, err := notation.ParseInt(v.Text)
		refuse(err != nil || n != version, v.Position, "version %.20q is not known; this release reads version %d", v.Text, version)
	}
	refuse(countSteps(root, false) > spec.MaxSteps, cmp.Or(root.Get("classes"), root.Get("steps"), root).Position,
		"%w: the network has more than the limit of %d steps", analytic.ErrTooLarge, spec.MaxSteps)
	f.lines = map[string]yamlfile.Position{"arrival-rate": root.Position, "entry": root.Position, "stations": root.Position}
	var only spec.Class
	declare := func(flags *model.Flags) {
		only.DeclareLoad(flags)
		only.DeclareEntry(flags)
		f.Declare(flags)
	}
	f.read(&part{declare: declare, lists: []string{"arrival-schedule"}, nested: readers{
		"version":  readElsewhere,
		"steps":    f.steps(&only.Steps),
		"classes":  each(f, &f.Classes, spec.MaxClasses, f.class),
		"stations": each(f, &f.Stations, spec.MaxStations, f.station),
		"pools":    each(f, &f.Pools, spec.MaxPools, f.pool),
		"params":   f.numbers,
	}}, root)
	f.SetOnlyClass(only)
	return nil
}

// countSteps counts those in the lists under a node. A few aliases can stand for more than could be read quickly.
func countSteps(node *yamlfile.Node, listsSteps bool) (count int) {
	for _, item := range node.Items {
		if count += countSteps(item, listsSteps); listsSteps && item.Kind != yamlfile.List {
			count++
		}
	}
	for _, field := range node.Fields {
		if !strings.HasPrefix(field.Key, "x-") {
			count += countSteps(field.Value, slices.Contains([]string{"steps", "else", "try", "fork"}, field.Key))
		}
	}
	return count
}

func readElsewhere(*yamlfile.Node, string) {}

// each reads a map from names to parts.
func each[T any](f *File, into *[]T, most int, read func(*T, yamlfile.Field)) func(*yamlfile.Node, string) {
	return func(node *yamlfile.Node, setting string) {
		entries := f.entries(node, setting, most)
		*into = make([]T, len(entries))
		for i, named := range entries {
			f.lines[named.Key] = named.Position
			checkWhole(named)
			read(&(*into)[i], named)
		}
	}
}

// numbers reads those that formulas use by name.
func (f *File) numbers(node *yamlfile.Node, setting string) {
	f.Numbers = map[string]float64{}
	for _, named := range f.entries(node, setting, spec.MaxNumbers) {
		_, err := f.setNumber(named.Key, scalar(named, "params."+named.Key))
		refuse(err != nil, named.Position, "params.%s: %w", named.Key, err)
	}
}

// setNumber reads a plain number, or a time or a rate with its unit.
func (f *File) setNumber(name, text string) (notation.Value, error) {
	f.texts["params."+name] = text
	q, err := units.Parse(text, units.Plain)
	if err == nil {
		f.Numbers[name], err = f.reader.Quantity(q.Unit.Kind, text)
	}
	return notation.Numbers(f.Numbers[name]), err
}

func (f *File) class(c *spec.Class, named yamlfile.Field) {
	*c = spec.Class{Name: named.Key, Priority: 1}
	node := named.Value
	if node.Kind == yamlfile.Empty {
		node = &yamlfile.Node{Kind: yamlfile.Map}
	}
	bail.On(node.Want(yamlfile.Map, fmt.Sprintf("class %.60q", c.Name)))
	f.add(&part{
		label: c.Name, what: "a class", declare: c.Declare, class: c,
		lists: []string{"arrival-schedule"}, nested: readers{"steps": f.steps(&c.Steps)},
		removers: map[string]func(){"think": func() { c.Think = dist.Dist{} }, "batch": func() { c.Batch = spec.Batch{} }},
	}, node)
	c.NoClients = node.Get("population") != nil && c.Population == 0
}

// pool reads a size, or a map that has one.
func (f *File) pool(pool *spec.Pool, named yamlfile.Field) {
	node := named.Value
	if pool.Name = named.Key; node.Kind != yamlfile.Map {
		node = &yamlfile.Node{Kind: yamlfile.Map, Fields: []yamlfile.Field{{Position: named.Position, Key: "size", Value: node}}}
	}
	f.add(&part{label: pool.Name, what: "a pool", declare: pool.Declare, removers: map[string]func(){
		"limit":   func() { pool.Limit = nil },
		"timeout": func() { pool.Timeout = dist.Dist{} },
	}}, node)
}

func (f *File) station(s *spec.Station, named yamlfile.Field) {
	*s = spec.Station{Name: named.Key, Next: map[string]float64{}}
	bail.On(named.Value.Want(yamlfile.Map, fmt.Sprintf("station %.60q", s.Name)))
	p := &part{label: s.Name, what: "a station", declare: s.Declare, station: s, next: &s.Next}
	p.sections = map[string]*part{"breakdown": p.section("breakdown", s.Breakdown.Declare), "batch": p.section("batch", s.Batch.Declare)}
	p.sections["batch"].removers = map[string]func(){"wait": func() { s.Batch.Wait = nil }, "scale": func() { s.Batch.Scale = "" }}
	p.lists = []string{"server-schedule", "autoscale", "speed", "weights"}
	p.nested = readers{"next": f.routes(&s.Next), "for": func(node *yamlfile.Node, setting string) {
		for _, class := range f.entries(node, setting, spec.MaxClasses) {
			own := f.forClass(s, class.Key)
			f.read(own, class.Value)
			own.store()
		}
	}}
	p.removers = map[string]func(){
		"batch":           func() { s.Batch = spec.Batching{} },
		"speed":           func() { s.Speed, s.Speeds = "", nil },
		"order":           func() { s.Order = "" },
		"weights":         func() { s.Weights = spec.Weights{} },
		"limit":           func() { s.Limit, s.WhenFull = 0, "" },
		"patience":        func() { s.Patience = dist.Dist{} },
		"breakdown":       func() { s.Breakdown = spec.Breakdown{} },
		"autoscale":       func() { s.Autoscale = resource.Autoscale{} },
		"server-schedule": func() { s.ServerSchedule = schedule.Schedule{} },
	}
	f.add(p, named.Value)
}

// forClass returns what a class has at a station, whether the file gives it anything or not.
func (f *File) forClass(s *spec.Station, class string) *part {
	own := s.For[class]
	store := func() {
		if s.For == nil {
			s.For = map[string]spec.ForClass{}
		}
		s.For[class] = own
	}
	return &part{
		label: s.Name + ".for." + class, what: "a class at a station", declare: own.Declare,
		nested: readers{"next": f.routes(&own.Next)}, station: s, next: &own.Next, store: store,
		removers: map[string]func(){"patience": func() { own.Patience = dist.Dist{} }},
	}
}

// routes reads a map of probabilities, or the one station that every job goes on to.
func (f *File) routes(into *map[string]float64) func(*yamlfile.Node, string) {
	return func(node *yamlfile.Node, setting string) {
		switch *into = map[string]float64{}; node.Kind {
		case yamlfile.Scalar:
			(*into)[node.Text], f.lines[setting+"."+node.Text], f.texts[setting+"."+node.Text] = 1, node.Position, "1"
		case yamlfile.Map, yamlfile.List:
			for _, route := range f.entries(node, setting, math.MaxInt) {
				name := setting + "." + route.Key
				probability, err := notation.ParseNumber(scalar(route, name))
				refuse(err != nil, route.Position, "%s: the probability %w", name, err)
				(*into)[route.Key], f.texts[name] = probability, route.Value.Text
			}
		}
	}
}

// steps reads a list of steps. One station's name is a list of one.
func (f *File) steps(into *[]spec.Step) func(*yamlfile.Node, string) {
	return func(node *yamlfile.Node, setting string) {
		items := []*yamlfile.Node{node}
		if node.Kind != yamlfile.Scalar {
			bail.On(node.Want(yamlfile.List, setting))
			items = node.Items
		}
		*into = make([]spec.Step, len(items))
		for i, item := range items {
			(*into)[i] = f.step(item, setting, i)
		}
	}
}

// step reads the step at a place in a list.
func (f *File) step(node *yamlfile.Node, list string, place int) spec.Step {
	name := ""
	if given := node.Get("name"); given != nil {
		bail.On(given.Want(yamlfile.Scalar, "a step's name"))
		name = given.Text
	}
	p := &part{label: spec.StepLabel(name, list, place), what: "this step", nested: readers{"name": readElsewhere}}
	f.lines[p.label] = node.Position
	if node.Kind == yamlfile.Scalar {
		return &spec.Visit{Station: node.Text}
	}
	kinds := map[string]spec.Step{
		"visit": &spec.Visit{Name: name}, "delay": &spec.Pause{Name: name}, "chance": &spec.Chance{Name: name},
		"if": &spec.If{Name: name}, "repeat": &spec.Repeat{Name: name}, "hold": &spec.Hold{Name: name},
		"fork": &spec.Fork{Name: name}, "try": &spec.Try{Name: name}, "throttle": &spec.Throttle{Name: name},
	}
	if stations := node.Get("visit"); stations != nil && stations.Kind == yamlfile.List {
		kinds["visit"], p.lists = &spec.VisitAny{Name: name}, []string{"visit"}
	}
	s := kinds[kindOf(node, p.label, slices.Sorted(maps.Keys(kinds)))]
	p.declare = spec.DeclareStep(s)
	f.addLists(p, s)
	f.add(p, node)
	return s
}

// kindOf returns the one key of a step that says what kind it is.
func kindOf(node *yamlfile.Node, label string, kinds []string) (kind string) {
	at := node.Position
	refuse(node.Kind != yamlfile.Map, at, "%s: a step is a station's name or a map such as {delay: 5ms}, but here is %v", label, node.Kind)
	for _, field := range node.Fields {
		if checkWhole(field); slices.Contains(kinds, field.Key) {
			refuse(kind != "", at,
				"%s: a step does one thing, but this has both %s and %s; start the second with its own dash", label, kind, field.Key)
			kind = field.Key
		}
	}
	if kind == "" {
		for _, field := range node.Fields {
			nearest, near := notation.Suggest(field.Key, kinds)
			refuse(near, field.Position, "%s: unknown step %.60q; did you mean %q?", label, field.Key, nearest)
		}
		bail.On(at.Errorf("%s: a step needs one of the keys %s", label, strings.Join(kinds, ", ")))
	}
	return kind
}

// addLists gives a step's part the readers of its lists, and what else is its own.
func (f *File) addLists(p *part, step spec.Step) {
	switch s := step.(type) {
	case *spec.If:
		p.nested["steps"], p.nested["else"] = f.steps(&s.Steps), f.steps(&s.Else)
	case *spec.Chance:
		p.nested["steps"], p.nested["else"] = f.steps(&s.Steps), f.steps(&s.Else)
	case *spec.Repeat:
		p.nested["steps"] = f.steps(&s.Steps)
	case *spec.Hold:
		p.nested["steps"] = f.steps(&s.Steps)
	case *spec.Fork:
		p.nested["fork"] = func(node *yamlfile.Node, setting string) {
			bail.On(node.Want(yamlfile.List, setting))
			s.Branches = make([][]spec.Step, len(node.Items))
			for i, item := range node.Items {
				branch := spec.StepLabel("", setting, i)
				f.lines[branch] = item.Position
				f.steps(&s.Branches[i])(item, branch)
			}
		}
	case *spec.Try:
		p.nested["try"] = f.steps(&s.Steps)
		p.sections = map[string]*part{"breaker": p.section("breaker", s.Breaker.Declare)}
		p.removers = map[string]func(){
			"timeout": func() { s.Timeout = dist.Dist{} },
			"backoff": func() { s.Backoff = dist.Dist{} },
			"budget":  func() { s.Budget = nil },
			"breaker": func() { s.Breaker = spec.Breaker{} },
		}
	}
}
