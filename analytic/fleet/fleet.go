// Package fleet solves many FCFS servers behind a load balancer, with Poisson
// arrivals.
//
// [Fleet.Exact] covers the policies that reduce a fleet to a single queue, and
// [Fleet.MeanField] the power of d choices (Mitzenmacher; Vvedenskaya, Dobrushin
// and Karpelevich). In a [Result], NaN marks a figure that the method does not
// give and +Inf a moment that does not exist.
package fleet

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// Policy is how the balancer picks a job's server.
type Policy string

// The policies.
const (
	Random     Policy = "random"      // as is the zero Policy
	RoundRobin Policy = "round-robin" // each server in turn
	LeastBusy  Policy = "least-busy"  // the fewest jobs
	LeastWork  Policy = "least-work"  // the least unfinished work
	Choices    Policy = "choices"     // the fewest jobs among a random few
	Central    Policy = "central"     // one shared queue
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
	case !slices.Contains([]Policy{"", Random, RoundRobin, LeastBusy, LeastWork, Choices, Central}, f.Policy):
		return analytic.Invalid("there is no policy %q", f.Policy)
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

// result completes a Result from the times that a job spends past the dispatcher. It passes on the error that came with them.
func (f Fleet) result(servers queue.Result, err error) (Result, error) {
	r := Result{Result: servers, MaxServerJobs: math.NaN()}
	r.ServerJobs = f.ArrivalRate * r.Response.Mean / float64(f.Servers)
	if f.Dispatch > 0 {
		r.WaitProbability = 1
		r.Wait = queue.Time{Mean: r.Wait.Mean + f.dispatchTime(), M2: math.NaN()}
		r.Response = queue.Time{Mean: r.Response.Mean + f.dispatchTime(), M2: math.NaN()}
	}
	r.Throughput, r.Utilization = f.ArrivalRate, f.load()
	r.Jobs, r.QueueLength = f.ArrivalRate*r.Response.Mean, f.ArrivalRate*r.Wait.Mean
	return r, err
}

// Exact solves a fleet without a dispatcher that reduces to one queue: M/G/1
// under Random, and for exponential service E_N/M/1 under RoundRobin and M/M/N
// under Central and LeastWork.
func (f Fleet) Exact() (Result, error) {
	r, err := f.Decomposition()
	if err == nil && f.Dispatch > 0 {
		return Result{}, analytic.NotApplicable("jobs leave a dispatcher more evenly than a Poisson stream, " +
			"so the servers have no exact solution")
	}
	return r, err
}

// Decomposition adds the dispatcher's exact M/D/1 time to what [Fleet.Exact]
// gives without it. That is an approximation: it ignores that the dispatcher
// evens out the arrivals.
func (f Fleet) Decomposition() (Result, error) {
	each := f.ArrivalRate / float64(f.Servers)
	random := cmp.Or(f.Policy, Random) == Random || f.Servers == 1 || f.Policy == Choices && f.Choices == 1
	switch err := f.Check(); {
	case err != nil:
		return Result{}, err
	case random && f.Exponential:
		r, err := f.result(queue.MMc{ArrivalRate: each, Service: f.Service.Mean, Servers: 1}.Solve())
		r.MaxServerJobs = longestGeometric(f.load(), f.Servers)
		return r, err
	case random:
		return f.result(queue.MG1{ArrivalRate: each, Service: f.Service}.Solve())
	case f.Policy == LeastBusy || f.Policy == Choices:
		return Result{}, analytic.NotApplicable("a policy that counts jobs ties the servers' queues together, " +
			"so the fleet does not reduce to one queue")
	case !f.Exponential:
		return Result{}, analytic.NotApplicable("this policy needs exponential service to reduce to a solved queue")
	case f.Policy == RoundRobin:
		gaps := queue.GammaTransform(1/each, 1/float64(f.Servers))
		return f.result(queue.GMc{ArrivalRate: each, Interarrival: gaps, Service: f.Service.Mean, Servers: 1}.Solve())
	}
	return f.result(queue.MMc{ArrivalRate: f.ArrivalRate, Service: f.Service.Mean, Servers: f.Servers}.Solve())
}

// AllenCunneen approximates the means for any service time of finite variance,
// where the servers are one queue: E_N/G/1 under RoundRobin, and M/G/N under
// Central and LeastWork. A dispatcher adds its M/D/1 time.
func (f Fleet) AllenCunneen() (Result, error) {
	q := queue.GGc{ArrivalRate: f.ArrivalRate, Service: f.Service.Mean, Servers: f.Servers, ArrivalSCV: 1, ServiceSCV: 1}
	if !f.Exponential {
		q.ServiceSCV = max(0, f.Service.M2/f.Service.Mean/f.Service.Mean-1)
	}
	switch err, n := f.Check(), float64(f.Servers); {
	case err != nil:
		return Result{}, err
	case f.Policy == RoundRobin:
		q.ArrivalRate, q.ArrivalSCV, q.Servers = f.ArrivalRate/n, 1/n, 1
	case f.Policy != Central && f.Policy != LeastWork:
		return Result{}, analytic.NotApplicable("Allen-Cunneen covers the round-robin, central and least-work policies")
	}
	return f.result(q.AllenCunneen())
}

// sharedWait returns that in one queue for all servers, with exponential service. No policy waits less.
func (f Fleet) sharedWait() float64 {
	return queue.ErlangC(f.Servers, f.ArrivalRate*f.Service.Mean) / (float64(f.Servers)/f.Service.Mean - f.ArrivalRate)
}

// LeastResponseTime returns a mean response time that no policy beats. With
// exponential service and no dispatcher it is that of one shared queue, where no
// server idles while a job waits. Otherwise it is the time at the dispatcher plus
// the service time.
func (f Fleet) LeastResponseTime() (float64, error) {
	if err := f.Check(); err != nil {
		return 0, err
	}
	if f.Dispatch > 0 || !f.Exponential {
		return f.dispatchTime() + f.Service.Mean, nil
	}
	return f.sharedWait() + f.Service.Mean, nil
}

// anyOf returns the chance that at least one of n independent events happens.
func anyOf(n int, p float64) float64 { return -math.Expm1(float64(n) * math.Log1p(-p)) }

// longestGeometric returns the mean of the longest of n independent M/M/1 queues.
func longestGeometric(load float64, n int) float64 {
	// Near load 1 the sum is long, and summing the same terms more coarsely gives
	// it to nine digits: the mean plus 1/2 is inversely proportional to −ln ρ.
	const finest = 1e-4
	decay := -math.Log(load)
	step, sum := max(decay, finest), 0.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term = anyOf(n, math.Exp(-k*step))
		sum += term
	}
	if decay < finest {
		return (sum+0.5)*finest/decay - 0.5
	}
	return sum
}
