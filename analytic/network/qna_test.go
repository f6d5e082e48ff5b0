package network

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// open returns a network of Poisson arrivals with one stage at each station, whose service has an SCV.
func open(rate float64, scvs []float64, stops ...stop) Network {
	n := oneClass(arrivals(rate), stops...)
	for i, scv := range scvs {
		n.Stages[i].Service = Time{Mean: stops[i].service.Mean, SCV: scv}
	}
	return n
}

func withLimit(s stop, limit int) stop {
	s.Limit = limit
	return s
}

func response(t *testing.T, n Network) float64 {
	return expect.Must(n.QNA(t.Context())).Classes[0].ResponseTime
}

// The network is an example of Bolch, Greiner, de Meer and Trivedi.
func TestOpenTextbookNetwork(t *testing.T) {
	n := open(4, nil, fcfs(0.05, 1, 1, 1), fcfs(0.04, 1, 2, 0.5, 3, 0.5), fcfs(0.03, 1, 1, 1), fcfs(0.06, 1, 1, 0.6))
	for _, s := range []Solution{expect.Must(n.BCMP(t.Context())), expect.Must(n.QNA(t.Context()))} {
		expect.Near(t, "the response time", s.Classes[0].ResponseTime, 1.544642857, 1e-9)
		expect.Near(t, "the processor's jobs", s.Stages[1].Jobs(), 4, 1e-12)
		expect.Near(t, "its throughput", s.Stages[1].Throughput, 20, 1e-12)
	}
}

func TestQNAWhereItIsExact(t *testing.T) {
	expect.Near(t, "M/D/1", response(t, open(0.6, []float64{0}, fcfs(1, 1))), 1.75, 1e-12)
	// Two constant visits on average are one service of mean 2 and second moment 6.
	expect.Near(t, "M/D/1 with feedback", response(t, open(0.25, []float64{0}, fcfs(1, 1, 0, 0.5))), 2+1.5, 1e-12)

	shared := fcfs(1, 1, 1, 1)
	shared.Discipline = PS
	expect.Near(t, "sharing, then M/M/1", response(t, open(0.5, []float64{math.Inf(1)}, shared, fcfs(1, 1))), 4, 1e-12)

	want := expect.Must(queue.MMc{ArrivalRate: 5, Service: 1, Servers: 3, Limit: 8}.Solve())
	got := expect.Must(open(5, nil, withLimit(fcfs(1, 3), 8)).QNA(t.Context())).Classes[0]
	expect.Near(t, "M/M/c/K", got.ResponseTime, want.Response.Mean, 1e-9)
	expect.Near(t, "its loss", got.Lost/5, want.LossProbability, 1e-9)

	n := randomProductForm(rand.New(rand.NewPCG(4, 1)), 3, 4, 1)
	for r := range n.Classes {
		n.Classes[r] = Class{Arrivals: exponential(12), Entry: n.Classes[r].Entry + 2*r}
	}
	same(t, expect.Must(n.QNA(t.Context())), expect.Must(n.BCMP(t.Context())), 1e-9)

	for _, discipline := range []Discipline{Priority, Preemptive} {
		n = line([]Class{arrivals(0.4), arrivals(0.2)}, []Station{{Discipline: discipline, Servers: 1}}, []float64{1}, []float64{2})
		want := expect.Must(queue.Priority{Preemptive: discipline == Preemptive, Classes: []queue.Class{
			{ArrivalRate: 0.4, Service: queue.Moments{Mean: 1, M2: 2}},
			{ArrivalRate: 0.2, Service: queue.Moments{Mean: 2, M2: 8}, Level: 1},
		}}.MGc(1))
		for r, class := range expect.Must(n.QNA(t.Context())).Classes {
			expect.Near(t, "response time", class.ResponseTime, want[r].Response.Mean, 1e-9)
		}
	}
}

