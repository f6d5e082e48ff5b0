package queue

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

func TestKnownValues(t *testing.T) {
	for _, c := range []struct {
		q                    MMc
		response, jobs, loss float64
	}{
		{MMc{0.9, 1, 1, 0}, 10, 9, 0},
		{MMc{0.2, 10, 3, 0}, 14.44444444, 2.888888889, 0},
		{MMc{1950, 1, 2000, 0}, 1.003573501, 1956.968328, 0},
		{MMc{1950, 1, 2000, math.MaxInt}, 1.003573501, 1956.968328, 0},
		{MMc{1, 1, 1, 10}, 5.5, 5, 1.0 / 11},
		{MMc{1, 1, 1, 1e12}, 5e11, 5e11, 1e-12},
		{MMc{2, 1, 1, 1e12}, 1e12, 1e12, 0.5},
		{MMc{50, 0.1, 4, 6}, 0.1232688012, 4.354205414, 0.2935429935},
		{MMc{10, 1, 17, 17}, 1, 9.870511248, 0.01294887522},
		{MMc{12, 1, 3, 40}, 13.22222222, 39.66666667, 0.75},
		{MMc{1e30, 1, 3, 3}, 1, 3, 1},
	} {
		r := expect.Must(c.q.Solve())
		expect.Near(t, fmt.Sprint(c.q, " response"), r.Response.Mean, c.response, 1e-9)
		expect.Near(t, fmt.Sprint(c.q, " jobs"), r.Jobs, c.jobs, 1e-9)
		expect.Near(t, fmt.Sprint(c.q, " loss"), r.LossProbability, c.loss, 1e-9)
	}
	expect.Near(t, "p99", expect.Must(MMc{0.8, 1, 1, 0}.Solve()).Response.Quantile(0.99), 5*math.Log(100), 1e-12)
	// Halfin and Whitt's limit for c − a = √a.
	expect.Near(t, "square-root staffing", expect.Must(MMc{9e8, 1, 9e8 + 3e4, 0}.Solve()).WaitProbability, 0.2233613, 1e-4)
}

func TestLimitedQueueMatchesItsChain(t *testing.T) {
	for _, c := range []int{1, 2, 7, 5000} {
		for _, load := range []float64{1e-3, 0.5, 1 - 1e-12, 1, 1.3, 1e6} {
			q := MMc{load * float64(c), 1, c, c + 25}
			var b markov.Builder
			for n := range q.Limit {
				b.Add(n, n+1, q.ArrivalRate)
				b.Add(n+1, n, float64(min(n+1, c)))
			}
			law, jobs := expect.Must(expect.Must(b.Build()).Stationary(t.Context(), markov.Options{})), 0.0
			for n, p := range law {
				jobs += float64(n) * p
			}
			r := expect.Must(q.Solve())
			expect.Near(t, fmt.Sprint(q, " jobs"), r.Jobs, jobs, 1e-11)
			if law[q.Limit] > 1e-250 {
				expect.Near(t, fmt.Sprint(q, " loss"), r.LossProbability, law[q.Limit], 1e-10)
				expect.Near(t, fmt.Sprint(q, " waits"), r.WaitProbability, floats.Sum(law[c:q.Limit])/floats.Sum(law[:q.Limit]), 1e-10)
			}
		}
	}
}

func TestTailsIntegrateToMoments(t *testing.T) {
	for _, q := range []MMc{{0.5, 1, 1, 0}, {2, 1, 3, 0}, {9, 0.5, 5, 0}, {1, 1, 1, 10}, {1, 1, 2, 5}, {12, 1, 3, 40}, {2, 1, 4, 4}} {
		r := expect.Must(q.Solve())
		for _, time := range []Time{r.Wait, r.Response} {
			end := time.Quantile(1 - 1e-14)
			expect.Near(t, fmt.Sprint(q, " mean"), quad.Fixed(time.Tail, 0, end, 100, nil, 0), time.Mean, 1e-9)
			expect.Near(t, fmt.Sprint(q, " m2"), quad.Fixed(func(x float64) float64 {
				return 2 * x * time.Tail(x)
			}, 0, end, 100, nil, 0), time.M2, 1e-9)
		}
	}
}

