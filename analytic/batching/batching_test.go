package batching_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/batching"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

// A fixed default, which -rapid.seed still overrides.
func init() { _ = flag.Set("rapid.seed", "1") }

func ExampleExact() {
	s := batching.System{Clients: 100, Servers: 4, ThinkTime: 1, Types: []batching.JobType{{BatchSize: 10, BatchTime: 1}}}
	exact, _ := batching.Exact(context.Background(), s)
	limit, _ := batching.MeanField(s)
	fmt.Printf("throughput %.2f, mean field %.2f\n", exact.Throughput, limit.Throughput)
	// Output: throughput 39.14, mean field 40.00
}

func oneType(clients, servers, batchSize int, batchTime, batcherRate float64) batching.System {
	return batching.System{Clients: clients, Servers: servers, ThinkTime: 1, BatcherRate: batcherRate,
		Types: []batching.JobType{{BatchSize: batchSize, BatchTime: batchTime}}}
}

func twoTypes(clients, servers int) batching.System {
	return batching.System{Clients: clients, Servers: servers, ThinkTime: 1,
		Types: []batching.JobType{{Share: 0.2, BatchSize: 5, BatchTime: 2}, {Share: 0.8, BatchSize: 10, BatchTime: 0.5}}}
}

type tester interface {
	Helper()
	Context() context.Context
	Fatalf(string, ...any)
}

func exact(t tester, s batching.System) batching.Solution {
	t.Helper()
	sol, err := batching.Exact(t.Context(), s)
	if err != nil {
		t.Fatalf("%+v: %v", s, err)
	}
	return sol
}

func TestExactMatchesASeparateImplementation(t *testing.T) {
	for _, c := range []struct {
		system     batching.System
		throughput float64
	}{
		{oneType(2, 1, 2, 1, 0), 0.8},
		{oneType(10000, 500, 10, 1, 0), 4960.17434},
		{oneType(1e6, 10000, 50, 0.5, 0), 666650.3333},
		{oneType(1e6, 8, 100000, 1/1.5, 0), 569998.9526},
		{oneType(10, 2, 3, 0.5, 5), 5.265958701},
		{oneType(100, 4, 10, 1, 10000), 39.13471821},
		{twoTypes(100, 4), 33.00320839},
	} {
		expect.Near(t, fmt.Sprint(c.system), exact(t, c.system).Throughput, c.throughput, 1e-9)
	}
	expect.Near(t, "type 1's jobs", exact(t, twoTypes(100, 20)).JobsByType[0], 22.77762685, 1e-9)
}

// With batches of one and a server each, the clients are independent.
func TestIndependentClients(t *testing.T) {
	for _, batchTime := range []float64{1e-25, 0.3, 1e25} {
		expect.Near(t, "instant", exact(t, oneType(5000, 5000, 1, batchTime, 0)).ResponseTime, batchTime, 1e-12)
	}
	for _, times := range [][2]float64{{1e-14, 1e14}, {1e14, 1e-14}} { // the throughput rests on states that are all but never seen
		s := oneType(200, 200, 1, 1, 0)
		s.Types = []batching.JobType{{Share: 0.5, BatchSize: 1, BatchTime: times[0]}, {Share: 0.5, BatchSize: 1, BatchTime: times[1]}}
		expect.Near(t, "two types", exact(t, s).ResponseTime, (times[0]+times[1])/2, 1e-10)
	}
	for _, rate := range []float64{0.01, 1, 1e3, 1e12} {
		expect.Near(t, "with a batcher", exact(t, oneType(60, 60, 1, 0.3, rate)).ResponseTime, 0.3+1/rate, 1e-10)
	}
}

func TestSolversAgreeWhereTheyMeet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		clients := rapid.IntRange(1, 40).Draw(t, "clients")
		s := oneType(clients, rapid.IntRange(1, 8).Draw(t, "servers"), rapid.IntRange(1, clients).Draw(t, "batch size"),
			math.Exp(rapid.Float64Range(-6, 6).Draw(t, "log batch time")), 0)
		instant := exact(t, s)
		if bound, _ := batching.Bound(s); instant.Throughput > bound*(1+1e-12) {
			t.Fatalf("throughput %g passes the bound %g", instant.Throughput, bound)
		}
		expect.Near(t, "clients", instant.ActiveClients+instant.Jobs, float64(clients), 1e-12)

		quick := s
		quick.BatcherRate = 1e12
		expect.Near(t, "a quick batcher", exact(t, quick).Throughput, instant.Throughput, 1e-8)

		rare := s
		rare.Types = []batching.JobType{{Share: 1e-14, BatchSize: 1, BatchTime: 1}, s.Types[0]}
		rare.Types[1].Share = 1
		expect.Near(t, "a rare first type", exact(t, rare).Throughput, instant.Throughput, 1e-8)
	})
}

func TestPathEndsAtTheMeanField(t *testing.T) {
	for _, s := range []batching.System{
		oneType(100, 4, 10, 1, 0), oneType(100, 40, 10, 1, 0), oneType(100, 4, 10, 1, 50), oneType(100, 40, 3, 0.5, 2),
		twoTypes(100, 4), twoTypes(100, 20),
	} {
		limit, _ := batching.MeanField(s)
		expect.Near(t, "start", expect.Must(batching.Path(t.Context(), s, 0)), 100, 0)
		expect.Near(t, fmt.Sprint(s), expect.Must(batching.Path(t.Context(), s, 200)), limit.ActiveClients, 1e-7)
		expect.Near(t, "clients", limit.ActiveClients+limit.Jobs, 100, 1e-12)
	}
	active := expect.Must(batching.Path(t.Context(), oneType(100, 40, 10, 1, 0), 0.7))
	expect.Near(t, "with servers to spare", active, 50+50*math.Exp(-1.4), 1e-8)
}

func TestExactClosesOnTheMeanField(t *testing.T) {
	for _, servers := range []int{3000, 30000} {
		s := oneType(100000, servers, 10, 1, 0)
		limit, _ := batching.MeanField(s)
		expect.Near(t, "throughput", exact(t, s).Throughput, limit.Throughput, 1e-4)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		system batching.System
		want   error
	}{
		{oneType(5, 1, 6, 1, 0), analytic.ErrInput},
		{oneType(5, 0, 1, 1, 0), analytic.ErrInput},
		{oneType(5, 1, 1, math.NaN(), 0), analytic.ErrInput},
		{oneType(5, 1, 1, 1, -1), analytic.ErrInput},
		{twoTypes(13, 1), analytic.ErrInput},
		{twoTypes(14, 1), nil},
		{twoTypes(1e9, 1), analytic.ErrTooLarge},
		{oneType(1e12, 1, 1, 1, 0), analytic.ErrTooLarge},
		{oneType(1e12, 1e11, 2, 1, 1), analytic.ErrTooLarge},
		{oneType(1e18, 1, 2, 1, 1), analytic.ErrTooLarge},
	} {
		if _, err := batching.Exact(t.Context(), c.system); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v, want %v", c.system, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := batching.Exact(ctx, oneType(1e8, 1, 1, 1, 0)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}

func BenchmarkExact(b *testing.B) {
	for _, c := range []struct {
		name   string
		system batching.System
	}{
		{"instant/clients=1000000", oneType(1e6, 10000, 50, 0.5, 0)},
		{"batcher/clients=1000", oneType(1000, 16, 37, 0.4, 5)},
		{"batcher/clients=30000", oneType(30_000, 3000, 10, 1, 50)},
		{"two-types/clients=300", twoTypes(300, 12)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				exact(b, c.system)
			}
		})
	}
}
