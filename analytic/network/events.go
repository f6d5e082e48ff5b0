package network

import (
	"bytes"

	"github.com/sojourn-sim/sojourn/analytic"
)

// maxBatchSteps limits the jobs of one batch that are followed one by one.
const maxBatchSteps = 10_000

// start sets the state at time 0.
func (c *chain) start() {
	for r, class := range c.Classes {
		for range class.Population {
			c.play(c.from, func() { c.end(r) }, c.setKey)
			c.from.decode(c.key)
		}
	}
	c.copyFrom(c.from)
	c.formBatches()
}

// explore goes through the events of the state c.from.
func (c *chain) explore() {
	for r := range c.Classes {
		switch class, thinking := &c.Classes[r], c.from.counters[r]; {
		case thinking > 0:
			c.happen(float64(thinking)/class.Think.Mean, func() {
				c.counters[r]--
				c.begin(r)
			})
		case class.closed():
		case class.Batch.Mean > 1:
			c.batch(r)
		default:
			c.happen(1/class.Arrivals.Mean, func() { c.arrive(r) })
		}
	}
	for at := range c.from.places {
		if twins := float64(c.twins(c.from, at)); twins > 0 {
			c.exploreLine(at, twins)
			c.exploreBreakdowns(at, twins)
		}
	}
}

func (c *chain) exploreLine(at int, twins float64) {
	p, s, pace := &c.from.places[at], c.stationAt[at], twins*c.share(c.from, at)
	if s.Speed != nil && len(p.line) > 0 {
		pace *= c.must(s.factor(s.Speed, p.jobs+c.sharedAt(c.from, s)))
	}
	for i, g := range p.line {
		switch stage := &c.Stages[g.stage]; {
		case g.leads > 0:
			c.happen(pace/stage.Service.Mean/c.must(s.factor(s.Batching.Scale, g.leads)), func() { c.completeBatch(at, i) })
		case g.status == serving && s.Batching.Max == 0:
			c.happen(float64(g.count)*pace/stage.Service.Mean, func() { c.goOn(c.leave(at, c.places[at].remove(i))) })
		case c.impatient(g):
			c.happen(twins*float64(g.count)/stage.Patience.Mean, func() { c.abandon(at, i) })
		}
	}
}

// exploreBreakdowns takes the servers that have a job one by one, unless the places of their jobs in the order are alike.
func (c *chain) exploreBreakdowns(at int, twins float64) {
	before, after := &c.from.places[at], &c.places[at]
	if s, idle := c.stationAt[at], c.working(c.from, at); s.breaks() {
		for i, g := range before.line {
			alike := 1
			if s.unordered() {
				alike = g.count
			}
			for nth := 0; nth < g.count && g.status == serving && s.Discipline != PS; nth += alike { // under PS no job has its own server
				idle -= alike
				c.happen(twins*float64(alike)/s.Every.Mean, func() {
					after.broken++
					c.interrupt(at, i, nth)
					c.serve(at)
				})
			}
		}
		c.happen(twins*float64(idle)/s.Every.Mean, func() { after.broken++ })
		c.happen(twins*float64(before.broken)/s.Repair.Mean, func() {
			after.broken--
			c.serve(at)
		})
	}
	for i, g := range before.blocked {
		held := c.stationAt[g.from]
		lasts, to := held.Every.Mean, blockedBroken
		if g.status == blockedBroken {
			lasts, to = held.Repair.Mean, blocked
		}
		for nth := 0; nth < g.count && held.breaks(); nth++ {
			c.happen(twins/lasts, func() { after.blocked = shift(after.blocked, i, nth, to) })
		}
	}
}

func (c *chain) happen(rate float64, event func()) {
	if rate != 0 {
		c.play(c.from, func() { event(); c.formBatches() }, func() {
			c.count(rate * c.probability)
			c.reach(rate * c.probability)
		})
	}
}

// A stateLaw holds the chances of some states, by their number.
type stateLaw struct {
	*index
	chances []float64
}

func (l *stateLaw) add(key []byte, chance float64) {
	if at := l.number(key); at < len(l.chances) {
		l.chances[at] += chance
	} else {
		l.chances = append(l.chances, chance)
	}
}

// batch lets in the jobs of one arrival in turn. It follows the law of the state after
// each, as the combinations of all their choices would be too many.
func (c *chain) batch(class int) {
	size, rate := c.Classes[class].Batch, 1/c.Classes[class].Arrivals.Mean
	law := stateLaw{index: newIndex()}
	law.add(c.from.encode(nil), 1)
	for jobs, share := 1.0, 1.0; share > 0 && c.err == nil; jobs++ { // the share of the batches that have this many jobs or more
		if jobs > maxBatchSteps {
			c.err = analytic.TooLarge("a batch can still change the state after the limit of %d jobs", maxBatchSteps)
		}
		left, goesOn := size.Mean-jobs, min(1, size.Mean-jobs) // the mean number of further jobs, and the chance of any
		if size.Geometric {
			left, goesOn = size.Mean-1, 1-1/size.Mean
		}
		var settled bool
		if law, settled = c.arriveIn(law, class, rate*share); settled { // nothing changes any more, so the rest fare alike
			c.arriveIn(law, class, rate*share*left)
		}
		if settled || share < 1e-16 {
			goesOn = 0
		}
		for i := 0; i < law.len() && goesOn < 1 && c.weight == 0; i++ {
			c.decode(law.key(i))
			c.formBatches()
			c.reach(rate * share * (1 - goesOn) * law.chances[i])
		}
		share *= goesOn
	}
}

// arriveIn counts the arrival of one job at some rate. It returns the law of the state after it,
// given that before, and whether no state has changed.
func (c *chain) arriveIn(before stateLaw, class int, rate float64) (after stateLaw, settled bool) {
	after, settled = stateLaw{index: newIndex()}, true
	for i, chance := range before.chances {
		c.between.decode(before.key(i))
		c.play(c.between, func() { c.arrive(class) }, func() {
			c.count(rate * chance * c.probability)
			c.setKey()
			after.add(c.key, chance*c.probability)
			settled = settled && bytes.Equal(c.key, before.key(i))
		})
	}
	return after, settled
}
