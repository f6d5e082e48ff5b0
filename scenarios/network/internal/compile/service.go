package compile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

func (g *Graph) checkServices() error {
	for _, s := range g.Stations {
		if err := g.checkService(s); err != nil {
			return err
		}
	}
	return nil
}

// checkService checks how a station orders, groups and speeds its jobs, and spreads them over its copies.
func (g *Graph) checkService(s *Station) (err error) {
	at := spec.Prefix(s.Name)
	if s.SpeedOf, err = g.speedOf(s); err != nil {
		return err
	}
	if s.OrderOf, err = g.formula(s.Order, at+"order", anyNumber, Size, Now, Began, Priority); err != nil {
		return err
	}
	if s.OrderOf != nil && s.Discipline != resource.Priority && s.Discipline != resource.Preemptive {
		return model.Errorf(at+"order", "needs the discipline priority or preemptive, not %s", s.Discipline)
	}
	if s.Balance == spec.FirstFree {
		err = s.checkSharedLine(at + "balance")
	}
	if err = cmp.Or(err, g.checkBatch(s), s.checkWeights()); err != nil {
		return err
	}
	if s.Shares != nil {
		g.Notes = append(g.Notes, fmt.Sprintf("copy %d of %s has the greatest weight, and %[2]s.max_utilization is its utilization",
			s.Hottest()+1, s.Name))
	}
	return s.findPace(g)
}

// speedOf checks the speed, and returns its formula if it has one.
func (g *Graph) speedOf(s *Station) (*Formula, error) {
	setting, text := s.Name+".speed", s.Speed
	switch {
	case len(s.Speeds) == 0:
	case text != "":
		return nil, model.Errorf(setting, "is both a formula and a list; keep one")
	case !(slices.Min(s.Speeds) > 0 && slices.Max(s.Speeds) <= math.MaxFloat64):
		return nil, model.Errorf(setting, "must be above 0 for any number of jobs, not %g", slices.Min(s.Speeds))
	}
	return g.formula(text, setting, positive, Jobs)
}

// HasSpeed reports whether the station's speed is given.
func (s *Station) HasSpeed() bool { return s.SpeedOf != nil || len(s.Speeds) > 0 }

// SpeedFunc returns a function, for one goroutine, of the speed with 1 or more jobs present in a copy.
func (s *Station) SpeedFunc() func(jobs int) (float64, error) {
	if s.SpeedOf != nil {
		return s.SpeedOf.Evaluator().At
	}
	speeds := s.Speeds
	if len(speeds) == 0 {
		speeds = []float64{1}
	}
	return func(jobs int) (float64, error) { return speeds[min(jobs, len(speeds))-1], nil }
}

// ScaleFunc returns a function, for one goroutine, of the factor on the service time of a batch.
func (s *Station) ScaleFunc() func(size int) (float64, error) {
	if s.ScaleOf == nil {
		return func(int) (float64, error) { return 1, nil }
	}
	return s.ScaleOf.Evaluator().At
}

// checkBatch fills in Min, and leaves a Wait only where it has an effect.
func (g *Graph) checkBatch(s *Station) (err error) {
	b, at := &s.Batch, s.Name+".batch"
	if *b == (spec.Batching{}) {
		return nil
	}
	if err := complete(b.Declare, at); err != nil {
		return err
	}
	if b.Wait != nil {
		b.Min = cmp.Or(b.Min, b.Max)
	}
	if b.Min > b.Max && b.Max > 0 {
		return model.Errorf(at+".min", "must be at most the max of %d, not %d", b.Max, b.Min)
	}
	if b.Min <= 1 || b.Wait != nil && *b.Wait == 0 {
		b.Min, b.Wait = 1, nil
	}
	switch room := g.room(s); {
	case b.Max == 0:
		return model.Errorf(at+".max", "is required: the most jobs in a batch")
	case s.Discipline != resource.FCFS:
		return model.Errorf(at, "needs the discipline fcfs, not %s", s.Discipline)
	case b.Wait == nil && b.Min > room:
		return model.Errorf(at+".min", "is never reached, as the station never has more than %d jobs; lower it, or give a wait", room)
	}
	s.ScaleOf, err = g.formula(b.Scale, at+".scale", nonNegative, Size)
	return err
}

// room returns the most jobs that a copy can have.
func (g *Graph) room(s *Station) int {
	room := cmp.Or(s.Limit, math.MaxInt)
	if !g.AnyOpen && !g.hasForks() {
		room = min(room, g.Population)
	}
	return room
}

// hasForks reports whether a job can be in several places at once.
func (g *Graph) hasForks() (found bool) {
	g.EachStep(func(step spec.Step) {
		switch s := step.(type) {
		case *spec.Fork:
			found = true
		case *spec.Try:
			found = found || !s.Timeout.IsZero() && !s.Cancel
		}
	})
	return found
}

// checkSharedLine checks a station at which a job waits under first-free.
func (s *Station) checkSharedLine(setting string) error {
	var has string
	switch {
	case s.Discipline == resource.PS || s.Discipline == resource.SRPT || s.Discipline == resource.Preemptive:
		has = "the discipline " + string(s.Discipline)
	case s.Batch.Max > 0:
		has = "batches"
	case s.Limit > 0:
		has = "a limit"
	default:
		return nil
	}
	return model.Errorf(setting, "first-free cannot be used with station %s, which has %s", s.Name, has)
}

func (s *Station) checkWeights() (err error) {
	if s.Weights.IsZero() {
		return nil
	}
	if s.Shares, err = s.Weights.Shares(s.Copies); s.Balance != spec.AtRandom {
		err = fmt.Errorf("need copies that are chosen at random, not by %s", s.Balance)
	}
	if err != nil {
		return model.Errorf(s.Name+".weights", "%w", err)
	}
	return nil
}

// Hottest returns the first copy of the greatest weight, counted from 0.
func (s *Station) Hottest() int { return slices.Index(s.Shares, slices.Max(s.Shares)) }

// findPace finds the work that a server does in a unit of time: at best, and with very many jobs present.
func (s *Station) findPace(g *Graph) error {
	const manyJobs = 1 << 30
	s.BestPace, s.CrowdedPace = 1, 1
	if s.HasSpeed() {
		speedWith, servers, room := s.SpeedFunc(), s.MostServers(), min(manyJobs, g.room(s))
		if _, err := speedWith(1); err != nil {
			return err
		}
		s.BestPace = 0
		for jobs := 1; ; jobs = min(room, jobs+1+max(0, jobs-len(s.Speeds))/256) {
			speed, err := speedWith(jobs)
			if err != nil { // a run that gets this far stops
				s.CrowdedPace = 0
				break
			}
			s.CrowdedPace = speed * float64(min(jobs, servers)) / float64(servers)
			s.BestPace = max(s.BestPace, s.CrowdedPace)
			if jobs >= room {
				break
			}
		}
	}
	if s.Batch.Max == 0 {
		return nil
	}
	size := min(s.Batch.Max, cmp.Or(s.Limit, math.MaxInt))
	scale, err := s.ScaleFunc()(size)
	gain := float64(size) / max(scale, 1/float64(manyJobs))
	s.BestPace, s.CrowdedPace = s.BestPace*gain, s.CrowdedPace*gain
	return err
}
