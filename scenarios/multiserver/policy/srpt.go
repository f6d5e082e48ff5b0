package policy

import (
	"cmp"
	"slices"
)

// ServerFillingSRPT is [ServerFilling] with the jobs of least remaining size, their need
// times their remaining time, in place of the oldest. It is from Grosof, Scully,
// Harchol-Balter and Scheller-Wolf.
func ServerFillingSRPT(c *Cluster) Scheduler { return &fillingSRPT{Cluster: c} }

// Jobs in service shrink at different rates, but few pass each other between two decisions.
// So the candidates are kept, and an insertion sort mends their order.
type fillingSRPT struct {
	*Cluster
	candidates []candidate // by size as of the last sort, and then those that came since
	unranked   int         // how many came since
	wanted     int64       // by the candidates that have not completed
	behind     treap       // the other jobs, by size
	needs      []demand    // the same by need, from the least
	starting   []int       // scratch
}

// few is the length up to which a list is cheaper to go through than to keep tidy.
const few = 16

type demand struct{ need, total int64 }

type candidate struct {
	rank
	id   int
	need int64
}

func (p *fillingSRPT) Arrived(id int) {
	if len(p.candidates) > 2*p.tasks.Len() {
		p.refresh()
	}
	t := p.tasks.At(id)
	p.candidates, p.unranked = append(p.candidates, candidate{rank{0, t.order}, id, t.Need}), p.unranked+1
	p.count(t.Need, +1)
	if p.Waiting() == 1 && p.Fits(id) { // while all jobs fit, their order can wait
		p.Start(id)
	}
}

func (p *fillingSRPT) Completed(id int) { p.count(p.tasks.At(id).Need, -1) }

// count records one candidate more or less with some need.
func (p *fillingSRPT) count(need, change int64) {
	i := 0
	for i < len(p.needs) && p.needs[i].need < need {
		i++
	}
	if i == len(p.needs) || p.needs[i].need != need {
		p.needs = slices.Insert(p.needs, i, demand{need: need})
	}
	p.wanted += change * need
	if p.needs[i].total += change * need; p.needs[i].total == 0 && len(p.needs) > few {
		p.needs = slices.Delete(p.needs, i, i+1)
	}
}

func (p *fillingSRPT) Decide() {
	if p.Waiting() > 0 {
		p.sort()
		p.exchange()
		p.serve()
	}
}

// refresh drops the candidates that have completed, and renews the sizes of the others.
func (p *fillingSRPT) refresh() {
	kept := p.candidates[:0]
	for _, c := range p.candidates {
		if t := p.tasks.At(c.id); t.order == c.order && t.state != completed {
			c.key = float64(c.need) * t.estimateLeft(p.engine.Now())
			kept = append(kept, c)
		}
	}
	p.candidates = kept
}

func (p *fillingSRPT) sort() {
	if p.refresh(); p.unranked > few {
		slices.SortStableFunc(p.candidates, func(a, b candidate) int { return cmp.Compare(a.key, b.key) })
	}
	p.unranked = 0
	for i := 1; i < len(p.candidates); i++ {
		sink(p.candidates[:i+1])
	}
}

// sink moves the last of some candidates to its place among the others, which are in order.
func sink(c []candidate) {
	for i := len(c) - 1; i > 0 && c[i].before(c[i-1].rank); i-- {
		c[i], c[i-1] = c[i-1], c[i]
	}
}

// exchange leaves as candidates the fewest of the smallest jobs whose needs cover the servers.
func (p *fillingSRPT) exchange() {
	for {
		last := len(p.candidates) - 1
		if last >= 0 && p.wanted-p.candidates[last].need >= p.servers {
			c := p.candidates[last]
			p.candidates = p.candidates[:last]
			p.count(c.need, -1)
			p.Pause(c.id)
			p.behind.add(c.rank, c.id, 0)
			continue
		}
		id, ok := p.behind.from(0)
		if !ok {
			return
		}
		next := candidate{p.behind.rankOf(id), id, p.tasks.At(id).Need}
		if p.wanted >= p.servers && p.candidates[last].before(next.rank) {
			return
		}
		p.behind.remove(id)
		p.candidates = append(p.candidates, next)
		p.count(next.need, +1)
		sink(p.candidates)
	}
}

// serve runs the candidates from the largest need down, until one does not fit.
func (p *fillingSRPT) serve() {
	// The cutoff is the need of that one, and room is what the wider ones leave.
	cutoff, room := int64(0), p.servers-p.wanted
	for i := 0; room < 0; i++ {
		cutoff, room = p.needs[i].need, room+p.needs[i].total
	}
	p.starting = p.starting[:0]
	for _, c := range p.candidates {
		if c.need == cutoff {
			room -= c.need
		}
		if c.need < cutoff || c.need == cutoff && room < 0 {
			p.Pause(c.id)
		} else if p.tasks.At(c.id).state == waiting {
			p.starting = append(p.starting, c.id)
		}
	}
	for _, id := range p.starting {
		p.Start(id)
	}
}
