package network_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

func poisson(rate float64, stations ...network.Station) network.Open {
	return network.Open{ArrivalRate: rate, Poisson: true, Stations: stations}
}

func withSCV(s network.Station, scv float64) network.Station {
	s.Exponential, s.SCV = false, scv
	return s
}

func withLimit(s network.Station, limit int) network.Station {
	s.Limit = limit
	return s
}

func qna(t *testing.T, o network.Open) network.Solution {
	t.Helper()
	s, err := o.QNA(t.Context())
	if err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	return s
}

// The network is an example of Bolch, Greiner, de Meer and Trivedi.
func TestOpenTextbookNetwork(t *testing.T) {
	o := poisson(4, station(0.05, 1, 1, 1), station(0.04, 1, 2, 0.5, 3, 0.5), station(0.03, 1, 1, 1), station(0.06, 1, 1, 0.6))
	exact, err := o.Exact()
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []network.Solution{exact, qna(t, o)} {
		near(t, "the response time", s.ResponseTime, 1.544642857, 1e-9)
		near(t, "the processor's jobs", s.Stations[1].Jobs, 4, 1e-12)
		near(t, "its throughput", s.Stations[1].Throughput, 20, 1e-12)
		near(t, "the disk's utilization", s.Stations[3].Utilization, 0.6, 1e-12)
	}
}

func TestQNAWhereItIsExact(t *testing.T) {
	near(t, "M/D/1", qna(t, poisson(0.6, withSCV(station(1, 1), 0))).ResponseTime, 1.75, 1e-12)
	// Two constant visits on average are one service of mean 2 and second moment 6.
	near(t, "M/D/1 with feedback", qna(t, poisson(0.25, withSCV(station(1, 1, 0, 0.5), 0))).ResponseTime, 2+1.5, 1e-12)

	shared := withSCV(station(1, 1, 1, 1), math.Inf(1))
	shared.Discipline = network.PS
	near(t, "sharing, then M/M/1", qna(t, poisson(0.5, shared, station(1, 1))).ResponseTime, 4, 1e-12)

	want, _ := queue.MMc{ArrivalRate: 5, Service: 1, Servers: 3, Limit: 8}.Solve()
	got := qna(t, poisson(5, withLimit(station(1, 3), 8)))
	near(t, "M/M/c/K", got.ResponseTime, want.Response.Mean, 1e-9)
	near(t, "its loss", got.LossProbability, want.LossProbability, 1e-9)
}

func TestQNAPassesVariabilityDownstream(t *testing.T) {
	s := qna(t, poisson(0.8, withSCV(station(1, 1, 1, 1), 4), station(0.5, 1)))
	arrivals := 0.64*4 + 0.36
	near(t, "the second station's time", s.Stations[1].ResponseTime, 0.5+0.5*0.4/0.6*(arrivals+1)/2, 1e-12)
}

func TestQNAConservesJobsUnderAnyLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		stations := make([]network.Station, 1+random.IntN(6))
		for i := range stations {
			onward, split := 1-math.Pow(0.001, random.Float64()), random.Float64()
			s := station(math.Exp(2*random.NormFloat64()), 1+random.IntN(20),
				float64((i+1)%len(stations)), onward*split, float64(random.IntN(len(stations))), onward*(1-split))
			stations[i] = withLimit(withSCV(s, 10*math.Pow(random.Float64(), 4)), s.Servers+random.IntN(1<<random.IntN(12)))
		}
		s := qna(t, poisson(1, stations...))
		near(t, "finished and lost", s.Throughput+s.LossProbability, 1, 1e-6)
		for _, at := range s.Stations {
			if !(at.Utilization <= 1+1e-9 && at.Jobs >= 0) {
				t.Fatalf("%+v: got %+v", stations, at)
			}
		}
	}
}

func TestOverloadIsNamedUnlessALimitShedsIt(t *testing.T) {
	slow := station(0.5, 1)
	slow.Name = "disk"
	_, err := poisson(4, station(0.3, 1, 1, 1), slow).Exact()
	if !errors.Is(err, analytic.ErrUnstable) || !strings.Contains(err.Error(), "disk") || !strings.HasSuffix(err.Error(), "rate of 2") {
		t.Errorf("got %v", err)
	}
	if _, err := poisson(4, withLimit(station(0.1, 1, 1, 1), 9), slow).Utilizations(t.Context()); !errors.Is(err, analytic.ErrUnstable) {
		t.Errorf("behind a wide limit: got %v", err)
	}
	loads, err := poisson(4, withLimit(station(1, 1, 1, 1), 1), slow).Utilizations(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the load behind a narrow limit", loads[1], 0.4, 1e-9)
}

func TestOpenExactNeedsAProductForm(t *testing.T) {
	for _, o := range []network.Open{
		poisson(0.5, withSCV(station(1, 1), 1)), poisson(5, withLimit(station(1, 1), 3)),
		{ArrivalRate: 0.5, ArrivalSCV: 1, Stations: []network.Station{station(1, 1)}},
	} {
		if _, err := o.Exact(); !errors.Is(err, analytic.ErrNotApplicable) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}
