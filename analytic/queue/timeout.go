package queue

import (
	"cmp"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Timeout is how long a client waits for its job to finish.
type Timeout struct {
	Mean     float64
	Constant bool // and not exponential
}

// Timed is a queue as its clients see it, when they give up after a [Timeout].
type Timed struct {
	Queue       Result  // at the servers; its Throughput and times count the jobs that finish there
	Successes   float64 // the rate of answers in time
	Response    Time    // of those
	Outstanding float64 // the mean number of clients that wait for an answer
}

// RunningOn gives the exact figures when a job that has timed out runs on to its end,
// so that the queue is as it would be without the timeout.
func (t Timeout) RunningOn(queue Result) (Timed, error) {
	if err := analytic.Positive("mean timeout", t.Mean); err != nil {
		return Timed{}, err
	}
	tail := queue.Response.Tail
	if tail == nil {
		return Timed{}, analytic.NotApplicable("a timeout needs the whole law of the response time")
	}
	scale := min(t.Mean, queue.Response.Mean) / 64
	area := func(logWeight func(x float64) float64, end float64) float64 {
		return math.Exp(integrate(func(x float64) float64 { return math.Log(tail(x)) + logWeight(x) }, 0, end, scale).log())
	}
	// stay is the mean time until an answer or the timeout, and lateStay the part of that
	// mean which comes from the clients that time out.
	var stay, late, lateStay float64
	response := Time{M2: math.NaN()}
	if t.Constant {
		stay, late = area(even, t.Mean), tail(t.Mean)
		lateStay = late * t.Mean
		response.Tail = tailOf(func(x float64) float64 { return max(0, tail(x)-late) / (1 - late) })
	} else {
		stay = area(func(x float64) float64 { return -x / t.Mean }, math.Inf(1))
		late = stay / t.Mean
		lateStay = area(func(x float64) float64 { return math.Log(x/t.Mean) - x/t.Mean }, math.Inf(1))
	}
	if !(1-late > 1e-5) { // what follows would be lost in rounding
		return Timed{}, analytic.NotApplicable("fewer than 1 job in 100,000 finishes in time")
	}
	response.Mean = (stay - lateStay) / (1 - late)
	return Timed{queue, queue.Throughput * (1 - late), response, queue.Throughput * stay}, nil
}

// Cancelling gives the exact figures when a job that times out is withdrawn, from the queue
// or from its server. A constant timeout needs one server and no limit.
func (t Timeout) Cancelling(q MMc) (Timed, error) {
	switch err := cmp.Or(analytic.Positive("mean timeout", t.Mean), q.check()); {
	case err != nil:
		return Timed{}, err
	case t.Constant && (q.Servers > 1 || q.Limit > 0):
		return Timed{}, analytic.NotApplicable("a constant timeout that cancels needs one server and no limit")
	case t.Constant:
		return t.cancelOne(q), nil
	}
	// Without memory, the timeout is patience in the queue, and a second way to end service.
	onServer := 1 / (1/q.Service + 1/t.Mean)
	r, err := Impatient{
		ArrivalRate: q.ArrivalRate, Service: onServer, Servers: q.Servers, Limit: q.Limit, Patience: t.Mean,
	}.Solve()
	r.Throughput *= onServer / q.Service
	r.AbandonProbability = 0
	return Timed{r, r.Throughput, r.Response, r.Jobs}, err
}

// cancelOne solves M/M/1, in which no job adds work beyond its timeout. The work present
// then has the density of the ordinary queue, cut off at the timeout, and so has the response time.
func (t Timeout) cancelOne(q MMc) Timed {
	growth := q.ArrivalRate - 1/q.Service
	scale := min(t.Mean, 1/math.Abs(growth)) / 4
	moment := func(order float64) *integral {
		return integrate(func(x float64) float64 { return growth*x + logPower(x, order) }, 0, t.Mean, scale)
	}
	mass := moment(0)
	logMass := mass.log()
	response := Time{
		Mean: math.Exp(moment(1).log() - logMass),
		M2:   math.Exp(moment(2).log() - logMass),
		Tail: tailOf(func(x float64) float64 { return math.Exp(mass.logPart(x, t.Mean, math.Inf(-1)) - logMass) }),
	}
	busy := 1 / (1 + math.Exp(-logMass)/q.ArrivalRate)
	successes := busy / q.Service
	jobs := successes*response.Mean + max(0, q.ArrivalRate-successes)*t.Mean
	return Timed{Result{
		Wait: Time{Mean: math.NaN(), M2: math.NaN()}, Response: response, WaitProbability: math.NaN(),
		Throughput: successes, Utilization: busy, Jobs: jobs, QueueLength: jobs - busy,
	}, successes, response, jobs}
}

func logPower(x, order float64) float64 {
	if order == 0 {
		return 0
	}
	return order * math.Log(x)
}
