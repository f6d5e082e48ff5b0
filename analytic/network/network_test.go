package network

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

func exponential(mean float64) Time { return Time{Mean: mean, SCV: 1, Exponential: true} }

func same(t *testing.T, got, want Solution, tolerance float64) {
	t.Helper()
	for r, class := range want.Classes {
		expect.Near(t, "throughput", got.Classes[r].Throughput, class.Throughput, tolerance)
		expect.Near(t, "response time", got.Classes[r].ResponseTime, class.ResponseTime, tolerance)
	}
	for k, stage := range want.Stages {
		expect.Near(t, "visits", got.Stages[k].Throughput, stage.Throughput, tolerance)
		expect.Near(t, "waiting", got.Stages[k].Waiting, stage.Waiting, tolerance)
	}
}

// line returns a network in which each class visits the stations in order, for the given means.
func line(classes []Class, stations []Station, means ...[]float64) Network {
	n := Network{Classes: classes, Stations: stations}
	for r := range classes {
		classes[r].Entry = len(n.Stages)
		for i, mean := range means[r] {
			stage := Stage{Class: r, Station: i, Priority: r, Service: exponential(mean)}
			if i+1 < len(means[r]) {
				stage.Next = []Route{{len(n.Stages) + 1, 1}}
			}
			n.Stages = append(n.Stages, stage)
		}
	}
	return n
}

func clients(population int, think float64) Class {
	return Class{Population: population, Think: exponential(think)}
}

func arrivals(rate float64) Class { return Class{Arrivals: exponential(1 / rate)} }

// randomProductForm returns a closed network in which a class has two stages at each station.
func randomProductForm(random *rand.Rand, classes, stations, population int) Network {
	var n Network
	means := make([]float64, stations)
	for i := range means {
		means[i] = 0.2 + random.Float64()
		discipline := []Discipline{FCFS, PS, LCFS, Delay, Random}[random.IntN(5)]
		n.Stations = append(n.Stations, Station{Discipline: discipline, Servers: 1 + random.IntN(3), Copies: 1 + random.IntN(4)/3})
	}
	for r := range classes {
		first := len(n.Stages)
		n.Classes = append(n.Classes, Class{
			Population: 1 + random.IntN(population), Think: exponential(0.5 + 3*random.Float64()), Entry: first,
		})
		for k := range 2 * stations {
			mean := means[k/2]
			if d := n.Stations[k/2].Discipline; d == PS || d == Delay {
				mean = 0.2 + random.Float64()
			}
			n.Stages = append(n.Stages, Stage{Class: r, Station: k / 2, Service: exponential(mean), Next: []Route{
				{first + (k+1)%(2*stations), 0.5}, {first + random.IntN(2*stations), 0.3},
			}})
		}
	}
	return n
}

func TestMarkovEqualsBCMP(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		n := randomProductForm(random, 2, 2, 2)
		same(t, expect.Must(n.Markov(t.Context(), nil)), expect.Must(n.BCMP(t.Context())), 1e-7)
	}
}

func TestTheCountIsNoMoreThanTheStates(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	var networks []Network
	for range 30 {
		networks = append(networks, randomProductForm(random, 2, 2, 2))
	}
	for _, balance := range []Balance{AtRandom, RoundRobin, LeastBusy} {
		networks = append(networks, line([]Class{clients(7, 1)}, []Station{{Servers: 1, Copies: 4, Balance: balance}}, []float64{1}))
	}
	for _, n := range networks {
		c := newChain(t.Context(), n, func(string, int64, int64) {})
		expect.Must(c, c.build())
		if count := n.States(MaxStates); count > float64(c.states.len()) || count < float64(c.states.len())/20 {
			t.Errorf("counted %g of %d states", count, c.states.len())
		}
	}
}

func TestMixedNetworkEqualsItsChain(t *testing.T) {
	n := line([]Class{arrivals(0.3), clients(3, 2)}, []Station{{Discipline: PS, Servers: 2}, {Discipline: PS, Servers: 1}},
		[]float64{1, 0.4}, []float64{1.5, 0.3})
	exact := expect.Must(n.BCMP(t.Context()))
	n.Stations[0].Limit, n.Stations[1].Limit = 26, 24 // never reached, to nine digits
	chain := expect.Must(n.Markov(t.Context(), nil))
	for r, class := range chain.Classes {
		chain.Classes[r].ResponseTime = class.Jobs / class.Throughput
	}
	same(t, chain, exact, 1e-7)
}