func TestMG1(t *testing.T) {
	expect.Near(t, "M/D/1", expect.Must(MG1{0.7, Moments{1, 1, 1}}.Solve()).Wait.Mean, 0.7/0.6, 1e-14)
	q := MG1{0.4, Moments{2, 8, 48}}
	expect.Near(t, "M/M/1 m2", expect.Must(q.Solve()).Response.M2, 200, 1e-13)
	expect.Near(t, "LCFS m2", expect.Must(q.LCFS()).Wait.M2, 2*0.8*4/0.008, 1e-13)
	expect.Near(t, "PS", expect.Must(q.PS()).Response.Mean, 10, 1e-14)
	expect.Near(t, "Allen-Cunneen", expect.Must(GGc{0.7, 1, 1, 1, 2}.AllenCunneen()).Wait.Mean, 3.5, 1e-14)
	if r := expect.Must(MG1{0.5, Moments{1, math.Inf(1), 0}}.Solve()); !math.IsInf(r.Jobs, 1) || !math.IsInf(r.Response.M2, 1) {
		t.Errorf("infinite variance gives %+v", r)
	}
}

// In M/M/1 under random order, a job that waits beside n others is taken at each departure with the chance 1/(n + 1).
func TestRandomOrderAgainstATaggedJob(t *testing.T) {
	const load, most = 0.5, 60
	var mean, square [most + 2]float64 // of its wait, by n + 1
	for range 500 {
		for k := 1; k <= most; k++ {
			stays := 1 - 1/float64(k)
			mean[k] = (1 + load*mean[k+1] + stays*mean[k-1]) / (1 + load)
			square[k] = (2*mean[k] + load*square[k+1] + stays*square[k-1]) / (1 + load)
		}
	}
	want := 0.0
	for k, m2 := range square {
		want += (1 - load) * math.Pow(load, float64(k)) * m2
	}
	expect.Near(t, "the wait's second moment", expect.Must(MG1{load, Moments{1, 2, 6}}.RandomOrder()).Wait.M2, want, 1e-10)
}

func TestSRPT(t *testing.T) {
	constant := func(x float64) float64 { return max(0, math.Copysign(1, 2.9999999999999-x)) }
	expect.Near(t, "constant sizes, as FCFS", expect.Must(MG1{0.3, Moments{Mean: 3}}.SRPT(constant)).Wait.Mean, 13.5, 1e-7)
	for _, load := range []float64{0.01, 0.8, 0.999} {
		want := quad.Fixed(func(x float64) float64 {
			tail := math.Exp(-x)
			smaller := 1 - (1+x)*tail
			idle := 1 - load*smaller
			return tail * (load*smaller/(idle*idle) + 1/idle)
		}, 0, 50, 400, nil, 0)
		got := expect.Must(MG1{load, Moments{Mean: 1}}.SRPT(func(x float64) float64 { return math.Exp(-x) }))
		expect.Near(t, fmt.Sprint("exponential at ", load), got.Response.Mean, want, 2e-6)
	}
	pareto := expect.Must(MG1{0.9, Moments{Mean: 1}}.SRPT(func(x float64) float64 { return min(1, math.Pow(6*x, -1.2)) }))
	if mean := pareto.Response.Mean; !(mean > 1 && mean < 10) {
		t.Errorf("a heavy tail gives %g, not between the service time and PS", mean)
	}
}

func TestGMcWithPoissonArrivals(t *testing.T) {
	for _, c := range []int{1, 2, 10, 2000} {
		for _, load := range []float64{1e-9, 0.5, 0.9, 1 - 1e-7} {
			rate := load * float64(c)
			want := expect.Must(MMc{rate, 1, c, 0}.Solve()).Wait.Mean
			for i, transform := range []Transform{
				GammaTransform(1/rate, 1), HyperexpTransform(1/rate, 1),
				Quadrature(func(p float64) float64 { return -math.Log1p(-p) / rate }, TransformStep).Transform,
			} {
				expect.Near(t, fmt.Sprint(c, load, i), expect.Must(GMc{rate, transform, 1, c}.Solve()).Wait.Mean, want, 1e-6)
			}
		}
	}
}

