package multiserver

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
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
	sizes  []*dist.Sampler // by class, as are the next three
	needs  []int64
	names  []string
	times  []*station.Times
	// higher has the means of the powers of the times, from the third on.
	higher []struct{ wait, response collect.Mean }
}

func (c *cluster) newSource(r *sim.Replication) source {
	s := source{gaps: r.Sampler("arrival", varying.OrPoisson(c.scheduled, c.arrivalRate))}
	s.choice, s.sizes = c.samplers(r)
	for _, k := range c.classes {
		s.needs, s.names, s.times = append(s.needs, k.need), append(s.names, k.name()), append(s.times, new(station.Times))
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

// start builds one replication on the event engine.
func (c *cluster) start(r *sim.Replication) {
	s, present := c.newSource(r), make([]collect.Level, len(c.classes))
	watch := starvationWatch{cluster: c, run: r, unserved: make([]int64, len(c.classes))}
	pool := c.newPool(r, func(job *policy.Job, wait float64) {
		present[job.Class].Add(r.Engine.Now(), -1)
		if s.times[job.Class].Leave(r, job.Number, wait, wait+job.Size) {
			s.addHigher(job.Arrival, wait, wait+job.Size)
		}
		watch.completed(job.Class)
	})
	c.reportClasses(r, s, func(class int) collect.Collector { return &present[class] })

	control := c.controlEvents(r, &pool.Levels.Busy)
	var arrive engine.Handler
	arrive = func(int) {
		r.Engine.AfterIn(engine.Arrival, s.gaps.Next(), arrive, 0)
		class := s.choice.Next()
		size := s.sizes[class].Next()
		if control != nil {
			control(class, size)
		}
		present[class].Add(r.Engine.Now(), 1)
		watch.arrived(class)
		pool.Arrive(policy.Job{Number: r.Enter(s.names[class]), Class: class, Need: s.needs[class], Size: size, Estimate: size})
	}
	r.Engine.AfterIn(engine.Arrival, s.gaps.Next(), arrive, 0)
}

// newPool returns the servers under their policy, and reports their time averages.
func (c *cluster) newPool(r *sim.Replication, done func(job *policy.Job, wait float64)) *policy.Cluster {
	pool := policy.New(&r.Engine, c.schedule, c.servers, done)
	if r.Recording() {
		pool.Started = r.Started
	}
	r.Report("utilization", collect.Share(&pool.Levels.Busy, float64(c.servers)))
	r.Report("jobs", &pool.Levels.Jobs)
	r.Report("queue_length", &pool.Levels.Waiting)
	return pool
}
