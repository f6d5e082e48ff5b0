package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A pool is a pool in one replication.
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

func (s *simulation) newPool(number int) *pool {
	p := &pool{simulation: s, def: s.Pools[number], tracked: s.HoldsInCycle || s.AnyBlocks && s.Withdraws}
	p.units = resource.NewPool(s.engine, resource.PoolConfig{Size: p.def.Size, Observer: s.observeWaits(&p.gauge), Granted: p.granted})
	return p
}

func (p *pool) granted(id int, wait float64) {
	t := p.tasks[id]
	p.take(t, wait)
	p.wake(t, t.next)
}

// take records that a task has the unit of its innermost frame.
func (p *pool) take(t *task, wait float64) {
	t.wait += wait
	t.elapsed += wait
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
	p.units.Release(f.unit)
}
