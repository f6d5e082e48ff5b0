package markov

import (
	"math"
	"slices"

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

// leastEntry is the smallest probability whose products are not subnormal, and slow.
const leastEntry = 1e-150

// product returns c + a·b for matrices of probabilities. A nil c is 0.
func product(c, a, b *mat.Dense) *mat.Dense {
	p := Mul(a, b)
	if c != nil {
		p.Add(p, c)
	}
	flush(p.RawMatrix().Data, leastEntry)
	return p
}

// flush cuts to 0 the numbers that are smaller than least.
func flush(numbers []float64, least float64) {
	for i, x := range numbers {
		if math.Abs(x) < least {
			numbers[i] = 0
		}
	}
}

// cubed is about the work of a product or an inverse of square matrices of a's size.
func cubed(a *mat.Dense) float64 { return math.Pow(float64(a.RawMatrix().Rows), 3) }

// VecMul returns the row vector x·a.
func VecMul(x []float64, a *mat.Dense) []float64 { return MulVec(a.T(), x) }

// MulVec returns the column vector a·x.
func MulVec(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// RowSums returns a·1.
func RowSums(a *mat.Dense) []float64 { return MulVec(a, ones(a.RawMatrix().Cols)) }

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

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

// SpectralRadius returns the largest eigenvalue of a non-negative matrix, as
// the limit of ‖Aⁿ‖^(1/n) under repeated squaring. Unlike the power method, that
// is not slowed by a second eigenvalue close to the first. The power method is
// tried on each square, for a fraction of its cost, and usually ends the work early.
func SpectralRadius(a *mat.Dense) float64 {
	a = mat.DenseCopyOf(a)
	x := ones(a.RawMatrix().Rows)
	logRadius, previous := 0.0, 0.0
	for weight := 1.0; weight > 1e-17; weight /= 2 {
		norm := floats.Max(RowSums(a))
		if norm == 0 {
			return 0
		}
		logRadius += weight * math.Log(norm)
		if weight < 1e-3 && math.Abs(norm-previous)*weight < 1e-15*norm {
			return math.Exp(logRadius + weight*math.Log(norm)) // the rest of the series
		}
		a.Scale(1/norm, a)
		for range len(x) / 32 {
			if low, high := powerStep(a, x); low > 0 && (high-low)*weight < 1e-14*low {
				return math.Exp(logRadius + weight*math.Log((low+high)/2))
			}
		}
		a, previous = Mul(a, a), norm
	}
	return math.Exp(logRadius)
}

// powerStep moves a positive x towards the leading eigenvector of a. It returns the
// least and the greatest growth of an entry, between which the eigenvalue must lie
// (Collatz and Wielandt).
func powerStep(a *mat.Dense, x []float64) (low, high float64) {
	y := MulVec(a, x)
	low, largest := math.Inf(1), max(floats.Max(y), tiny)
	for i := range x {
		low, high = min(low, y[i]/x[i]), max(high, y[i]/x[i])
		x[i] = max(y[i]/largest, 1e-100)
	}
	return low, high
}
