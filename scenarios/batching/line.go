package batching

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

const none = -1

type batch struct {
	work   float64 // its whole service time
	served float64 // before it was last preempted
	// start is when service would have begun had it never been preempted, so a
	// job's wait runs up to it.
	start float64
	end   engine.Event
	// The batches in service form a list by age, which any may leave in O(1).
	older, newer int
}

// A line takes the jobs of one type through the stages of a batch: gathering,
// full, formed and in service. Each stage keeps the order of arrival.
type line struct {
	jobType
	plant   *plant
	service *dist.Sampler

	batches   store.Slab[batch]
	submitted []float64 // when the jobs of batch b came, at [b·k, (b+1)·k)

	gathering, gathered int // the batch being filled, and its jobs so far
	full, formed        store.Ring[int]
	newest, serving     int // of the batches in service

	onFormed, onServed engine.Handler
	times              station.Times
	jobs               collect.Level
}

func newLine(p *plant, t jobType) *line {
	l := &line{jobType: t, plant: p, service: p.Sampler(t.prefix+"service", t.batchTime), newest: none}
	l.onFormed, l.onServed = l.form, l.finish
	return l
}

// gather adds a job to the batch being filled.
func (l *line) gather(now float64) {
	l.jobs.Add(now, 1)
	if l.gathered == 0 {
		l.gathering = l.batches.Add(batch{work: l.service.Next()})
	}
	if i := l.gathering*l.batchSize + l.gathered; i < len(l.submitted) {
		l.submitted[i] = now
	} else { // a slab gives out new numbers in order
		l.submitted = append(l.submitted, now)
	}
	if l.gathered++; l.gathered < l.batchSize {
		return
	}
	l.gathered = 0
	l.full.PushBack(l.gathering)
	if batcher := l.plant.batcher; batcher != nil {
		// An exponential delay for each full group makes the rate M⌊y/k⌋.
		l.plant.Engine.After(batcher.Next(), l.onFormed, 0)
	} else {
		l.form(0)
	}
}

// form sends the oldest full group to the servers.
func (l *line) form(int) {
	l.formed.PushBack(l.full.PopFront())
	l.plant.dispatch()
}

// serve starts or resumes the oldest batch that waits.
func (l *line) serve() {
	p, id := l.plant, l.formed.PopFront()
	b := l.batches.At(id)
	b.start = p.Engine.Now() - b.served
	b.end = p.Engine.After(max(0, b.work-b.served), l.onServed, id)
	if b.older, b.newer = l.newest, none; l.newest != none {
		l.batches.At(l.newest).newer = id
	}
	l.newest = id
	l.serving++
	p.waiting.Add(p.Engine.Now(), -float64(l.batchSize))
}

// preempt sends the newest batch in service back to the head of the queue. It keeps
// the service that it has had.
func (l *line) preempt() {
	p, id := l.plant, l.newest
	b := l.batches.At(id)
	p.Engine.Cancel(b.end)
	b.served = p.Engine.Now() - b.start
	l.leaveServer(b)
	l.formed.PushFront(id)
	p.waiting.Add(p.Engine.Now(), float64(l.batchSize))
}

func (l *line) leaveServer(b *batch) {
	if b.older != none {
		l.batches.At(b.older).newer = b.newer
	}
	if b.newer != none {
		l.batches.At(b.newer).older = b.older
	} else {
		l.newest = b.older
	}
	l.serving--
}

// finish answers every job of a batch.
func (l *line) finish(id int) {
	p, b := l.plant, l.batches.Take(id)
	now := p.Engine.Now()
	l.leaveServer(&b)
	for _, submitted := range l.submitted[id*l.batchSize:][:l.batchSize] {
		wait := max(0, b.start-submitted)
		l.times.Record(wait, wait+b.work)
		p.Depart()
	}
	l.jobs.Add(now, -float64(l.batchSize))
	p.jobs.Add(now, -float64(l.batchSize))
	p.release(l.batchSize)
	p.dispatch()
}
