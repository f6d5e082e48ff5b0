package markov

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

// grid returns two independent finite queues, the second slower by a factor,
// and their product-form law.
func grid(side int, load, slow float64) (*Chain, []float64) {
	var b Builder
	law := make([]float64, side*side)
	for s := range law {
		i, j := s/side, s%side
		law[s] = math.Pow(load, float64(i+j-2*(side-1)*min(1, int(load))))
		if j > 0 {
			b.Add(s-1, s, load)
			b.Add(s, s-1, 1)
		}
		if i > 0 {
			b.Add(s-side, s, load*slow)
			b.Add(s, s-side, slow)
		}
	}
	floats.Scale(1/floats.Sum(law), law)
	return expect.Must(b.Build()), law
}

func TestStationaryMatchesProductForm(t *testing.T) {
	for _, c := range []struct {
		side       int
		load, slow float64
	}{{2, 0.5, 1}, {30, 0.9, 1e-9}, {60, 1e6, 1}, {60, 1e-6, 1}, {130, 0.99, 1e-6}} {
		chain, want := grid(c.side, c.load, c.slow)
		if d := floats.Distance(expect.Must(chain.Stationary(t.Context(), Options{})), want, 1); !(d < 1e-11) {
			t.Errorf("%+v: error %g", c, d)
		}
	}
}

func TestIterationMeetsItsTolerance(t *testing.T) {
	for _, slow := range []float64{1, 1e-2, 1e-5, 1e-10, 1e-20} {
		chain, want := grid(25, 0.95, slow)
		got := expect.Must(chain.iterate(t.Context(), Options{Tolerance: 1e-9, Progress: func(float64) {}}, 1e9))
		if d := floats.Distance(got, want, 1); !(d < 1e-9) {
			t.Errorf("slow %g: error %g", slow, d)
		}
	}
}

// Rates that lie far apart, a pass between two regimes, and flow in one direction each give
// modes that a sweep hardly moves.
func TestIterationEqualsEliminationOnStiffChains(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		const side = 18
		var b Builder
		decades, pull := float64(trial%4*4), float64(trial%3)*0.7
		scales := [4]float64{}
		for i := range scales {
			scales[i] = math.Pow(10, -decades*random.Float64())
		}
		for s := range side * side {
			i, j := s/side, s%side
			for way, to := range [4][2]int{{i + 1, j}, {i - 1, j}, {i, (j + 1) % side}, {i, j - 1}} {
				rate := scales[way/2] * math.Exp(pull*(math.Abs(float64(to[0])-8.5)-math.Abs(float64(i)-8.5)))
				if trial%5 == 0 {
					rate *= math.Pow(10, -decades*random.Float64())
				}
				if min(to[0], to[1]) >= 0 && to[0] < side {
					b.Add(s, to[0]*side+to[1], rate*(0.5+random.Float64()))
				}
			}
		}
		chain, quiet := expect.Must(b.Build()), func(float64) {}
		got, err := chain.iterate(t.Context(), Options{Tolerance: 1e-10, Progress: quiet}, 1e9)
		if err != nil {
			t.Errorf("trial %d did not converge", trial)
		} else if d := floats.Distance(got, expect.Must(chain.band().solve(t.Context(), quiet)), 1); !(d < 1e-9) {
			t.Errorf("trial %d: error %g", trial, d)
		}
	}
}

func TestDeviationSolvesItsEquations(t *testing.T) {
	for _, load := range []float64{0.5, 1, 30} {
		chain, law := grid(12, load, 0.1)
		difference := make([]float64, len(law))
		floats.ScaleTo(difference, -1, law)
		difference[floats.MaxIdx(law)]++
		for _, solve := range []func(context.Context, []float64) ([]float64, error){chain.Deviation, chain.iterateDeviation} {
			x := expect.Must(solve(t.Context(), difference))
			for j := range x {
				if miss := chain.inflow(j, x) - chain.exit[j]*x[j] + difference[j]; !(math.Abs(miss) < 1e-9) {
					t.Fatalf("load %g: the equation of state %d is off by %g", load, j, miss)
				}
			}
		}
	}
}

