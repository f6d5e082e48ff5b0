package queue_test

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/queue"
)

func TestTheDistributionOfJobsHasTheKnownMean(t *testing.T) {
	moments := func(p []float64) (total, mean float64) {
		for n, x := range p {
			total += x
			mean += float64(n) * x
		}
		return total, mean
	}
	for _, q := range []queue.MMc{
		{ArrivalRate: 0.9, Service: 1, Servers: 1},
		{ArrivalRate: 4900, Service: 1, Servers: 5000},
		{ArrivalRate: 7, Service: 1, Servers: 3, Limit: 10},
	} {
		r, err := q.Solve()
		if total, mean := moments(q.JobsDistribution()); err != nil || math.Abs(total-1) > 1e-9 || math.Abs(mean/r.Jobs-1) > 1e-8 {
			t.Errorf("%+v: the total is %g and the mean %g, not %g: %v", q, total, mean, r.Jobs, err)
		}
	}
	// In M/D/1, P(1) = (1 − ρ)(e^ρ − 1), and the mean is ρ + ρ²/(2(1 − ρ)).
	p := queue.MG1{ArrivalRate: 0.8, Service: queue.Moments{Mean: 1}}.JobsDistribution(queue.Sample(1))
	if _, mean := moments(p); math.Abs(p[1]-0.2*math.Expm1(0.8)) > 1e-12 || math.Abs(mean-2.4) > 1e-4 {
		t.Errorf("M/D/1 has P(1) = %g and the mean %g", p[1], mean)
	}
}
