// Package station holds what the built-in models share around sim/resource: the meters
// that report the standard metrics, the tails of those metrics, and the FCFS recursion.
package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// Times holds the waits and response times of completed jobs. Each of its two
// histograms takes up to 60 KB in each replication, so a model with hundreds of
// parts should give them a collect.Mean instead.
type Times struct {
	Wait, Response collect.Tally
	// The jobs that a run does not measure count in its rates and time averages alone.
	others struct{ count, wait, response float64 }
}

// Leave takes a completed job out of a replication, now, and reports whether it is measured.
func (t *Times) Leave(r *sim.Replication, job int, wait, response float64) (measured bool) {
	if r.TryLeaveFast(job) {
		t.Wait.Add(wait)
		t.Response.Add(response)
		return true
	}
	if !r.Leave(job, sim.Completed, wait) {
		t.others.count++
		t.others.wait += wait
		t.others.response += response
		return false
	}
	if slack := r.Engine.Slack(); slack > 0 {
		response = Snap(response, t.Response.Limit, slack)
	}
	arrival := r.Engine.Now() - response
	t.Wait.AddAt(arrival, wait)
	t.Response.AddAt(arrival, response)
	return true
}

// Done returns Leave as a station's callback, with the usual case in line.
//
//go:noinline
func (t *Times) Done(r *sim.Replication) func(job int, wait, response float64) {
	return func(job int, wait, response float64) {
		if !r.TryLeaveFast(job) {
			t.Leave(r, job, wait, response)
			return
		}
		t.Wait.Add(wait)
		t.Response.Add(response)
	}
}

// Snap returns the deadline in place of a response time that only rounding tells from it.
// A job of exactly the deadline meets it.
func Snap(response, deadline, slack float64) float64 {
	if math.Abs(response-deadline) <= slack {
		return deadline
	}
	return response
}

// Record adds one job of a recursion, which does not number them.
func (t *Times) Record(wait, response float64) {
	t.Wait.Add(wait)
	t.Response.Add(response)
}

// The next four are amounts for [PerTime].

// Count returns the number of jobs.
func (t *Times) Count() float64 { return t.Response.Total(0).Weight + t.others.count }

// Spent returns the time that they were in the system.
func (t *Times) Spent() float64 { return t.Response.Total(0).Sum + t.others.response }

// Waited returns the time that they waited.
func (t *Times) Waited() float64 { return t.Wait.Total(0).Sum + t.others.wait }

// Served returns the time that they were in service.
func (t *Times) Served() float64 { return t.Spent() - t.Waited() }

// Unfinished follows the work left at servers that finish all that they admit, in any
// order: what came in, less the time that they were busy.
type Unfinished struct {
	Busy *collect.Level

	work, served float64
}

// At returns the work left at a time, which rounding can take just below 0. It must be called before each Add.
func (u *Unfinished) At(now float64) float64 {
	served := u.Busy.Area(now)
	u.work -= served - u.served
	u.served = served
	return u.work
}

// Add admits work.
func (u *Unfinished) Add(work float64) { u.work += work }
