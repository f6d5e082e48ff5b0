package multiserver

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// saturatedSystem returns the servers behind a queue that never empties.
func (s *solver) saturatedSystem() (*model.System, error) {
	switch {
	case s.arrivalRate > 0:
		return nil, model.Errorf("saturated", "has no arrivals, since its queue never empties; leave out their rate, load or schedule")
	case !s.inOrder():
		return nil, model.Errorf("saturated", "needs --policy fcfs: with an endless queue to pick from, %s has no one mix of jobs",
			s.policy)
	}
	return &model.System{
		Simulation: sim.Model{
			Start: s.startSaturated, Headline: "capacity", Stable: true,
			Scale: s.meanService() / s.meanWork(), Warmup: s.leastWarmup(), Parts: s.parts(),
		},
		Methods: []model.Method{s.saturatedMethod(true)},
		Shown:   []string{"capacity", "utilization"},
		Laws: []model.Law{{
			Name:  "utilization law",
			Sides: func(m func(string) float64) (float64, float64) { return m("utilization"), m("capacity") * s.meanWork() },
		}},
	}, nil
}

// A saturatedRun is one replication of FCFS with a queue that never empties. Only the head of
// that queue is ever drawn.
type saturatedRun struct {
	*cluster
	run       *sim.Replication
	choice    *dist.Choice
	sizes     []*dist.Sampler // by class
	head      int             // its class
	free      int64
	departure engine.Handler

	completions collect.Rate
	busy        collect.Level
}

func (c *cluster) startSaturated(r *sim.Replication) {
	b := &saturatedRun{cluster: c, run: r, free: c.servers}
	b.choice, b.sizes = c.samplers(r)
	r.Report("capacity", &b.completions)
	r.Report("utilization", collect.Share(&b.busy, float64(c.servers)))
	b.departure, b.head = b.depart, b.choice.Next()
	b.fill()
}

// fill starts heads of the queue while they fit.
func (b *saturatedRun) fill() {
	for b.classes[b.head].need <= b.free {
		b.free -= b.classes[b.head].need
		b.run.Arrive()
		b.run.Engine.After(b.sizes[b.head].Next(), b.departure, b.head)
		b.head = b.choice.Next()
	}
	b.busy.Set(b.run.Engine.Now(), float64(b.servers-b.free))
}

func (b *saturatedRun) depart(class int) {
	b.free += b.classes[class].need
	b.completions.Add(1)
	b.run.Depart()
	b.fill()
}