func TestIterationOnACycleAgainstTheSweep(t *testing.T) {
	var b Builder
	for i := range 7 {
		b.Add((i+1)%7, i, float64(1+(i+1)%7))
	}
	got := expect.Must(expect.Must(b.Build()).iterate(t.Context(), Options{Tolerance: 1e-11, Progress: func(float64) {}}, 1e7))
	expect.Near(t, "ratio", got[0]/got[6], 7, 1e-9)
}

// States that nothing leads to must be lumped too, or no level would be smaller than the one before.
func TestAggregationShrinksPastStatesNeverEntered(t *testing.T) {
	var b Builder
	const n = 1000
	for i := range n {
		b.Add(i, (i+1)%n, 1)
		b.Add(n+i, i, 1e-9)
	}
	if groups := expect.Must(b.Build()).aggregate(ones(2 * n)).coarse.States(); groups > n/2 {
		t.Errorf("%d states make %d groups", 2*n, groups)
	}
}

func TestTransientStatesAndClosedClasses(t *testing.T) {
	var b Builder
	b.Add(0, 2, 1)
	b.Add(3, 0, 1)
	b.Add(1, 2, 3)
	b.Add(2, 1, 1)
	got := expect.Must(b.Stationary(t.Context(), Options{}))
	if !floats.EqualApprox(got, []float64{0, 0.25, 0.75, 0}, 1e-15) {
		t.Errorf("law = %v", got)
	}
	b.Add(0, 1, 1)
	b.Add(0, 2, 1)
	if _, err := expect.Must(b.Build()).Stationary(t.Context(), Options{}); !errors.Is(err, analytic.ErrNotApplicable) {
		t.Errorf("two closed classes: %v", err)
	}
	b.Add(0, 1, math.NaN())
	if _, err := b.Build(); !errors.Is(err, analytic.ErrInput) {
		t.Errorf("NaN rate: %v", err)
	}
}

func TestStationaryStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	chain, _ := grid(100, 0.9, 1)
	if _, err := chain.Stationary(ctx, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("err = %v", err)
	}
}

func TestRootAndQuantile(t *testing.T) {
	expect.Near(t, "cube root", expect.Must(Root(func(x float64) float64 { return x*x*x - 2 }, 0, 100)), math.Cbrt(2), 2e-15)
	expect.Near(t, "tiny root", expect.Must(Root(func(x float64) float64 { return math.Sqrt(x) - 1e-20 }, 0, 1)), 1e-40, 1e-14)
	if _, err := Root(math.Exp, 0, 1); err == nil {
		t.Error("found a root of exp")
	}
	tail := func(x float64) float64 { return 0.3 * math.Exp(-x) }
	expect.Near(t, "p99", Quantile(tail, 0.99, 1e-3), math.Log(30), 1e-13)
	expect.Near(t, "p50", Quantile(tail, 0.5, 1), 0, 0)
}

// A level of M/E_k/1 is a slab, and the tail of the queue decays at the root of its characteristic equation.
func TestSlabOfErlangService(t *testing.T) {
	const k = 40
	for _, load := range []float64{1e-6, 0.7, 0.9999, 1.01} {
		stay, ends := mat.NewDense(k, k, nil), mat.NewDense(k, k, nil)
		for i := range k - 1 {
			stay.Set(i, i+1, k)
		}
		ends.Set(k-1, 0, k)
		local, leak, up := mat.DenseCopyOf(stay), RowSums(ends), &mat.Dense{}
		floats.AddConst(load, leak)
		Occupancy(stay, leak)
		up.Scale(load, stay)
		g := expect.Must(Slab{Rise: up, Fall: Mul(stay, ends), Sink: Mul(stay, ends), Lift: up}.Return(t.Context(), func(int) {}))
		if back := floats.Min(RowSums(g)); (back > 1-1e-9) != (load < 1) {
			t.Errorf("at the load %g, the chance to come back is %g", load, back)
		} else if load < 1 {
			g.Scale(load, g)
			local.Add(local, g)
			Occupancy(local, RowSums(ends))
			z := load * SpectralRadius(local)
			expect.Near(t, "decay equation", z*math.Pow(1+load*(1-1/z)/k, -k), 1, 1e-7)
		}
	}
}
