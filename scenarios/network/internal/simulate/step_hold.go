package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A pool is a pool of the network in one replication.
type pool struct {
	*simulation
	def   *compile.Pool
	units *resource.Pool
	gauge resource.Gauge
	wait  collect.Mean

	tracked bool    // it can be part of a deadlock
	holders []*task // kept only then
	seen    uint64  // by the search for a deadlock
}

func (s *simulation) newPool(def *compile.Pool) *pool {
	p := &pool{simulation: s, def: def, tracked: s.HoldsInCycle || s.AnyBlocks && s.Withdraws}
	p.units = resource.NewPool(s.engine, resource.PoolConfig{Size: def.Size, Observer: &p.gauge, Granted: p.granted})
	return p
}

func (s *simulation) compileHold(step *spec.Hold, next action) action {
	p := s.pools[s.Number(step.Pool)]
	body := s.compile(step.Steps, func(t *task) action {
		t.stepAside()
		p.release(t, t.top())
		t.pop()
		return next
	})
	return func(t *task) action {
		t.stepAside()
		unit, granted := p.units.Acquire(t.id, 0)
		f := t.push()
		f.pool, f.unit, f.began = p, unit, s.engine.Now()
		if granted {
			p.take(t, 0)
			return body
		}
		t.state, t.next = forUnit, body
		s.checkPool(p)
		return nil
	}
}

func (p *pool) granted(id int, wait float64) {
	t := p.tasks[id]
	p.take(t, wait)
	p.wake(t, t.next)
}

// take records that a task has the unit of its innermost frame.
func (p *pool) take(t *task, wait float64) {
	t.waited(wait)
	if p.measures(t) {
		p.wait.AddAt(t.top().began, wait)
	}
	if p.tracked {
		p.holders = append(p.holders, t)
	}
}

// release gives back the unit of a frame, or its place in the queue.
func (p *pool) release(t *task, f *frame) {
	if p.tracked && p.units.Progress(f.unit).State == resource.Serving {
		i := slices.Index(p.holders, t)
		p.holders = slices.Delete(p.holders, i, i+1)
	}
	if progress := p.units.Release(f.unit); progress.State == resource.Waiting {
		t.waited(progress.Wait)
	}
}