// Splitting clients into classes that are alike changes nothing, however many the servers.
func TestBCMPKeepsItsDigits(t *testing.T) {
	stations := []Station{{Servers: 150}, {Servers: 90}}
	means := []float64{1, 0.6}
	split := expect.Must(line([]Class{clients(280, 0.2), clients(20, 0.2)}, stations, means, means).BCMP(t.Context()))
	whole, _ := exact(t, clients(300, 0.2), fcfs(1, 150, 1, 1), fcfs(0.6, 90))
	expect.Near(t, "response time", split.Classes[1].ResponseTime, whole.ResponseTime, 1e-11)
}

func TestMarkovKnownValues(t *testing.T) {
	one := func(rate float64, s Station, mean float64) Network {
		return line([]Class{arrivals(rate)}, []Station{s}, []float64{mean})
	}
	for name, c := range map[string]struct {
		Network
		response float64
	}{
		"blocking": {line([]Class{arrivals(0.8)}, []Station{
			{Servers: 1, Limit: 4, Blocks: true}, {Servers: 2, Limit: 2, Blocks: true}, {Servers: 1, Limit: 2, Blocks: true},
		}, []float64{0.7, 1.6, 0.9}), 5.749619422},
		"breakdowns": {one(150, Station{Servers: 3, Limit: 12, Every: exponential(0.15), Repair: exponential(0.05)}, 0.01), 0.02123043208},
		"least busy": {one(2.1, Station{Servers: 1, Limit: 4, Copies: 3, Balance: LeastBusy}, 1), 1.625207085},
		"choices":    {one(2.1, Station{Servers: 1, Limit: 4, Copies: 3, Balance: TwoChoices}, 1), 1.758051428},
		"preemption": {line([]Class{clients(4, 3), clients(5, 4)}, []Station{{Discipline: Preemptive, Servers: 2}},
			[]float64{0.8}, []float64{1.5}), 0.8529386156},
		"geometric batches": {line([]Class{{Arrivals: exponential(5), Batch: Batch{2.5, true}}},
			[]Station{{Servers: 1, Limit: 120}}, []float64{1}), 5},
		"fixed batches": {line([]Class{{Arrivals: exponential(10), Batch: Batch{Mean: 3}}},
			[]Station{{Servers: 1, Limit: 120}}, []float64{1}), 2 / 0.7},
	} {
		expect.Near(t, name, expect.Must(c.Markov(t.Context(), nil)).Classes[0].ResponseTime, c.response, 1e-8)
	}
}

func TestMarkovLosesWhatIsNotServed(t *testing.T) {
	for _, batch := range []Batch{{Mean: 40}, {40, true}} {
		n := line([]Class{{Arrivals: exponential(10), Batch: batch}}, []Station{{Servers: 1, Limit: 3, Copies: 2}}, []float64{1})
		class := expect.Must(n.Markov(t.Context(), nil)).Classes[0]
		expect.Near(t, "arrivals", class.Throughput+class.Lost, 4, 1e-10)
	}
}

func TestMarkovEqualsErlangA(t *testing.T) {
	n := line([]Class{arrivals(6)}, []Station{{Servers: 4, Limit: 9}}, []float64{1})
	n.Stages[0].Patience = new(exponential(1.5))
	got := expect.Must(n.Markov(t.Context(), nil))
	want := expect.Must(queue.Impatient{ArrivalRate: 6, Service: 1, Servers: 4, Limit: 9, Patience: 1.5}.Solve())
	expect.Near(t, "abandoned", got.Stages[0].Abandoned/6, want.AbandonProbability, 1e-9)
	if !math.IsNaN(got.Classes[0].ResponseTime) {
		t.Error("Little's law was applied to jobs that abandon")
	}
}

