// Package recursion simulates an open network of FCFS stations that has no loop, without events.
package recursion

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A replication is one of a [feedForward] network, without events. It
// sees the jobs that a simulation does, and gives them the same times.
//
// It draws a block of jobs with all their visits, and then lets each station in turn serve
// the visits that come before the next block's first job enters. No job that is yet to be
// drawn can get ahead of those. A block is measured once all its visits have been served.
type replication struct {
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

// Of returns the recursion of a network, or nil if it needs events.
func Of(g *compile.Graph) func(*sim.Replication) sim.Recursion {
	order := feedForward(g)
	if order == nil {
		return nil
	}
	return func(r *sim.Replication) sim.Recursion { return start(g, r, order) }
}

// start takes the stations in the order that [feedForward] gives.
func start(g *compile.Graph, r *sim.Replication, order []int) sim.Recursion {
	t := &replication{keys: r.Stream("jobs"), gaps: r.Sampler("arrival", g.Classes[0].Interarrival), queue: station.NewJobs()}
	g.EachTime(r.DeclareInput)
	t.nextGap = t.gaps.Next()
	t.nextEntry = t.nextGap
	var byStation []*stage
	t.stages, byStation = newStages(g, order)
	station.ReportTimes(r, "", &t.times)
	station.ReportCounts(r, &t.times)
	for i, at := range byStation {
		at.report(r, g.Stations[i], len(byStation) <= plan.MaxWithQuantiles)
	}
	t.control = newBlockControl(g, r, byStation)
	return t.advance
}

func (t *replication) advance(jobs int) (now, backlog float64) {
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
func (t *replication) newBlock() *block {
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
func (t *replication) draw() *block {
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
func (t *replication) serve(newest *block) {
	for _, at := range t.stages {
		if at.ordered {
			at.serveInOrder(newest, t.queue)
		} else {
			at.serveByTime(t.due.take(&at.coming, t.nextEntry), newest, t.queue)
		}
	}
}

// measure records some of a block's jobs, from one up to another.
func (t *replication) measure(b *block, from, to int) {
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