// The state is the jobs, and the phase of the next arrival. The queue is never near 400.
func TestGMcMatchesTheChainOfErlangArrivals(t *testing.T) {
	const rate, servers, most = 3.1, 4, 400
	var b markov.Builder
	for state := range 2*most - 1 {
		b.Add(state, state+1, 2*rate)
		b.Add(state+1, max(0, state-1), float64(min((state+1)/2, servers)))
	}
	var queued, waits float64
	for state, p := range expect.Must(b.Stationary(t.Context(), markov.Options{}))[2*servers:] {
		queued, waits = queued+p*float64(state/2), waits+2*p*float64(state%2)
	}
	r := expect.Must(GMc{rate, GammaTransform(1/rate, 0.5), 1, servers}.Solve())
	expect.Near(t, "queue", r.QueueLength, queued, 1e-11)
	expect.Near(t, "waits", r.WaitProbability, waits, 1e-11)
}

func TestTransforms(t *testing.T) {
	regular := expect.Must(GMc{0.01, Sample(100, 100).Transform, 1, 1}.Solve())
	expect.Near(t, "D/M/1", regular.WaitProbability, math.Exp(-100), 1e-12)
	_, complement := ParetoTransform(2, 1.5)(1e-30)
	expect.Near(t, "Pareto mean", complement/1e-30, 2, 1e-12)
	value, complement := HyperexpTransform(1, 10)(1e-6)
	expect.Near(t, "hyperexp m2", 2*(1e-6-complement)/1e-12, 11, 1e-4)
	expect.Near(t, "sum", value+complement, 1, 1e-15)
}

func TestRefusals(t *testing.T) {
	failure := func(_ Result, err error) error { return err }
	for i, c := range []struct{ got, want error }{
		{failure(MMc{49, 1.0 / 49, 1, 0}.Solve()), analytic.ErrUnstable},
		{failure(MMc{math.NaN(), 1, 1, 0}.Solve()), analytic.ErrInput},
		{failure(MMc{1, 1, 3, 2}.Solve()), analytic.ErrInput},
		{failure(MMc{1, 1, MaxServers + 1, 0}.Solve()), analytic.ErrTooLarge},
		{failure(MG1{0.1, Moments{2, 1, 0}}.Solve()), analytic.ErrInput},
		{failure(MG1{0.1, Moments{Mean: 2}}.SRPT(func(x float64) float64 { return math.Exp(-x) })), analytic.ErrNotApplicable},
		{failure(GMc{0.5, nil, 1, 1}.Solve()), analytic.ErrInput},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

// In M/M/1/4 a job that finds n others takes n + 1 services, and one that finds four is lost.
func TestLostJobsMissTheirDeadline(t *testing.T) {
	r := expect.Must(MMc{ArrivalRate: 1.2, Service: 1, Servers: 1, Limit: 4}.Solve())
	expect.Near(t, "limited", r.DeadlineMiss(5), 0.3717365694, 1e-9)
	r = expect.Must(Impatient{ArrivalRate: 3, Service: 1, Servers: 2, Limit: 6, Patience: 1}.Solve())
	expect.Near(t, "impatient", r.DeadlineMiss(100), 1-r.Throughput/3, 1e-9)
}

// Two sizes under shortest job first are two levels of priority.
func TestShortestFirstEqualsPriorities(t *testing.T) {
	tail := func(x float64) float64 { return 0.75*float64(btoi(x < 0.5)) + 0.25*float64(btoi(x < 2.5)) }
	for _, preemptive := range []bool{false, true} {
		levels := expect.Must(Priority{Preemptive: preemptive, Classes: []Class{
			{ArrivalRate: 0.6, Service: Moments{Mean: 0.5, M2: 0.25}}, {ArrivalRate: 0.2, Service: Moments{Mean: 2.5, M2: 6.25}, Level: 1},
		}}.MGc(1))
		got := expect.Must(MG1{ArrivalRate: 0.8, Service: Moments{Mean: 1, M2: 1.75}}.ShortestFirst(tail, preemptive))
		expect.Near(t, "jobs", got.Jobs, levels[0].Jobs+levels[1].Jobs, 1e-6)
	}
}

func btoi(b bool) int { return map[bool]int{true: 1}[b] }
