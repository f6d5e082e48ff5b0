package policy

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
)

// ServerFilling is from Grosof, Harchol-Balter and Scheller-Wolf.
// Its candidates are the fewest oldest jobs whose needs add up to all the servers.
// They are served from the largest need down, until one does not fit.
func ServerFilling(c *Cluster) Scheduler { return &serverFilling{Cluster: c} }

// A job stops being a candidate only by completing. So the candidates are kept
// from one decision to the next, and a decision costs only the changes it makes.
type serverFilling struct {
	*Cluster
	behind          store.Ring[int] // not yet candidates
	serving, paused treap           // the candidates
	wanted          int64           // by the candidates
}

func (p *serverFilling) Arrived(id int) { p.behind.PushBack(id) }

func (p *serverFilling) Completed(id int) {
	p.serving.remove(id)
	p.wanted -= p.tasks.At(id).Need
}

func (p *serverFilling) Decide() {
	for p.wanted < p.servers && p.behind.Len() > 0 {
		id := p.behind.PopFront()
		p.wanted += p.tasks.At(id).Need
		p.paused.add(p.byNeed(id), id, 0)
	}
	for {
		next, ok := p.paused.from(math.Inf(-1))
		if !ok {
			return
		}
		if p.Fits(next) {
			p.move(next, &p.paused, &p.serving)
			p.Start(next)
			continue
		}
		last := p.serving.last() // some job is in service, or next would fit
		if p.byNeed(last).before(p.byNeed(next)) {
			return
		}
		p.move(last, &p.serving, &p.paused)
		p.Pause(last)
	}
}

func (p *serverFilling) move(id int, from, to *treap) {
	from.remove(id)
	to.add(p.byNeed(id), id, 0)
}
