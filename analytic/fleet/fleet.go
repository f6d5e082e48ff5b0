// Package fleet solves many FCFS servers behind a load balancer, with Poisson
// arrivals.
//
// [Fleet.Exact] covers the policies that reduce a fleet to a single queue, and
// [Fleet.MeanField] the power of d choices (Mitzenmacher; Vvedenskaya, Dobrushin
// and Karpelevich). In a [Result], NaN marks a figure that the method does not
// give and +Inf a moment that does not exist.
package fleet

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// Policy is how the balancer picks a job's server.
type Policy int

// The policies.
const (
	Random     Policy = iota
	RoundRobin        // each server in turn
	LeastBusy         // the fewest jobs
	LeastWork         // the least unfinished work
	Choices           // the fewest jobs among a random few
	Central           // one shared queue
)

// Fleet is a balancer and its servers.
type Fleet struct {
	Servers     int           // N
	ArrivalRate float64       // λ, to the whole fleet
	Service     queue.Moments // of a job's service time
	Exponential bool          // whether that time is exponential; then only its mean is read
	Policy      Policy
	Choices     int     // d, the servers that the Choices policy samples
	Dispatch    float64 // the constant time a job takes at one FCFS dispatcher in front; 0 for none
}

// Result is a fleet's steady state. A wait includes all time at the dispatcher.
type Result struct {
	queue.Result
	ServerJobs    float64 // mean jobs past the dispatcher, over the number of servers
	MaxServerJobs float64 // time average of the most jobs at any server
}

// load returns ρ, the busy share of the servers.
func (f Fleet) load() float64 { return f.ArrivalRate * f.Service.Mean / float64(f.Servers) }

// Capacity returns the arrival rate at which the servers or the dispatcher saturate.
func (f Fleet) Capacity() float64 { return min(float64(f.Servers)/f.Service.Mean, 1/f.Dispatch) }

// Check reports a parameter out of range, or a fleet with no steady state.
func (f Fleet) Check() error {
	finite := func(x float64) bool { return x >= 0 && !math.IsInf(x, 0) }
	switch {
	case f.Servers < 1 || f.Policy == Choices && f.Choices < 1:
		return analytic.Invalid("a fleet needs at least 1 server, and at least 1 choice")
	case f.Policy < Random || f.Policy > Central:
		return analytic.Invalid("there is no policy %d", f.Policy)
	case !finite(f.ArrivalRate) || !finite(f.Service.Mean) || !(f.load() > 0) || !finite(f.Dispatch):
		return analytic.Invalid("the arrival rate and the mean service time must be positive, the dispatch time 0 or more, " +
			"and all finite")
	case f.ArrivalRate < f.Capacity()*(1-1e-15): // within rounding of the capacity counts as at it
		return nil
	case f.ArrivalRate*f.Dispatch > f.load():
		return analytic.Overloaded("the dispatcher takes %.6g a job, so its capacity is %.6g, and the arrival rate is %.6g",
			f.Dispatch, analytic.Rate(f.Capacity()), analytic.Rate(f.ArrivalRate))
	}
	return analytic.Overloaded("the load is %.6g: the servers' capacity is %.6g, and the arrival rate is %.6g",
		f.load(), analytic.Rate(f.Capacity()), analytic.Rate(f.ArrivalRate))
}

// dispatchTime returns the mean time at the dispatcher, which is M/D/1.
func (f Fleet) dispatchTime() float64 {
	busy := f.ArrivalRate * f.Dispatch
	return f.Dispatch * (1 + busy/(2*(1-busy)))
}

// result completes a Result from the times that a job spends past the dispatcher.
func (f Fleet) result(servers queue.Result, maxServerJobs float64) Result {
	r := Result{Result: servers, MaxServerJobs: maxServerJobs}
	r.ServerJobs = f.ArrivalRate * r.Response.Mean / float64(f.Servers)
	if f.Dispatch > 0 {
		r.WaitProbability = 1
		r.Wait = queue.Time{Mean: r.Wait.Mean + f.dispatchTime(), M2: math.NaN()}
		r.Response = queue.Time{Mean: r.Response.Mean + f.dispatchTime(), M2: math.NaN()}
	}
	r.Throughput, r.Utilization = f.ArrivalRate, f.load()
	r.Jobs, r.QueueLength = f.ArrivalRate*r.Response.Mean, f.ArrivalRate*r.Wait.Mean
	return r
}
