package queue

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// jobsUnderBursts solves MMPP/M/1 with a service rate of 1, by Neuts's matrix-geometric method.
func jobsUnderBursts(calmRate, burstRate, calmLength, burstLength float64) float64 {
	toBurst, toCalm := 1/calmLength, 1/burstLength
	up := mat.NewDiagDense(2, []float64{calmRate, burstRate})
	var stay, r, square mat.Dense
	_ = stay.Inverse(mat.NewDense(2, 2, []float64{calmRate + toBurst + 1, -toBurst, -toCalm, burstRate + toCalm + 1}))
	r.CloneFrom(mat.NewDense(2, 2, nil))
	for range 5000 {
		square.Mul(&r, &r)
		square.Add(&square, up)
		r.Mul(&square, &stay)
	}
	// The share of the time with n jobs or more is π·Rⁿ·1, where π is the law of the phase.
	phase := mat.NewDense(1, 2, []float64{toCalm / (toCalm + toBurst), toBurst / (toCalm + toBurst)})
	jobs := 0.0
	for range 5000 {
		phase.Mul(phase, &r)
		jobs += mat.Sum(phase)
	}
	return jobs
}

func TestBurstsAgreeWithTheirMarkovChain(t *testing.T) {
	gaps := dist.MMPP(2, 10, 0.1, 5)
	s, err := New(Params{Interarrival: gaps, Service: dist.Exponential(1)})
	if err != nil {
		t.Fatal(err)
	}
	want := jobsUnderBursts(0.5/1.9, 5/1.9, 45, 5) * gaps.Mean()
	for _, eventsOnly := range []bool{false, true} {
		r, err := sim.Run(t.Context(), s.Simulation, sim.Options{Seed: 1, Precision: 0.08, Confidence: 0.999, EventsOnly: eventsOnly})
		if err != nil {
			t.Fatal(err)
		}
		if e := r.Metrics["response_time"]; e.Low > want || e.High < want {
			t.Errorf("by %s the response time is %v, want %g", r.Kernel, e, want)
		}
	}
}

// Intervals of the utilization held the truth 85 times in 100, and those of the times as often as they should.
func TestHeavyGapsLeaveIntervalsOnlyToTheJobs(t *testing.T) {
	s, err := New(Params{Interarrival: dist.Pareto(2, 1.4), Service: dist.Exponential(1)})
	if err != nil {
		t.Fatal(err)
	}
	r, err := sim.Run(t.Context(), s.Simulation, sim.Options{Seed: 1, Replications: 8, Jobs: 5000, Warmup: 100})
	if err != nil || r.Metrics["utilization"].HasInterval() || !r.Metrics["response_time"].HasInterval() {
		t.Errorf("%v, %v", r.Metrics, err)
	}
}