func TestQNAPassesVariabilityDownstream(t *testing.T) {
	s := expect.Must(open(0.8, []float64{4}, fcfs(1, 1, 1, 1), fcfs(0.5, 1)).QNA(t.Context()))
	arrivals := 0.64*4 + 0.36
	expect.Near(t, "the second station's wait", s.Stages[1].Waiting/0.8, 0.5*0.4/0.6*(arrivals+1)/2, 1e-12)

	// By Whitt's formula, m servers pass on 1/√m of the service's excess over an SCV of 1.
	s = expect.Must(open(0.8, []float64{4}, fcfs(4, 4, 1, 1), fcfs(0.5, 1)).QNA(t.Context()))
	arrivals = 1 + 0.64*3/2
	expect.Near(t, "the wait behind four servers", s.Stages[1].Waiting/0.8, 0.5*0.4/0.6*(arrivals+1)/2, 1e-12)
}

// In D/M/1 at a load of 0.6 the two moments alone give a wait of 0.45. Krämer and Langenbach-Belz's
// factor is exp(−4/9) there, which brings it to within 0.3% of the exact wait.
func TestQNACorrectsForRegularArrivals(t *testing.T) {
	n := open(1, nil, fcfs(0.6, 1))
	n.Classes[0].Arrivals = Time{Mean: 1}
	exact := expect.Must(queue.GMc{ArrivalRate: 1, Interarrival: queue.GammaTransform(1, 0), Service: 0.6, Servers: 1}.Solve())
	expect.Near(t, "by the formula", response(t, n)-0.6, 0.288531, 1e-5)
	expect.Near(t, "against the truth", response(t, n)-0.6, exact.Wait.Mean, 0.003)
}

// The value is from the tests of the LINE solver, for Erlang times of two and four stages.
func TestQNAMatchesAPublishedQueueWithRegularArrivals(t *testing.T) {
	n := open(1, []float64{0.25}, fcfs(0.5, 1))
	n.Classes[0].Arrivals = Time{Mean: 1, SCV: 0.5}
	expect.Near(t, "the jobs", expect.Must(n.QNA(t.Context())).Classes[0].Jobs, 0.650138263, 1e-9)
}

// With Bondi and Buzen's factor the best level has the wait of M/M/2 on its own, 1/15 at a load of
// 1/4, as it must under preemption. Without it the wait would be 1/7.
func TestQNACorrectsForPreemptionOnSeveralServers(t *testing.T) {
	n := line([]Class{arrivals(0.5), arrivals(1)}, []Station{{Discipline: Preemptive, Servers: 2}}, []float64{1}, []float64{1})
	s := expect.Must(n.QNA(t.Context()))
	expect.Near(t, "the best level's wait", s.Classes[0].WaitTime, 1.0/15, 1e-9)
	expect.Near(t, "all that wait, as in M/M/2", s.Classes[0].Waiting+s.Classes[1].Waiting, 27.0/14, 1e-9)
}

// The waits are those of M/G/2 in the tests of github.com/lucaa333/acm_aircraft_maintenance, which
// has Bondi and Buzen's approximation too. One time is triangular on 1.5, 3.5 and 6, and the other normal.
func TestQNAMatchesPublishedWaitsUnderPreemption(t *testing.T) {
	n := line([]Class{arrivals(0.03), arrivals(0.08)}, []Station{{Discipline: Preemptive, Servers: 2}}, []float64{1}, []float64{1})
	n.Stages[0].Service, n.Stages[1].Service = Time{Mean: 11.0 / 3, SCV: 15.25 / 18 * 9 / 121}, Time{Mean: 5, SCV: 1.0 / 25}
	for r, want := range []float64{0.0059, 0.2466} {
		expect.Near(t, "the wait", expect.Must(n.QNA(t.Context())).Classes[r].WaitTime, want, 0.00005/want)
	}
}

func TestQNAConservesJobsUnderAnyLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		stations, scvs := make([]stop, 1+random.IntN(6)), []float64{}
		for i := range stations {
			onward, split := 1-math.Pow(0.001, random.Float64()), random.Float64()
			s := fcfs(math.Exp(2*random.NormFloat64()), 1+random.IntN(20),
				float64((i+1)%len(stations)), onward*split, float64(random.IntN(len(stations))), onward*(1-split))
			scvs = append(scvs, 10*math.Pow(random.Float64(), 4))
			stations[i] = withLimit(s, s.Servers+random.IntN(1<<random.IntN(12)))
		}
		s := expect.Must(open(1, scvs, stations...).QNA(t.Context()))
		expect.Near(t, "finished and lost", s.Classes[0].Throughput+s.Classes[0].Lost, 1, 1e-6)
		for i, at := range s.Stages {
			if !(at.Serving <= float64(stations[i].Servers)*(1+1e-6) && at.Waiting >= 0) {
				t.Fatalf("%+v: got %+v", stations, at)
			}
		}
	}
}

func TestOverloadIsNamedUnlessALimitShedsIt(t *testing.T) {
	slow := fcfs(0.5, 1)
	slow.Name = "disk"
	if _, err := open(4, nil, fcfs(0.1, 1, 1, 1), slow).BCMP(t.Context()); !errors.Is(err, analytic.ErrUnstable) ||
		!strings.Contains(err.Error(), "disk") {
		t.Errorf("got %v", err)
	}
	if _, err := open(4, nil, withLimit(fcfs(0.1, 1, 1, 1), 9), slow).Loads(t.Context()); !errors.Is(err, analytic.ErrUnstable) {
		t.Errorf("behind a wide limit: got %v", err)
	}
	loads := expect.Must(open(4, nil, withLimit(fcfs(1, 1, 1, 1), 1), slow).Loads(t.Context()))
	expect.Near(t, "the load behind a narrow limit", loads[1], 0.4, 1e-9)
}

func TestQNANeedsAProofOfStability(t *testing.T) {
	// Lu and Kumar's route is A, B, B, A, and each station prefers its long visit.
	luKumar := func(discipline Discipline, short, long float64) Network {
		n := line([]Class{arrivals(1)}, []Station{{Discipline: discipline, Servers: 1}, {Discipline: discipline, Servers: 1}},
			[]float64{short, long, short, long})
		for k, station := range []int{0, 1, 1, 0} {
			n.Stages[k].Station, n.Stages[k].Priority = station, 1-k%2
		}
		return n
	}
	behind := func(first, second float64) Network {
		return open(1, nil, withLimit(fcfs(first, 1, 1, 1), 1), fcfs(second, 1))
	}
	for name, c := range map[string]struct {
		Network
		proven bool
	}{
		"priorities":                {luKumar(Preemptive, 0.1, 0.6), false},
		"unequal services":          {luKumar(FCFS, 0.1, 0.6), false},
		"equal services":            {luKumar(FCFS, 0.35, 0.35), true},
		"sharing":                   {luKumar(PS, 0.1, 0.6), true},
		"a light load":              {luKumar(Preemptive, 0.1, 0.3), true},
		"an estimate near 1":        {behind(1, 1.9), false},
		"an estimate far below 1":   {behind(1, 1.2), true},
		"a slower station upstream": {behind(20, 19), true},
	} {
		if _, err := c.QNA(t.Context()); (err == nil) != c.proven || err != nil && !errors.Is(err, analytic.ErrNotApplicable) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTrafficOfLongAndTightLoops(t *testing.T) {
	for _, c := range []struct {
		nodes int
		back  float64
	}{{1, 0.5}, {40, 1 - 1e-9}, {20_000, 0}, {20_000, 0.9}} {
		routes, arrivals := make([][]Route, c.nodes), make([]float64, c.nodes)
		for i := range routes {
			routes[i] = []Route{{(i + c.nodes - 1) % c.nodes, 1}}
		}
		routes[0][0].Probability, arrivals[c.nodes-1] = c.back, 1
		expect.Near(t, "visits", expect.Must(Traffic(routes, arrivals))[c.nodes/2], 1/(1-c.back), 1e-12)
	}
	if _, err := Traffic([][]Route{{{1, 1}}, {{0, 1}}}, []float64{1, 0}); !errors.Is(err, analytic.ErrInput) {
		t.Errorf("a loop with no way out gave %v", err)
	}
}
