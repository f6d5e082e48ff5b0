package recursion

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim"
)

// notFollowed stands for the backlog of a stage that has none in the control.
const notFollowed = -1

// A blockControl is the control of a recursion. It sets each draw against work that cannot
// depend on it. The methods of a nil blockControl do nothing.
type blockControl struct {
	all      *sim.Control
	gaps     *sim.Input // or nil
	followed []*stage   // by backlog

	previous [draw.MostBacklogs]float64 // the work before the latest job that was measured
	met      [draw.MostBacklogs][]float64
	gathered [draw.MostBacklogs][station.Block]float64
}

// newBlockControl gives controls to the draws at the busiest stages, which are given by station.
func newBlockControl(g *compile.Graph, r *sim.Replication, stages []*stage) *blockControl {
	all := r.Control(min(len(stages), draw.MostBacklogs))
	if all == nil {
		return nil
	}
	series := draw.Controls{All: all}
	c := &blockControl{all: all, gaps: series.Input(g.Classes[0].Interarrival)}
	for k, i := range g.ByLoad() {
		at := stages[i]
		series.Follow(at.service, &at.Route)
		if k < draw.MostBacklogs {
			at.backlog, c.followed = k, append(c.followed, at)
		}
	}
	return c
}

// A workColumn holds the work at a station before each job of a block, and after the last.
// If jobs come to the station in order, that is what the earlier jobs left there. If not, it
// is what was left by the visits that came before the job entered the network.
type workColumn [station.Block + 1]float64

func (c *blockControl) newColumns() []workColumn {
	if c == nil {
		return nil
	}
	return make([]workColumn, len(c.followed))
}

// fillByJob takes the visits to an ordered stage and the work before them, and returns the work after.
func (w *workColumn) fillByJob(v *visitList, work float64) float64 {
	found, sizes := v.found[:v.count], v.size[:v.count]
	if v.count == station.Block {
		w[0] = work
		for i := range station.Block {
			w[i+1] = found[i] + sizes[i]
		}
		return w[station.Block]
	}
	filled := 0
	for i, job := range v.job[:v.count] {
		for ; filled <= int(job); filled++ {
			w[filled] = work
		}
		work = found[i] + sizes[i]
	}
	w.fillRest(filled, work)
	return work
}

// fillByTime is fillByJob for some of the visits to any other stage. It goes on from where
// the column has been filled, and returns how far it has come.
func (w *workColumn) fillByTime(
	filled int, entry *[station.Block]float64, visits []arrival, served *station.Jobs, work float64,
) (int, float64) {
	for i, a := range visits {
		for ; filled < len(entry) && entry[filled] <= a.time; filled++ {
			w[filled] = work
		}
		work = served.Backlogs[i] + served.Sizes[i]
	}
	return filled, work
}

func (w *workColumn) fillRest(filled int, work float64) {
	for ; filled < len(w); filled++ {
		w[filled] = work
	}
}

// addVisits records the sizes and the ways of some of a block's visits to a stage.
func (c *blockControl) addVisits(at *stage, b *block, from, to int) {
	if c == nil || from == to || at.service.Input == nil && at.Branch == nil {
		return
	}
	v := &b.visits[at.place]
	for k, other := range c.followed {
		switch {
		case other == at:
			c.met[k] = v.found[from:to]
		case other.ordered && other.place < at.place: // the job's own work there counts too
			c.met[k] = c.gather(k, b.work[k][1:], v.job[from:to])
		default:
			c.met[k] = c.gather(k, b.work[k][:], v.job[from:to])
		}
	}
	met := c.met[:len(c.followed)]
	if at.service.Input != nil {
		at.service.Input.AddAll(v.size[from:to], met...)
	}
	if at.Branch != nil {
		at.Branch.AddAll(v.way[from:to], met...)
	}
}

// gather returns the entries of a column for some jobs, which are in rising order.
func (c *blockControl) gather(k int, column []float64, jobs []uint8) []float64 {
	first, last := int(jobs[0]), int(jobs[len(jobs)-1])
	if last-first+1 == len(jobs) {
		return column[first : last+1]
	}
	gathered := c.gathered[k][:len(jobs)]
	for i, job := range jobs {
		gathered[i] = column[job]
	}
	return gathered
}

// addGaps records the gaps that come before some of a block's jobs, and brings the backlogs up to the last.
func (c *blockControl) addGaps(b *block, from, to int) {
	if c == nil {
		return
	}
	for k, at := range c.followed {
		c.met[k] = b.work[k][from:to]
		if !at.ordered { // the work when a job enters depends on its gap, so take that of the job before
			c.met[k] = append(append(c.gathered[k][:0], c.previous[k]), b.work[k][from:to-1]...)
			c.previous[k] = b.work[k][to-1]
		}
		c.all.Backlog[k] = b.work[k][to]
	}
	if c.gaps != nil {
		c.gaps.AddAll(b.gap[from:to], c.met[:len(c.followed)]...)
	}
}
