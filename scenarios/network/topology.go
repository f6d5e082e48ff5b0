package network

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A diagram builds the network's topology by following each class's steps.
type diagram struct {
	*compile.Graph
	model.Topology
	places map[string]int
	labels map[model.Move][]string // by the move without its label
}

// A tip is where a job may be before its next step, and what to say of the move from there.
type tip struct {
	place, class int
	label        string
}

// mostLabels is how many fit beside one arrow.
const mostLabels = 3

func topology(g *compile.Graph) model.Topology {
	d := &diagram{Graph: g, places: map[string]int{}, labels: map[model.Move][]string{}}
	for class, c := range g.Classes {
		source := model.Place{Name: cmp.Or(c.Name, "arrivals"), Measured: c.Name != ""}
		key, end := "end", model.Place{Name: "done"}
		if c.Closed() {
			source.Name, source.Delay = cmp.Or(c.Name, "clients"), c.Think.Mean()
			source.Notes = []string{notation.Count(c.Population, "client")}
			key = "class " + c.Name
		}
		if c.Steps != nil {
			tips := d.follow(c.Steps, []tip{{place: d.place("class "+c.Name, source), class: class}}, nil)
			d.join(tips, d.place(key, end), nil)
		}
	}
	for i, move := range d.Moves {
		labels := d.labels[move]
		if d.Moves[i].Label = strings.Join(labels[:min(len(labels), mostLabels)], "; "); len(labels) > mostLabels {
			d.Moves[i].Label += " …"
		}
	}
	return d.Topology
}

// place returns the index of a place, which it adds if its key is new.
func (d *diagram) place(key string, p model.Place) int {
	if _, known := d.places[key]; !known {
		d.places[key] = len(d.Places)
		d.Places = append(d.Places, p)
	}
	return d.places[key]
}

func (d *diagram) station(index int) int {
	s := d.Stations[index]
	servers := notation.Count(s.Servers, "server")
	if s.Varies() {
		servers = "servers vary"
	}
	if s.Discipline == resource.Delay {
		servers = "no queue"
	} else if s.Discipline != resource.FCFS || len(d.Classes) > 1 {
		servers += ", " + string(s.Discipline)
	}
	notes := []string{servers}
	if s.Copies > 1 {
		notes = []string{fmt.Sprintf("%d copies, %s", s.Copies, s.Balance), servers + " each"}
	}
	if s.Shares != nil {
		notes = append(notes, "the busiest copy gets "+cmp.Or(chanceOf(slices.Max(s.Shares)), "all"))
	}
	if s.Limit > 0 {
		notes = append(notes, "room for "+notation.Count(s.Limit, "job"))
	}
	if s.Batch.Max > 0 {
		notes = append(notes, fmt.Sprint("batches of up to ", s.Batch.Max))
	}
	if s.HasSpeed() {
		notes = append(notes, "speed varies")
	}
	return d.place("station "+s.Name, model.Place{Name: s.Name, Notes: notes, Measured: true})
}

// pool returns the place of a hold's pool, and what to say of the units that it keeps.
func (d *diagram) pool(hold *spec.Hold) (held tip) {
	pool := d.Pools[d.Number(hold.Pool)]
	notes := []string{fmt.Sprint("a pool of ", pool.Size)}
	if pool.Limit != nil {
		notes = append(notes, fmt.Sprintf("%d may wait", *pool.Limit))
	}
	if hold.Units > 1 {
		held.label = notation.Count(hold.Units, "unit")
	}
	held.place = d.place("pool "+pool.Name, model.Place{Name: pool.Name, Notes: notes, Measured: true})
	return held
}

func (d *diagram) move(m model.Move, label string) {
	labels, known := d.labels[m]
	if !known {
		d.Moves = append(d.Moves, m)
	}
	if label != "" && len(labels) <= mostLabels && !slices.Contains(labels, label) {
		labels = append(labels, label)
	}
	d.labels[m] = labels
}

// join moves jobs to a place, at which they keep their units of some pools, and returns them there.
func (d *diagram) join(tips []tip, to int, held []tip) (moved []tip) {
	for _, t := range tips {
		if t.label != "" && len(d.Classes) > 1 {
			t.label = d.Classes[t.class].Name + ": " + t.label
		}
		d.move(model.Move{From: t.place, To: to}, t.label)
		moved = append(moved, tip{place: to, class: t.class})
	}
	for _, pool := range held {
		d.move(model.Move{From: pool.place, To: to, Holding: true}, pool.label)
	}
	return distinct(moved)
}

