package markov

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// mulAddTo adds a·b to c, which must overlap neither.
func mulAddTo(c, a, b *mat.Dense) {
	if !mulAddTiled(c.RawMatrix(), a.RawMatrix(), b.RawMatrix()) {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, a.RawMatrix(), b.RawMatrix(), 1, c.RawMatrix())
	}
}

// Mul returns a·b.
func Mul(a, b *mat.Dense) *mat.Dense {
	c := mat.NewDense(a.RawMatrix().Rows, b.RawMatrix().Cols, nil)
	mulAddTo(c, a, b)
	return c
}

// VecMul returns the row vector x·a.
func VecMul(x []float64, a *mat.Dense) []float64 {
	y := make([]float64, a.RawMatrix().Cols)
	for i, w := range x {
		if w != 0 {
			floats.AddScaled(y, w, a.RawRowView(i))
		}
	}
	return y
}

// MulVec returns the column vector a·x.
func MulVec(a *mat.Dense, x []float64) []float64 {
	y := make([]float64, a.RawMatrix().Rows)
	for i := range y {
		y[i] = floats.Dot(a.RawRowView(i), x)
	}
	return y
}

// RowSums returns a·1.
func RowSums(a *mat.Dense) []float64 {
	y := make([]float64, a.RawMatrix().Rows)
	for i := range y {
		y[i] = floats.Sum(a.RawRowView(i))
	}
	return y
}

// view returns rows i to k and columns j to l of a, sharing its storage.
func view(a *mat.Dense, i, k, j, l int) *mat.Dense { return a.Slice(i, k, j, l).(*mat.Dense) }

// Occupancy overwrites rates, the rates among a set of transient states, with
// the expected time spent in each state from each start. The diagonal of rates
// is ignored, and leak holds each state's rate of leaving the set.
//
// This inverts minus the generator, by halves. A general inverse would find
// each pivot by subtraction, and lose a leak that is small beside the rates;
// here every step adds, so each entry keeps its relative accuracy.
func Occupancy(rates *mat.Dense, leak []float64) {
	n := len(leak)
	if n <= 16 {
		occupancySmall(rates, leak)
		return
	}
	h := (n/2 + 7) &^ 7
	a, b, c, d := view(rates, 0, h, 0, h), view(rates, 0, h, h, n), view(rates, h, n, 0, h), view(rates, h, n, h, n)
	out := RowSums(b)
	floats.Add(out, leak[:h])
	Occupancy(a, out)
	ab, ca := Mul(a, b), Mul(c, a)
	mulAddTo(d, ca, b)
	out = MulVec(ca, leak[:h])
	floats.Add(out, leak[h:])
	Occupancy(d, out)
	b.Zero()
	c.Zero()
	mulAddTo(b, ab, d)
	mulAddTo(c, d, ca)
	mulAddTo(a, b, ca)
}

// occupancySmall is Occupancy by Gauss-Jordan steps, for up to 16 states.
func occupancySmall(rates *mat.Dense, leak []float64) {
	var out [16]float64
	copy(out[:], leak)
	for k := range leak {
		pivot := rates.RawRowView(k)
		exit := out[k] + floats.Sum(pivot[k+1:])
		pivot[k] = 1
		floats.Scale(1/exit, pivot)
		out[k] /= exit
		for i := range leak {
			if row := rates.RawRowView(i); i != k && row[k] != 0 {
				w := row[k]
				row[k] = 0
				floats.AddScaled(row, w, pivot)
				out[i] += w * out[k]
			}
		}
	}
}
