package queue

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// maxImpatientRoom is the largest waiting room that [Impatient] takes if arrivals can fill it.
const maxImpatientRoom = 100_000

// Impatient is the FCFS queue with Poisson arrivals and exponential service that a
// job leaves if its service has not started in time. With exponential patience it
// is Erlang A: M/M/c+M, or M/M/c/K+M if it has a limit. It is stable at any load.
type Impatient struct {
	ArrivalRate float64
	Service     float64 // mean service time
	Servers     int
	Limit       int     // the most jobs in the system, service included; 0 for none
	Patience    float64 // mean time that a job will wait
	Constant    bool    // whether the patience is constant, and not exponential
}

// Solve gives every figure exactly, from the law of the wait that a job with no end
// to its patience would have. Times and WaitProbability describe the jobs served.
func (q Impatient) Solve() (Result, error) {
	patient := MMc{q.ArrivalRate, q.Service, q.Servers, q.Limit}
	if err := cmp.Or(patient.check(), analytic.Positive("mean patience", q.Patience), q.checkSize()); err != nil {
		return Result{}, err
	}
	if q.Limit == q.Servers {
		return patient.Solve()
	}
	drain := float64(q.Servers) / q.Service
	o := offeredWait{q, drain, 1 / (q.ArrivalRate + drain + 1/q.Patience)}
	full, free := erlangB(q.Servers, q.ArrivalRate*q.Service)
	logFree := min(math.Log(free)-math.Log(full), 2000) // the states with a free server; beyond that, no wait shows in a float64
	waits, staying := o.served(even), o.served(func(x float64) float64 { return x / q.Service })

	// An arrival starts at once, starts later, abandons or is dropped.
	outcomes := []float64{logFree, waits.log(), o.abandoned(), o.dropped()}
	logArrivals, logServed := floats.LogSumExp(outcomes), floats.LogSumExp(outcomes[:2])
	ofServed := func(logWeight float64) float64 { return math.Exp(logWeight - logServed) }
	ofArrivals := func(logWeight float64) float64 { return math.Exp(logWeight - logArrivals) }

	r := fromWait(q.ArrivalRate*ofArrivals(logServed), q.Servers, exponential(q.Service), Time{
		Mean: ofServed(o.served(math.Log).log()),
		M2:   ofServed(o.served(func(x float64) float64 { return 2 * math.Log(x) }).log()),
		Tail: tailOf(func(t float64) float64 { return ofServed(waits.logPart(t, math.Inf(1), logServed)) }),
	})
	r.Response.Tail = tailOf(func(t float64) float64 {
		outlasts := -t / q.Service // the service alone does, which sets the scale
		inService, waiting := staying.logPart(0, t, logServed)+outlasts, waits.logPart(t, math.Inf(1), logServed+outlasts)
		return ofServed(logFree+outlasts) + ofServed(inService) + ofServed(waiting)
	})
	r.WaitProbability = ofServed(outcomes[1])
	r.AbandonProbability, r.LossProbability = ofArrivals(outcomes[2]), ofArrivals(outcomes[3])

	// A job that abandons has been in the queue for its patience, on average for either law.
	abandoning := q.ArrivalRate * r.AbandonProbability * q.Patience
	if q.Constant {
		r.QueueLength += abandoning
	} else {
		r.QueueLength = abandoning // each waiting job leaves at the rate 1/Patience
	}
	r.Jobs = r.QueueLength + r.Throughput*q.Service
	return r, nil
}

func (q Impatient) checkSize() error {
	switch reach := q.ArrivalRate * q.Patience; { // the queue stays about this short
	case q.room() > maxImpatientRoom && !math.IsInf(q.room(), 1):
		return analytic.TooLarge("the waiting room has %d places, and the limit with patience is %d", q.Limit-q.Servers, maxImpatientRoom)
	case q.Limit == 0 && reach > 1e9 && q.ArrivalRate*q.Service > 0.999*float64(q.Servers):
		return analytic.TooLarge("%.3g jobs arrive within one patience, and the limit at this load is 1e9", reach)
	}
	return nil
}

// room returns the places for waiting, or +Inf if they never run out.
func (q Impatient) room() float64 {
	places := float64(q.Limit - q.Servers)
	if q.Limit == 0 || places > 3*q.ArrivalRate*q.Patience+1000 {
		return math.Inf(1)
	}
	return places
}

// An offeredWait is the law of the wait that an arrival is offered, in logarithms
// and not normalised. For a job that finds j waiting, its density at x is
//
//	cμ · exp(−cμx) · (λH(x))^j / j!
//
// where H(x) is the mean of the lesser of x and the patience. The state with all
// servers busy and no queue has the weight 1.
type offeredWait struct {
	Impatient
	drain float64 // cμ
	scale float64 // the shortest time in the system's rates
}

// stayers returns λH(x).
func (o offeredWait) stayers(x float64) float64 {
	if o.Constant {
		return o.ArrivalRate * min(x, o.Patience)
	}
	return o.ArrivalRate * x * meanDecay(x/o.Patience)
}

// admitted returns the density at x over the jobs that find a place.
func (o offeredWait) admitted(x float64) float64 {
	return math.Log(o.drain) - o.drain*x + logPartialExp(o.stayers(x), o.room())
}

// served integrates a concave weight over the waits of the jobs that start.
func (o offeredWait) served(logWeight func(x float64) float64) *integral {
	impatience, longest := 1/o.Patience, math.Inf(1)
	if o.Constant {
		impatience, longest = 0, o.Patience
	}
	return integrate(func(x float64) float64 { return o.admitted(x) - impatience*x + logWeight(x) }, 0, longest, o.scale)
}

func (o offeredWait) abandoned() float64 {
	if o.Constant {
		return o.admitted(o.Patience) - math.Log(o.drain)
	}
	gone := func(x float64) float64 { return o.admitted(x) + math.Log(-math.Expm1(-x/o.Patience)) }
	return integrate(gone, 0, math.Inf(1), o.scale).log()
}

func (o offeredWait) dropped() float64 {
	room := o.room()
	if math.IsInf(room, 1) {
		return math.Inf(-1)
	}
	full := func(x float64) float64 { return math.Log(o.drain) - o.drain*x + logTerm(o.stayers(x), room) }
	if o.Constant {
		beyond := full(o.Patience) - math.Log(o.drain)
		return floats.LogSumExp([]float64{integrate(full, 0, o.Patience, o.scale).log(), beyond})
	}
	return integrate(full, 0, math.Inf(1), o.scale).log()
}

// logTerm returns the logarithm of y^j / j!.
func logTerm(y, j float64) float64 {
	logFactorial, _ := math.Lgamma(j + 1)
	return logPower(y, j) - logFactorial
}

// logPartialExp returns the logarithm of the sum of y^j / j! over j < terms. The last one's share is Erlang's B.
func logPartialExp(y, terms float64) float64 {
	if terms <= y+10*math.Sqrt(y)+40 {
		if last, _ := erlangB(int(terms-1), y); last > 0 {
			return logTerm(y, terms-1) - math.Log(last)
		}
	}
	return y
}