func (d *diagram) fail(tips []tip) {
	d.join(tips, d.place("failure", model.Place{Name: "failed"}), nil)
}

// follow adds the moves of a list of steps, taken while holding some pools, and returns
// where the job may be after them.
func (d *diagram) follow(steps []spec.Step, tips, held []tip) []tip {
	for _, step := range steps {
		switch s := step.(type) {
		case *spec.Visit:
			tips = d.visit(d.Number(s.Station), tips, held)
		case *spec.VisitAny:
			tips = d.followEach(s, labelled(tips, string(s.Balance)), held)
		case *spec.Fork:
			tips = d.followEach(s, labelled(tips, "fork"), held)
		case *spec.Repeat:
			tips = d.follow(s.Steps, labelled(tips, fmt.Sprint("× ", s.Times)), held)
		case *spec.Hold:
			tips = d.follow(s.Steps, tips, append(slices.Clip(held), d.pool(s)))
		case *spec.Pause:
			tips = d.join(tips, d.place(fmt.Sprintf("%p", s), model.Place{Name: cmp.Or(s.Name, "delay"), Delay: s.Time.Mean()}), held)
		case *spec.Throttle:
			place := model.Place{Name: cmp.Or(s.Name, "throttle"), Notes: []string{fmt.Sprint("bursts of ", s.Burst)}, Rate: s.Rate}
			tips = d.join(tips, d.place(fmt.Sprintf("%p", s), place), nil)
			d.fail(labelled(tips, "too fast"))
		case *spec.Fail:
			d.fail(tips)
			tips = nil
		case *spec.Chance:
			then, otherwise := chanceOf(s.Probability), chanceOf(1-s.Probability)
			if condition := d.Chances[s]; condition != nil {
				then, otherwise = condition.Key()+" "+condition.Text, "else"
			}
			tips = append(d.follow(s.Steps, labelled(tips, then), held), d.follow(s.Else, labelled(tips, otherwise), held)...)
		case *spec.Try:
			if s.Attempts > 1 {
				tips = labelled(tips, fmt.Sprintf("up to %d tries", s.Attempts))
			}
			if s.Breaker.Failures > 0 {
				d.fail(labelled(tips, "breaker open"))
			}
			tips = d.follow(s.Steps, tips, held)
		}
		tips = distinct(tips)
	}
	return tips
}

// followEach follows each list of a step from the same tips.
func (d *diagram) followEach(step spec.Step, tips, held []tip) (after []tip) {
	for _, steps := range spec.Lists(step) {
		after = append(after, d.follow(steps, tips, held)...)
	}
	return after
}

// visit adds a visit and the routes on from it.
func (d *diagram) visit(station int, tips, held []tip) (after []tip) {
	for _, t := range d.join(tips, d.station(station), nil) {
		for _, at := range d.Onward(compile.StationClass{Station: station, Class: t.class}) {
			place, r := d.station(at.Station), d.Routing(at)
			d.join(nil, place, held)
			for _, to := range r.Routes {
				d.join([]tip{{place, at.Class, chanceOf(to.Probability)}}, d.station(to.Station), nil)
			}
			if r.Exit > compile.Rounding {
				after = append(after, tip{place, at.Class, chanceOf(r.Exit)})
			}
		}
	}
	return after
}

// chanceOf writes a chance, unless it is a certainty.
func chanceOf(chance float64) string {
	if chance > 1-compile.Rounding {
		return ""
	}
	return fmt.Sprintf("%.4g%%", 100*chance)
}

func labelled(tips []tip, label string) []tip {
	tips = slices.Clone(tips)
	for i, t := range tips {
		if len(t.label) < 30 { // deeper nesting would not fit beside an arrow
			tips[i].label = strings.Trim(t.label+", "+label, ", ")
		}
	}
	return tips
}

// distinct keeps one tip for each place and class.
func distinct(tips []tip) []tip {
	seen := map[tip]bool{}
	return slices.DeleteFunc(tips, func(t tip) bool {
		t.label = ""
		known := seen[t]
		seen[t] = true
		return known
	})
}
