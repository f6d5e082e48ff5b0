package recursion

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A stage is a station of a recursion.
type stage struct {
	draw.Route
	service  *draw.Time
	place    int      // among the stages
	next     []*stage // by way; nil for the way out
	schedule *station.Schedule
	rate     float64 // of visits
	latest   float64 // arrival
	visitors jobSet  // of the block being drawn

	ordered   bool      // jobs come in the order in which they entered the network
	coming    []arrival // if not, the visits whose times are known, in no order
	announces bool      // some next stage needs to be told of those

	backlog int     // its number in the control, or notFollowed
	work    float64 // that the latest visit left here

	latestWait                    float64 // of the visits measured
	wait, response                collect.Mean
	tally                         *collect.Tally // in place of response, unless there are too many stations
	finished, spent, waited, busy collect.Rate
}

// newStages returns the same stages in two orders: each after those that feed it, and by station.
func newStages(g *compile.Graph, order []int) (stages, byStation []*stage) {
	ordered := inOrder(g, order)
	for i, s := range g.Stations {
		byStation = append(byStation, &stage{
			Route:    draw.NewRoute(&g.Stations[i].Routings[0]),
			service:  draw.NewTime(s.Routings[0].Service),
			schedule: station.NewSchedule(int64(s.Servers)),
			rate:     s.Routings[0].Rate,
			ordered:  ordered[i],
			backlog:  notFollowed,
		})
	}
	for place, i := range order {
		at := byStation[i]
		at.place, at.next = place, make([]*stage, len(at.Chances))
		for way, to := range g.Stations[i].Routings[0].Routes {
			at.next[way] = byStation[to.Station]
			at.announces = at.announces || !ordered[to.Station]
		}
		stages = append(stages, at)
	}
	return stages, byStation
}

// report names a station's metrics. Its time averages come from its visits' times: the
// area under the number of jobs is the sum of their response times.
func (at *stage) report(r *sim.Replication, def *compile.Station, quantiles bool) {
	name := spec.Prefix(def.Name)
	var response collect.Collector = &at.response
	if quantiles {
		at.tally = new(collect.Tally)
		response = at.tally
	}
	r.ReportAs(name+"response_time", sim.Time, response)
	r.ReportAs(name+"wait_time", sim.Time, &at.wait)
	r.Report(name+"throughput", &at.finished)
	r.ReportAs(name+"jobs", sim.Count, &at.spent)
	r.Report(name+"utilization", collect.Share(&at.busy, float64(def.Servers)))
	r.ReportAs(name+"queue_length", sim.Count, &at.waited)
}

// draw gives each visitor its size and its way on, from the job's own stream.
func (at *stage) draw(v *visitList, random *[station.Block]stream.Stream) {
	v.list(&at.visitors)
	jobs, sizes := v.job[:v.count], v.size[:v.count]
	if mean := at.service.Mean; at.service.Exponential { // the usual case, with one call less
		for i, job := range jobs {
			sizes[i] = mean * random[job].Exponential()
		}
	} else {
		for i, job := range jobs {
			sizes[i] = at.service.Draw(&random[job])
		}
	}
	switch {
	case len(at.next) > 1:
		for i, job := range jobs {
			v.way[i] = at.Choose(&random[job])
			if next := at.next[v.way[i]]; next != nil {
				next.visitors.add(job)
			}
		}
	case at.next[0] != nil: // the list of ways holds 0 already
		at.next[0].visitors.addAll(&at.visitors)
	}
	at.visitors = jobSet{}
}

// serveInOrder serves all the visits of the newest block, which no later job can overtake.
func (at *stage) serveInOrder(b *block, queue *station.Jobs) {
	v := &b.visits[at.place]
	jobs := v.job[:v.count]
	gaps, latest := queue.Gaps[:len(jobs)], at.latest
	for i, job := range jobs {
		time := b.clock[job]
		gaps[i], latest = time-latest, time
	}
	at.latest = latest
	at.schedule.Singles(&station.Jobs{Gaps: gaps, Sizes: v.size, Waits: v.wait, Responses: v.response, Backlogs: v.found})
	waits, sizes := v.wait[:len(jobs)], v.size[:len(jobs)]
	for i, job := range jobs {
		b.clock[job] = b.clock[job] + waits[i] + sizes[i] // rounded as the engine's times are
	}
	b.unserved -= len(jobs)
	if at.announces {
		for i, job := range jobs {
			at.next[v.way[i]].expect(b, job)
		}
	}
	if at.backlog != notFollowed {
		at.work = b.work[at.backlog].fillByJob(v, at.work)
	}
}

// serveByTime serves visits of any blocks, which are given in order of time.
func (at *stage) serveByTime(due []arrival, newest *block, queue *station.Jobs) {
	filled := 0 // of the newest block's column of work
	for some := range slices.Chunk(due, station.Block) {
		queue.Resize(len(some))
		for k, a := range some {
			v := &a.block.visits[at.place]
			queue.Gaps[k], queue.Sizes[k] = a.time-at.latest, v.size[v.of[a.job]]
			at.latest = a.time
		}
		at.schedule.Singles(queue)
		for k, a := range some {
			v := &a.block.visits[at.place]
			i := v.of[a.job]
			v.wait[i], v.response[i], v.found[i] = queue.Waits[k], queue.Responses[k], queue.Backlogs[k]
			a.block.clock[a.job] = a.time + queue.Waits[k] + queue.Sizes[k]
			a.block.unserved--
			at.next[v.way[i]].expect(a.block, a.job)
		}
		if at.backlog != notFollowed {
			filled, at.work = newest.work[at.backlog].fillByTime(filled, &newest.entry, some, queue, at.work)
		}
	}
	if at.backlog != notFollowed {
		newest.work[at.backlog].fillRest(filled, at.work)
	}
}

// expect tells a stage, if there is one and it needs to know, of a job that is on its way.
func (at *stage) expect(b *block, job uint8) {
	if at != nil && !at.ordered {
		at.coming = append(at.coming, arrival{b.clock[job], b, job})
	}
}

// measure records some of a block's visits, and adds their times to those of their jobs.
func (at *stage) measure(b *block, from, to int) {
	v := &b.visits[at.place]
	jobs, waits, responses, sizes := v.job[from:to], v.wait[from:to], v.response[from:to], v.size[from:to]
	var waited, spent, busy float64
	for i, job := range jobs {
		b.wait[job] += waits[i]
		b.response[job] += responses[i]
		waited += waits[i]
		spent += responses[i]
		busy += sizes[i]
	}
	if len(jobs) > 0 {
		at.latestWait = waits[len(jobs)-1]
	}
	count := float64(len(jobs))
	at.finished.Add(count)
	at.waited.Add(waited)
	at.spent.Add(spent)
	at.busy.Add(busy)
	at.wait.AddSum(waited, count)
	if at.tally != nil {
		at.tally.AddAll(responses)
	} else {
		at.response.AddSum(spent, count)
	}
}
