package multiserver

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/scenarios/multiserver/policy"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A source draws jobs, and holds the times of those that have completed. Every
// kernel and policy sees the same jobs from it.
type source struct {
	gaps   *dist.Sampler
	choice *dist.Choice
	sizes  []*dist.Sampler // by class, as is the next
	times  []*station.Times
	// higher has the means of the powers of the times, from the third on.
	higher []struct{ wait, response collect.Mean }
}

func (c *cluster) newSource(r *sim.Replication) source {
	s := source{gaps: r.Sampler("arrival", varying.OrPoisson(c.scheduled, c.arrivalRate))}
	s.choice, s.sizes = c.samplers(r)
	for range c.classes {
		s.times = append(s.times, new(station.Times))
	}
	station.ReportTimes(r, "", s.times...)
	s.higher = make([]struct{ wait, response collect.Mean }, max(0, c.moments-2))
	for i := range s.higher {
		r.Report(moment("wait_time", i+3), &s.higher[i].wait)
		r.Report(moment("response_time", i+3), &s.higher[i].response)
	}
	return s
}

// samplers returns what draws a job's class, and each class's sizes.
func (c *cluster) samplers(r *sim.Replication) (_ *dist.Choice, sizes []*dist.Sampler) {
	var shares []float64
	for _, k := range c.classes {
		shares, sizes = append(shares, k.share), append(sizes, r.Sampler(k.prefix+"service", k.service))
	}
	return dist.NewChoice(shares, r.Stream("class")), sizes
}

// reportClasses names each class's metrics, given the collector of its jobs.
func (c *cluster) reportClasses(r *sim.Replication, s source, jobs func(class int) collect.Collector) {
	for i, k := range c.classes {
		if k.prefix != "" {
			station.ReportTimes(r, k.prefix, s.times[i])
			r.Report(k.prefix+"jobs", jobs(i))
		}
	}
}

// addHigher records the higher powers of the times of a job that arrived at some time.
func (s *source) addHigher(arrival, wait, response float64) {
	w, r := wait*wait, response*response
	for i := range s.higher {
		w, r = w*wait, r*response
		s.higher[i].wait.AddAt(arrival, w)
		s.higher[i].response.AddAt(arrival, r)
	}
}

// An eventRun is one replication on the event engine.
type eventRun struct {
	*cluster
	source
	run     *sim.Replication
	present []collect.Level // by class
	served  []bool          // whether a job of the class has completed

	// FCFS has no pool, whose calls to a scheduler would add a third to its time. It keeps its jobs here.
	pool    *policy.Cluster
	levels  *policy.Levels
	free    int64
	waiting store.Ring[job]
	serving store.Slab[job]
	onEnd   engine.Handler

	control     *controlVariates // nil if the run uses none
	unfinished  station.Unfinished
	lastArrival float64
}

type job struct {
	number, class int
	size, time    float64 // the second is of its arrival while it waits, and then its wait
}

func (c *cluster) start(r *sim.Replication) {
	s := &eventRun{cluster: c, source: c.newSource(r), run: r, levels: new(policy.Levels), free: c.servers}
	s.present, s.served, s.onEnd = make([]collect.Level, len(c.classes)), make([]bool, len(c.classes)), s.end
	if c.policy != FCFS {
		s.pool = c.newPool(r, func(j *policy.Job, wait float64) { s.complete(job{j.Number, j.Class, j.Size, wait}) })
		s.levels = &s.pool.Levels
	}
	var jobs collect.Merged
	for i := range s.present {
		jobs = append(jobs, &s.present[i])
	}
	c.reportLevels(r, s.levels, jobs)
	c.reportClasses(r, s.source, func(class int) collect.Collector { return jobs[class] })
	s.control, s.unfinished.Busy = c.newControl(r, 1), &s.levels.Busy
	station.Arrivals(&r.Engine, s.gaps, s.arrive)
}

func (s *eventRun) arrive() {
	now, i := s.run.Engine.Now(), s.choice.Next()
	class := &s.classes[i]
	j := job{s.run.Enter(class.name), i, s.sizes[i].Next(), now}
	if s.control != nil {
		s.control.arrive(now-s.lastArrival, s.unfinished.At(now), i, j.size)
		s.unfinished.Add(float64(class.need) * j.size)
		s.lastArrival = now
	}
	s.present[i].Add(now, 1)
	switch {
	case s.pool != nil:
		if (j.number+1)%starvationArrivals == 0 {
			s.checkStarvation(j.number + 1)
		}
		s.pool.Arrive(policy.Job{Number: j.number, Class: i, Need: class.need, Size: j.size, Estimate: j.size})
	case s.waiting.Len() == 0 && class.need <= s.free:
		s.begin(j, now)
	default:
		s.levels.Waiting.Add(now, 1)
		s.waiting.PushBack(j)
	}
}

func (s *eventRun) begin(j job, now float64) {
	s.free, j.time = s.free-s.classes[j.class].need, now-j.time
	s.levels.Busy.Set(now, float64(s.servers-s.free))
	s.run.Started(j.number)
	s.run.Engine.After(j.size, s.onEnd, s.serving.Add(j))
}

// end frees a job's servers, and starts heads of the queue while they fit.
func (s *eventRun) end(id int) {
	now, j := s.run.Engine.Now(), s.serving.Take(id)
	s.free += s.classes[j.class].need
	s.levels.Busy.Set(now, float64(s.servers-s.free))
	s.complete(j)
	for s.waiting.Len() > 0 && s.classes[s.waiting.At(0).class].need <= s.free {
		s.levels.Waiting.Add(now, -1)
		s.begin(s.waiting.PopFront(), now)
	}
}

func (s *eventRun) complete(j job) {
	now, wait, response := s.run.Engine.Now(), j.time, j.time+j.size
	s.present[j.class].Add(now, -1)
	s.served[j.class] = true
	if s.times[j.class].Leave(s.run, j.number, wait, response) && len(s.higher) > 0 {
		s.addHigher(now-response, wait, response)
	}
}

// newPool returns the servers under their policy.
func (c *cluster) newPool(r *sim.Replication, done func(job *policy.Job, wait float64)) *policy.Cluster {
	pool := policy.New(&r.Engine, c.schedule, c.servers, done)
	if r.Recording() {
		pool.Started = r.Started
	}
	return pool
}

func (c *cluster) reportLevels(r *sim.Replication, levels *policy.Levels, jobs collect.Collector) {
	r.Report("utilization", collect.Share(&levels.Busy, float64(c.servers)))
	r.Report("jobs", jobs)
	r.Report("queue_length", &levels.Waiting)
}
