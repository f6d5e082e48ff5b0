package queue

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

func TestImpatientKnownValues(t *testing.T) {
	for _, c := range []struct {
		q                                    Impatient
		deadline                             float64
		response, abandon, loss, level, jobs float64
	}{
		{Impatient{1.0 / 6, 60, 10, 0, 120, false}, 20, 71.97487243, 0.1039132123, 0, 0.6742086604, 11.03913212},
		{Impatient{6, 1, 4, 9, 1.5, false}, 0.5, 1.427750835, 0.2440000277, 0.1227766072, 0.3982214263, 5.99534044},
		{Impatient{3, 1, 3, 0, 0.8, true}, 0.3, 1.223834197, 0.1890756303, 0, 0.5273109244, 3.431092437},
	} {
		r := expect.Must(c.q.Solve())
		expect.Near(t, "response", r.Response.Mean, c.response, 1e-8)
		expect.Near(t, "abandon", r.AbandonProbability, c.abandon, 1e-8)
		expect.Near(t, "loss", r.LossProbability, c.loss, 1e-8)
		expect.Near(t, "service level", r.ServiceLevel(c.deadline), c.level, 1e-8)
		expect.Near(t, "jobs", r.Jobs, c.jobs, 1e-8)
		area := integrate(func(x float64) float64 { return math.Log(r.Response.Tail(x)) }, 0, math.Inf(1), c.response).log()
		expect.Near(t, "area under the tail", math.Exp(area), c.response, 1e-7)
	}
}

// The solver integrates over the offered wait. The number of jobs is a birth-death chain.
func TestImpatientAgainstBirthAndDeath(t *testing.T) {
	for _, servers := range []int{1, 7, 2000} {
		for _, load := range []float64{0.3, 0.99, 1, 5} {
			for _, patience := range []float64{1e-4, 1, 50} {
				for _, room := range []int{1, 30, 2_000_000} {
					q := Impatient{load * float64(servers), 1, servers, servers + room, patience, false}
					if room > 30 {
						q.Limit = 0
					}
					weight, total, jobs := 1.0, 1.0, 0.0
					for n := 1; n <= servers+room && weight > 1e-200*total; n++ {
						weight *= q.ArrivalRate / (float64(min(n, servers)) + float64(max(n-servers, 0))/patience)
						total, jobs = total+weight, jobs+float64(n)*weight
						weight, jobs, total = weight/total, jobs/total, 1
					}
					expect.Near(t, "jobs", expect.Must(q.Solve()).Jobs, jobs, 1e-7)
				}
			}
		}
	}
}

func TestPriorityKnownValues(t *testing.T) {
	classes := []Class{
		{ArrivalRate: 20, Service: Moments{Mean: 0.01, M2: 1e-4}},
		{ArrivalRate: 10, Service: exponential(0.02), Level: 1},
		{ArrivalRate: 10, Service: Moments{Mean: 0.03, M2: 12e-4}, Level: 2},
	}
	for preemptive, want := range map[bool][]float64{
		false: {0.02375, 0.04291666667, 0.09111111111},
		true:  {0.01125, 0.03541666667, 0.1111111111},
	} {
		for i, r := range expect.Must(Priority{classes, preemptive}.MGc(1)) {
			expect.Near(t, "response", r.Response.Mean, want[i], 1e-9)
		}
	}
	third := exponential(1.0 / 3)
	hospital := Priority{Classes: []Class{{0.2, Moments{}, third, 1}, {0.6, Moments{}, third, 2}, {1.2, Moments{}, third, 3}}}
	for i, r := range expect.Must(hospital.MGc(2)) {
		expect.Near(t, "wait", r.Wait.Mean, []float64{0.02873563218, 0.03315649867, 0.04807692308}[i], 1e-9)
	}
	hospital.Preemptive = true
	for i, r := range expect.Must(hospital.MGc(1)) {
		expect.Near(t, "wait on one server", r.Wait.Mean, expect.Must(hospital.MGc(1))[i].Wait.Mean, 1e-12)
	}
}

func TestBatchesAndBreakdowns(t *testing.T) {
	geometric := Class{ArrivalRate: 0.2, Batch: Moments{Mean: 2.5, M2: 10}, Service: exponential(1)}
	expect.Near(t, "batches", expect.Must(Priority{Classes: []Class{geometric}}.MGc(1))[0].Response.Mean, 5, 1e-12)
	press := MG1{0.45, Moments{Mean: 1, M2: 1}}
	expect.Near(t, "breakdowns", expect.Must(press.Breakdowns(4, Moments{Mean: 1, M2: 1.5})).Response.Mean, 2.396428571, 1e-9)
}

func TestTimeouts(t *testing.T) {
	q, constant := MMc{ArrivalRate: 70, Service: 0.01, Servers: 1}, Timeout{0.05, true}
	runsOn, cancelled := expect.Must(constant.RunningOn(expect.Must(q.Solve()))), expect.Must(constant.Cancelling(q))
	expect.Near(t, "response", runsOn.Response.Mean, 0.01897248749, 1e-9)
	expect.Near(t, "successes", runsOn.Successes, 54.38088879, 1e-9)
	expect.Near(t, "outstanding", runsOn.Outstanding, 1.812696293, 1e-9)
	expect.Near(t, "response", cancelled.Response.Mean, 0.01897248749, 1e-9)
	expect.Near(t, "successes", cancelled.Successes, 64.4469258, 1e-9)
	expect.Near(t, "outstanding", cancelled.Outstanding, 1.500372204, 1e-9)

	// The response time of M/M/1 is exponential, at the rate 30, and races a timeout at the rate 20.
	raced := expect.Must(Timeout{Mean: 0.05}.RunningOn(expect.Must(q.Solve())))
	expect.Near(t, "response", raced.Response.Mean, 1.0/50, 1e-9)
	expect.Near(t, "successes", raced.Successes, 70*0.6, 1e-9)
}

func TestForksAndReplicas(t *testing.T) {
	first, both, _ := ForkJoin{0.6, 1}.Solve()
	expect.Near(t, "first", first, 1.4375, 1e-12)
	expect.Near(t, "both", both, 3.5625, 1e-12)
	for replicas, want := range map[int]float64{1: 1 / 0.4, 2: 1.006944444, 4: 1 / 1.6} {
		expect.Near(t, "replicas", expect.Must(Redundant{2.4, 1, 4, replicas}.ResponseTime()), want, 1e-9)
	}
}

// The parts run from most of the area to far less than the cells reach.
func TestEachPartOfAnIntegralKeepsItsDigits(t *testing.T) {
	calls := 0
	decay := integrate(func(x float64) float64 { calls++; return -x }, 0, math.Inf(1), 0.1)
	whole := calls
	expect.Near(t, "a part", decay.logPart(3, math.Inf(1), 0), -3, 1e-12)
	if part := calls - whole; part > whole/20 {
		t.Errorf("a part took %d calls, and the whole %d", part, whole)
	}
	for _, from := range []float64{0.01, 20, 21, 44, 300} {
		expect.Near(t, "the far part", decay.logPart(from, math.Inf(1), -1000), -from, 1e-10)
		expect.Near(t, "the near part", math.Exp(decay.logPart(0, from, -1000)), -math.Expm1(-from), 1e-12)
	}
}
