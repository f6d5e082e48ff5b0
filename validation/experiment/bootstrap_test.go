package experiment

import (
	"fmt"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// measuring returns an Env in which every file holds the same n durations.
func measuring(n int) Env {
	sampler, values := dist.NewSampler(dist.Lognormal(1, 1.7), stream.New(1, 0, "measurements")), make([]float64, n)
	for i := range values {
		values[i] = sampler.Next()
	}
	read := func(string, string) (notation.Durations, error) {
		return notation.Durations{Values: values, Measured: n}, nil
	}
	return Env{Files: notation.Files{Durations: read}}
}

// Both commands draw the same resamples, and one server has a formula for each.
func TestSimulatedResamplesGiveTheRangeOfSolvedOnes(t *testing.T) {
	const line = " queue --service empirical:f --arrival-rate 0.7 --metrics response_time"
	solved := mustRun(t, Solve+line, measuring(2000)).Points[0].Sampling.Metrics["response_time"]
	simulated := mustRun(t, Simulate+line, measuring(2000)).Points[0].Sampling.Metrics["response_time"]
	if off := math.Abs(simulated.Low-solved.Low) + math.Abs(*simulated.High-*solved.High); off > (*solved.High-solved.Low)/4 {
		t.Errorf("simulated from %g to %g, solved from %g to %g", simulated.Low, *simulated.High, solved.Low, *solved.High)
	}
}

func TestResamplesAreCountedAsAsked(t *testing.T) {
	const line = "solve queue --service empirical:f --arrival-rate 0.5 --resamples "
	if s := mustRun(t, line+"0", measuring(100)).Points[0].Sampling; s != nil {
		t.Errorf("0 resamples give %+v", s)
	}
	if s := mustRun(t, line+"19", measuring(100)).Points[0].Sampling; s.Resamples != 19 || s.Confidence != 0.9 {
		t.Errorf("19 resamples give %+v", s)
	}
}

func BenchmarkResampling(b *testing.B) {
	for _, n := range []int{2000, 100_000} {
		for _, resamples := range []string{"0", "auto"} {
			b.Run(fmt.Sprint(n, "/", resamples), func(b *testing.B) {
				env := measuring(n)
				for b.Loop() {
					const line = "simulate queue --service empirical:f --arrival-rate 8 --servers 12 --resamples "
					if _, err := Run(b.Context(), line+resamples, env); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
