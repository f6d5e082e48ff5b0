package multiserver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// A Solution is the exact steady state of a System.
type Solution struct {
	Times               // of all jobs
	Classes     []Times // in the System's order; NaN for a class with no share
	Capacity    float64
	Utilization float64 // busy share of the servers
	Jobs        float64 // mean number in the system
	QueueLength float64 // mean number waiting
	// OneWaiting is P(Nq = 1). The second moments in the paper's Table I are too
	// low by this over λ².
	OneWaiting   float64
	LimitingRate float64 // see [System.LimitingRate]
	Moments      Moments // of all jobs
	// Conditional has the moments by the paper's method, at the fixed point of its iteration.
	// The wait's are exact, by its equation (6). Equation (7) takes the wait to be independent
	// of the class, so the response time's are approximate from the second on.
	Conditional Moments
}

// Times are the wait and response time of some of the jobs.
type Times struct {
	Wait, Response  queue.Time
	WaitProbability float64
}

// MaxMoment is the highest order of [Moments].
const MaxMoment = 4

// Moments are the means of the powers of the times, by order.
type Moments struct{ Wait, Response [MaxMoment + 1]float64 }

// add mixes in a class with some share, whose jobs wait and then have exponential service.
func (m *Moments) add(share float64, wait [MaxMoment + 1]float64, service float64) {
	response := 0.0
	for k := range wait {
		response = wait[k] + float64(k)*service*response
		m.Wait[k] += share * wait[k]
		m.Response[k] += share * response
	}
}

// Solve returns the steady state. Its cost grows as the cube of the tight mixes.
func (s System) Solve(ctx context.Context, arrivalRate float64) (*Solution, error) {
	return s.SolveWithProgress(ctx, arrivalRate, func(string, int) {})
}

// SolveWithProgress is Solve, and tells progress of each stage and of each round that
// it begins. Their number is not known ahead. A stage without rounds has round 0.
func (s System) SolveWithProgress(ctx context.Context, arrivalRate float64, progress func(stage string, round int)) (*Solution, error) {
	p, err := s.pool()
	if err != nil {
		return nil, err
	}
	rate, err := p.scaleRate(arrivalRate)
	if err != nil {
		return nil, err
	}
	if err := p.checkDense(); err != nil {
		return nil, err
	}
	if p.count(p.servers+1, MaxMixes) > MaxMixes {
		return nil, tooMany("mixes of jobs in service", MaxMixes)
	}
	saturated, err := p.space(p.servers + 1).saturate(ctx)
	if err != nil {
		return nil, err
	}
	capacity := saturated.capacity
	if rate >= capacity*(1-nearCapacity) {
		return nil, fmt.Errorf("%w: the arrival rate %g is not below the capacity %.10g",
			analytic.ErrUnstable, arrivalRate, capacity/p.unit)
	}
	st, err := saturated.steadyState(ctx, rate, progress)
	if err != nil {
		return nil, err
	}
	all, classes, moments, err := st.times(ctx, func(round int) { progress("3/3 the tails", round) })
	if err != nil {
		return nil, err
	}
	unknown := queue.Time{Mean: math.NaN(), M2: math.NaN()}
	solution := &Solution{
		Times:        all,
		Classes:      slices.Repeat([]Times{{unknown, unknown, math.NaN()}}, len(s.Classes)),
		Capacity:     capacity / p.unit,
		Utilization:  rate * p.work() / float64(p.servers),
		Jobs:         arrivalRate * all.Response.Mean,
		QueueLength:  arrivalRate * all.Wait.Mean,
		OneWaiting:   floats.Sum(markov.VecMul(st.atAgeZero, st.overAges(rate))),
		LimitingRate: st.limitingRate(st.decay),
		Moments:      moments,
		Conditional:  st.conditional(),
	}
	for l, i := range p.place {
		solution.Classes[i] = classes[l]
	}
	return solution, nil
}

// steady is the stationary law of the mix and of the age of a blocked head.
type steady struct {
	*backlog
	noQueue   []float64  // chance of each mix, tight or not, with nobody waiting
	atAgeZero []float64  // density of age 0
	integral  *mat.Dense // of exp(Kx)
	decay     float64    // the rate at which the tail of the wait falls
	// aged[k] is the density times age^k/k!, integrated over the age.
	aged [MaxMoment + 1][]float64
}

// steady solves the chain watched only while nobody waits, in which a whole
// backlog is one jump, and adds the time that the backlogs take.
func (b *backlog) steady(ctx context.Context) (*steady, error) {
	order := b.emptiestFirst()
	tightOrder := make([]int, len(b.kept))
	start := make([]float64, len(b.mixes))
	guess := b.poissonWeights(b.arrivalRate, len(b.mixes), func(i int) *mix { return &b.mixes[i] })
	var builder markov.Builder
	for i := range b.mixes {
		m := &b.mixes[i]
		start[order[i]] = guess[i]
		if m.tight >= 0 && b.numbers[m.tight] != leftOut {
			tightOrder[b.numbers[m.tight]] = order[i]
		}
		b.admissions(m, func(h, to int) {
			builder.Add(order[i], order[to], b.arrivalRate*b.classes[h].Share)
			builder.Add(order[to], order[i], float64(m.jobs[h]+1)/b.classes[h].Service)
		})
	}
	for i, from := range tightOrder {
		for j, chance := range b.clears.RawRowView(i) {
			builder.Add(from, tightOrder[j], b.arrivalRate*b.blocking[i]*chance)
		}
	}
	chain, err := builder.Build()
	if err != nil {
		return nil, err
	}
	law, err := chain.Stationary(ctx, markov.Options{Start: start})
	if err != nil {
		return nil, err
	}
	st := &steady{backlog: b, noQueue: guess, atAgeZero: make([]float64, len(b.kept)), integral: b.overAges(0)}
	for i, at := range tightOrder {
		st.atAgeZero[i] = law[at] * b.arrivalRate * b.blocking[i]
	}
	total := 1 + floats.Sum(markov.VecMul(st.atAgeZero, st.integral))
	floats.Scale(1/total, st.atAgeZero)
	for i, at := range order {
		st.noQueue[i] = law[at] / total
	}
	st.decay = 1 / markov.SpectralRadius(st.integral)
	x := st.atAgeZero
	for k := range st.aged {
		x = markov.VecMul(x, st.integral)
		st.aged[k] = x
	}
	return st, nil
}

// conditional finds the factorial moments of the queue's length, which is the
// head and the Poisson arrivals since its own.
func (st *steady) conditional() (m Moments) {
	wait := st.waitMoments(func(k int) float64 { return floats.Sum(st.aged[k-1])/st.arrivalRate + floats.Sum(st.aged[k]) })
	for _, c := range st.classes {
		m.add(c.Share, wait, c.Service*st.unit)
	}
	return m
}

// waitMoments returns a wait's moments in the user's unit, given the k-th over k!.
func (st *steady) waitMoments(reduced func(k int) float64) (wait [MaxMoment + 1]float64) {
	wait[0] = 1
	for k, scale := 1, st.unit; k <= MaxMoment; k, scale = k+1, scale*float64(k+1)*st.unit {
		wait[k] = scale * reduced(k)
	}
	return wait
}
