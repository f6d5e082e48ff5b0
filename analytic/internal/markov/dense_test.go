package markov

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func randomDense(r *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows+2, cols+3, nil)
	a.Apply(func(i, j int, _ float64) float64 {
		if i/20%3 == 1 || j/20%4 == 2 {
			return 0
		}
		return r.NormFloat64()
	}, a)
	return view(a, 1, rows+1, 2, cols+2)
}

func TestMulAddMatchesGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range [][3]int{{1, 1, 1}, {24, 24, 24}, {25, 257, 31}, {97, 30, 100}, {203, 520, 41}} {
		a, b, c := randomDense(r, n[0], n[1]), randomDense(r, n[1], n[2]), randomDense(r, n[0], n[2])
		var want mat.Dense
		want.Mul(a, b)
		want.Add(&want, c)
		if mulAddTo(c, a, b); !mat.EqualApprox(c, &want, 1e-12) {
			t.Errorf("the product of sizes %v differs", n)
		}
	}
}

func TestDecayFollowsRatesFarApart(t *testing.T) {
	const fast, slow = 1e6, 1e-6
	rates := mat.NewDense(2, 2, []float64{-fast, fast / 2, 0, -slow})
	curves, err := Decay(t.Context(), []float64{1, 0}, rates, [][]float64{{1, 1}}, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	for at := 1e-9; at < 5e8; at *= 1.3 {
		want := math.Exp(-fast*at) + fast/2/(fast-slow)*(math.Exp(-slow*at)-math.Exp(-fast*at))
		if got := curves[0].At(at); !(math.Abs(got/want-1) < 1e-9) {
			t.Errorf("at %g: got %.12g, want %.12g", at, got, want)
		}
	}
}

func TestSlabOfARandomWalk(t *testing.T) {
	for _, up := range []float64{0.01, 0.4999, 0.8} {
		p, q := mat.NewDense(1, 1, []float64{up}), mat.NewDense(1, 1, []float64{1 - up})
		back, err := Slab{Rise: p, Fall: q, Sink: q, Lift: p}.Return(t.Context(), func(int) {})
		if want := min(1, (1-up)/up); err != nil || math.Abs(back.At(0, 0)-want) > 1e-14 {
			t.Errorf("up %g: got %v, %v, want %g", up, back, err, want)
		}
	}
}

func BenchmarkMulAdd(b *testing.B) {
	const n = 1000
	a, c := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	a.Apply(func(i, j int, _ float64) float64 { return 1 / float64(1+i+j) }, a)
	b.Run("mulAddTo", func(b *testing.B) {
		for b.Loop() {
			mulAddTo(c, a, a)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			c.Mul(a, a)
		}
	})
}

// A matrix that is similar to r times a stochastic one has the radius r. The weaker the
// link between its halves, the more squares it takes; without one it is reducible.
func TestSpectralRadius(t *testing.T) {
	const n, radius = 200, 0.37
	for _, link := range []float64{1, 1e-3, 1e-9, 0} {
		a := mat.NewDense(n, n, nil)
		for i := range n {
			row, sum := a.RawRowView(i), 0.0
			for j := range row {
				if row[j] = float64(1 + (i*j+j)%7); i < n/2 != (j < n/2) {
					row[j] *= link
				}
				sum += row[j]
			}
			if link == 0 && i < n/2 {
				sum *= 2
			}
			for j := range row {
				row[j] *= radius / sum * float64(1+j) / float64(1+i)
			}
		}
		if got := SpectralRadius(a); !(math.Abs(got/radius-1) < 1e-13) {
			t.Errorf("link %g: got %.16g, want %g", link, got, radius)
		}
	}
}
