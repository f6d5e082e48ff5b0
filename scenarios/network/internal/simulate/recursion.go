package simulate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A recursion is one replication of a [layout.feedForward] network, without events. It
// sees the jobs that a simulation does, and gives them the same times.
//
// It draws a block of jobs with all their visits, and then lets each station in turn serve
// the visits that come before the next block's first job enters. No job that is yet to be
// drawn can get ahead of those. A block is measured once all its visits have been served.
type recursion struct {
	stages []*stage // each after those that feed it
	gaps   *dist.Sampler
	keys   *stream.Stream
	random [station.Block]stream.Stream // of each job being drawn

	// When the first job that is yet to be drawn enters, and how long after the one before.
	nextEntry, nextGap float64

	blocks []*block // the oldest first
	spare  []*block

	queue   *station.Jobs // room for the visits being served
	due     sorter
	times   station.Times
	control *blockControl // nil if the run uses none
}

// recursion takes the stations in the order that [layout.feedForward] gives.
func (n *layout) recursion(r *sim.Replication, order []int) sim.Recursion {
	t := &recursion{keys: r.Stream("jobs"), gaps: r.Sampler("arrival", n.Classes[0].Interarrival), queue: station.NewJobs()}
	n.EachTime(r.DeclareInput)
	t.nextGap = t.gaps.Next()
	t.nextEntry = t.nextGap
	var byStation []*stage
	t.stages, byStation = n.newStages(order)
	station.ReportTimes(r, "", &t.times)
	station.ReportCounts(r, &t.times)
	for i, at := range byStation {
		at.report(r, n.Stations[i], len(byStation) <= maxWithQuantiles)
	}
	t.control = n.newBlockControl(r, byStation)
	return t.advance
}

func (t *recursion) advance(jobs int) (now, backlog float64) {
	for jobs > 0 {
		for len(t.blocks) == 0 || t.blocks[0].unserved > 0 {
			if !(t.nextEntry <= math.MaxFloat64) {
				return math.Inf(1), 0
			}
			t.serve(t.draw())
		}
		b := t.blocks[0]
		n := min(jobs, station.Block-b.measured)
		t.measure(b, b.measured, b.measured+n)
		b.measured += n
		jobs -= n
		now = b.entry[b.measured-1]
		if b.measured == station.Block {
			t.blocks, t.spare = slices.Delete(t.blocks, 0, 1), append(t.spare, b)
		}
	}
	for _, at := range t.stages {
		backlog += at.latestWait * at.rate
	}
	if math.IsNaN(backlog) { // a station's clock has overflowed
		return math.Inf(1), 0
	}
	return now, backlog
}

// newBlock adds an empty block to those under way.
func (t *recursion) newBlock() *block {
	if len(t.spare) == 0 {
		t.spare = append(t.spare, &block{visits: make([]visitList, len(t.stages)), work: t.control.newColumns()})
	}
	last := len(t.spare) - 1
	b := t.spare[last]
	t.blocks, t.spare = append(t.blocks, b), t.spare[:last]
	b.measured = 0
	return b
}

// draw makes the next block of jobs, and lists each one's visits at its stations.
func (t *recursion) draw() *block {
	b := t.newBlock()
	b.gap[0], b.entry[0] = t.nextGap, t.nextEntry
	t.gaps.Fill(b.gap[1:])
	entry := t.nextEntry
	for job := 1; job < station.Block; job++ {
		entry += b.gap[job]
		b.entry[job] = entry
	}
	t.nextGap = t.gaps.Next()
	t.nextEntry, b.clock = entry+t.nextGap, b.entry
	for job := range t.random {
		t.random[job].Restart(t.keys.Key())
	}
	t.stages[0].visitors = fullSet
	for _, at := range t.stages {
		v := &b.visits[at.place]
		at.draw(v, &t.random)
		b.unserved += v.count
	}
	return b
}

// serve lets each station serve what it can, now that a new block has been drawn.
func (t *recursion) serve(newest *block) {
	for _, at := range t.stages {
		if at.ordered {
			at.serveInOrder(newest, t.queue)
		} else {
			at.serveByTime(t.due.take(&at.coming, t.nextEntry), newest, t.queue)
		}
	}
}

// measure records some of a block's jobs, from one up to another.
func (t *recursion) measure(b *block, from, to int) {
	clear(b.wait[from:to])
	clear(b.response[from:to])
	for _, at := range t.stages {
		v := &b.visits[at.place]
		end := v.count
		if to < station.Block {
			end, _ = slices.BinarySearch(v.job[:v.count], uint8(to))
		}
		at.measure(b, v.measured, end)
		t.control.addVisits(at, b, v.measured, end)
		v.measured = end
	}
	t.times.Wait.AddAll(b.wait[from:to])
	t.times.Response.AddAll(b.response[from:to])
	t.control.addGaps(b, from, to)
}
