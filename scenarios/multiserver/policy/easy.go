package policy

import "github.com/sojourn-sim/sojourn/engine"

// EASY is FCFS with backfilling. Jobs start in order while they fit. The head then
// reserves the earliest time at which, by the estimates, enough servers will be
// free. A later job may start now if it is due to end by then, or if it takes only
// servers that the head will not need.
//
// A job that outruns its estimate runs on, and is expected to end at any moment.
func EASY(c *Cluster) Scheduler { return &easy{Cluster: c, waiting: index{tasks: &c.tasks}} }

type easy struct {
	*Cluster
	waiting index
	running treap // by expected end, weighted by need
}

func (p *easy) Arrived(id int) {
	if p.waiting.head() == nobody && p.Fits(id) {
		p.run(id)
	} else {
		p.waiting.add(id)
	}
}

func (p *easy) Completed(id int) { p.running.remove(id) }

func (p *easy) run(id int) {
	p.Start(id)
	t := p.tasks.At(id)
	p.running.add(rank{t.since + t.Estimate, t.order}, id, t.Need)
}

func (p *easy) Decide() {
	head := p.waiting.head()
	for ; head != nobody && p.Fits(head.id); head = p.waiting.head() {
		p.waiting.remove(head.id)
		p.run(head.id)
	}
	if head == nobody || p.free == 0 {
		return
	}
	now, lacking := p.engine.Now(), p.tasks.At(head.id).Need-p.free
	reserved := max(now, p.running.reaching(lacking))
	reserved += reserved * engine.Resolution // what ends within rounding of it ends by then
	spare, window := p.running.weightThrough(reserved)-lacking, reserved-now
	// Both free and spare only fall, so taking the oldest job that may start,
	// again and again, is one pass down the queue.
	for {
		next := older(p.waiting.first(p.free, window), p.waiting.first(min(p.free, spare), anyKey))
		if next == nobody {
			return
		}
		if t := p.tasks.At(next.id); t.Estimate > window {
			spare -= t.Need
		}
		p.waiting.remove(next.id)
		p.run(next.id)
	}
}
