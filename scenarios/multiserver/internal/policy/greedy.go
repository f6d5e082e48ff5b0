package policy

import "github.com/sojourn-sim/sojourn/scenarios/internal/store"

// inOrder starts jobs from the head of the queue until one does not fit.
type inOrder struct {
	*Cluster
	waiting store.Ring[int]
}

func (p *inOrder) arrived(id int) { p.waiting.PushBack(id) }
func (p *inOrder) completed(int)  {}

func (p *inOrder) decide() {
	for p.waiting.Len() > 0 && p.fits(*p.waiting.At(0)) {
		p.start(p.waiting.PopFront())
	}
}

// firstFit starts the oldest job that fits, until none does.
type firstFit struct {
	*Cluster
	waiting lane // keyed by need
}

func (p *firstFit) arrived(id int) {
	t := p.tasks.At(id)
	p.waiting.push(ticket{t.order, id}, float64(t.Need))
}

func (p *firstFit) completed(int) {}

func (p *firstFit) decide() {
	for {
		next := p.waiting.first(float64(p.free))
		if next == nobody {
			return
		}
		p.waiting.remove(next.order)
		p.start(next.id)
	}
}

// mostServersFirst starts the job with the largest need that fits, the oldest
// among equals, until none does.
type mostServersFirst struct {
	*Cluster
	waiting ranking
}

// byNeed ranks the largest need first, and then the oldest.
func (c *Cluster) byNeed(id int) rank {
	t := c.tasks.At(id)
	return rank{-float64(t.Need), t.order}
}

func (p *mostServersFirst) arrived(id int) { p.waiting.add(p.byNeed(id), id, 0) }
func (p *mostServersFirst) completed(int)  {}

func (p *mostServersFirst) decide() {
	for {
		id, ok := p.waiting.from(-float64(p.free))
		if !ok {
			return
		}
		p.waiting.remove(p.byNeed(id), id)
		p.start(id)
	}
}