func TestMarkovRefuses(t *testing.T) {
	loop := line([]Class{clients(4, 1)}, []Station{
		{Servers: 1, Limit: 2, Blocks: true}, {Servers: 1, Limit: 1, Blocks: true},
	}, []float64{1, 1})
	loop.Stages[1].Next = []Route{{0, 0.5}}
	two, means := []Station{{Servers: 1}, {Servers: 1}}, []float64{1, 1}
	for name, c := range map[string]struct {
		Network
		want error
	}{
		"deadlock":  {loop, analytic.ErrUnstable},
		"unbounded": {line([]Class{arrivals(0.5)}, two, means), analytic.ErrNotApplicable},
		"orders":    {line([]Class{clients(15, 1), clients(15, 1)}, two, means, means), analytic.ErrTooLarge},
		"copies": {line([]Class{arrivals(1)}, []Station{{Servers: 1, Limit: 1, Copies: 700, Balance: RoundRobin}}, means[:1]),
			analytic.ErrTooLarge},
		"stages": {line(slices.Repeat([]Class{arrivals(1)}, 500), []Station{{Servers: 1, Limit: 1e9}},
			slices.Repeat([][]float64{{1}}, 500)...), analytic.ErrTooLarge},
		"clients": {line([]Class{clients(1e6, 1)}, two, means), analytic.ErrTooLarge},
	} {
		if _, err := c.Markov(t.Context(), nil); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestLinearizerIsClose(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	var misses []float64
	for range 200 {
		n := randomProductForm(random, 3, 4, 12)
		got, want := expect.Must(n.Linearizer(t.Context())), expect.Must(n.BCMP(t.Context()))
		for r, class := range want.Classes {
			misses = append(misses, math.Abs(got.Classes[r].ResponseTime/class.ResponseTime-1))
		}
	}
	slices.Sort(misses)
	median, worst := misses[len(misses)/2], misses[len(misses)-1]
	t.Logf("error of the response time: median %.2g, worst %.2g", median, worst)
	if median > 0.01 || worst > 0.1 {
		t.Error("that is too far")
	}
}

func TestLinearizerAtScale(t *testing.T) {
	for _, population := range []int{100, 3000, 100_000} {
		for _, servers := range []int{1, 40} {
			n := line([]Class{clients(population, 100)}, []Station{{Servers: servers}, {Servers: servers}}, []float64{1, 0.98})
			expect.Near(t, "throughput", expect.Must(n.Linearizer(t.Context())).Classes[0].Throughput,
				expect.Must(n.BCMP(t.Context())).Classes[0].Throughput, 0.02)
		}
	}
}

// BenchmarkMarkov solves chains of about a million states.
func BenchmarkMarkov(b *testing.B) {
	blocking := func(stations, limit int) Network {
		return line([]Class{arrivals(0.9)}, slices.Repeat([]Station{{Servers: 1, Limit: limit, Blocks: true}}, stations),
			slices.Repeat([]float64{1}, stations))
	}
	for name, n := range map[string]Network{
		"six-stations": blocking(6, 8),
		"long-queues":  blocking(2, 999),
		"two-classes": line([]Class{clients(9, 9), clients(8, 9)}, []Station{{Servers: 1}, {Servers: 1}},
			[]float64{1, 0.5}, []float64{0.3, 1}),
	} {
		b.Run(name, func(b *testing.B) {
			var states int64
			for b.Loop() {
				expect.Must(n.Markov(b.Context(), func(stage string, _, total int64) {
					if stage == "averaging" {
						states = total
					}
				}))
			}
			b.ReportMetric(float64(states), "states")
		})
	}
}

// The same stations as a list, or with a stage that is never reached, have chains that tell more states apart.
func TestCopiesAndJobsThatAreAlikeAreLumped(t *testing.T) {
	s := Station{Servers: 2, Limit: 3, Every: exponential(4), Repair: exponential(1)}
	list := branching(arrivals(3), Stage{Balancer: &Balancer{TwoChoices}}, []Station{s, s, s}, 1, 1, 1)
	list.Stages = append(list.Stages, list.Stages[1])
	s.Copies, s.Balance = 3, TwoChoices
	want := expect.Must(list.Markov(t.Context(), nil)).Classes[0]
	got := expect.Must(line([]Class{arrivals(3)}, []Station{s}, []float64{1}).Markov(t.Context(), nil)).Classes[0]
	expect.Near(t, "jobs", got.Jobs, want.Jobs, 1e-8)
	expect.Near(t, "losses", got.Lost, want.Lost, 1e-8)

	s = Station{Servers: 30, Limit: 40, Every: exponential(4), Repair: exponential(1)}
	c := newChain(t.Context(), line([]Class{arrivals(20)}, []Station{s}, []float64{1}), func(string, int64, int64) {})
	if err := c.build(); err != nil || c.states.len() != 31*41 {
		t.Errorf("30 servers that break down gave %d states: %v", c.states.len(), err)
	}
}
