package markov

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Level holds the rates out of one level of a quasi-birth-death process
// (QBD): a row for each of its phases, and a column for each phase of the level
// reached. The diagonal of Local is ignored. Level 0 has no Down.
type Level struct{ Down, Local, Up *mat.Dense }

// denseStationary returns the stationary law for a square matrix of rates,
// whose diagonal is ignored.
func denseStationary(ctx context.Context, rates *mat.Dense) ([]float64, error) {
	var b Builder
	for i := range rates.RawMatrix().Rows {
		b.Add(i, i, 0)
		for j, rate := range rates.RawRowView(i) {
			if i != j {
				b.Add(i, j, rate)
			}
		}
	}
	chain, err := b.Build()
	if err != nil {
		return nil, err
	}
	return chain.Stationary(ctx, Options{})
}

// G returns the law of the phase in which a stable repeating level first steps
// down, by the logarithmic reduction of Latouche and Ramaswami. Each round
// doubles the number of levels accounted for.
func (l Level) G(ctx context.Context) (*mat.Dense, error) {
	stay, up, down := mat.DenseCopyOf(l.Local), l.Up, l.Down
	var g, climb *mat.Dense
	for range 64 {
		if err := analytic.Spend(ctx, 8*cubed(stay)); err != nil {
			return nil, err
		}
		leak := RowSums(up)
		floats.Add(leak, RowSums(down))
		Occupancy(stay, leak)
		up, down = Mul(stay, up), Mul(stay, down)
		if g == nil {
			g, climb = mat.DenseCopyOf(down), up
		} else {
			mulAddTo(g, climb, down)
			climb = Mul(climb, up)
		}
		if floats.Max(RowSums(climb)) < 1e-16 {
			if floats.Min(RowSums(g)) > 1-1e-9 {
				return g, nil
			}
			break
		}
		stay = Mul(up, down)
		mulAddTo(stay, down, up)
		up, down = Mul(up, up), Mul(down, down)
	}
	return nil, fmt.Errorf("%w: the queue does not drift back to empty", analytic.ErrUnstable)
}

// A QBD is the stationary law of a quasi-birth-death process.
type QBD struct {
	// Levels holds the probabilities of each boundary level and, last, of the
	// first repeating one. Each later level is the one before it times R.
	Levels [][]float64
	R      *mat.Dense
	// Tail is the sum of all repeating levels, by phase. TailDepth weights each
	// by its distance k from the first of them, and TailPairs by k(k − 1)/2.
	Tail, TailDepth, TailPairs []float64
}

// SolveQBD solves the process whose levels are boundary, then repeating for
// ever. Boundary levels may differ in size, but the last must have the phases
// of the repeating level, whose Down leads into it.
func SolveQBD(ctx context.Context, boundary []Level, repeating Level) (*QBD, error) {
	g, err := repeating.G(ctx)
	if err != nil {
		return nil, err
	}
	stay := Mul(repeating.Up, g)
	stay.Add(stay, repeating.Local)
	Occupancy(stay, RowSums(repeating.Down))
	q := &QBD{R: Mul(repeating.Up, stay)}

	ratios := make([]*mat.Dense, len(boundary)) // level n+1 is level n times ratios[n]
	for n, above := len(boundary)-1, repeating; n >= 0; n-- {
		if err := analytic.Spend(ctx, 3*cubed(stay)); err != nil {
			return nil, err
		}
		ratios[n] = Mul(boundary[n].Up, stay)
		stay = Mul(ratios[n], above.Down)
		above = boundary[n]
		if stay.Add(stay, above.Local); n > 0 {
			Occupancy(stay, RowSums(above.Down))
		}
	}
	level, err := denseStationary(ctx, stay)
	if err != nil {
		return nil, err
	}
	q.Levels = append(q.Levels, level)
	for _, ratio := range ratios {
		level = VecMul(level, ratio)
		q.Levels = append(q.Levels, level)
		if mass := floats.Sum(level); mass > 1e50 {
			scaleAll(1/mass, q.Levels...)
		}
	}
	return q, q.sumTail()
}

// sumTail sums the repeating levels and normalises the whole.
func (q *QBD) sumTail() error {
	last := len(q.Levels) - 1
	sum, err := geometric(q.R)
	if err != nil {
		return err
	}
	q.Tail = sum(q.Levels[last])
	q.TailDepth = sum(VecMul(q.Tail, q.R))
	q.TailPairs = sum(VecMul(q.TailDepth, q.R))
	total := floats.Sum(q.Tail)
	for _, level := range q.Levels[:last] {
		total += floats.Sum(level)
	}
	scaleAll(1/total, q.Levels...)
	scaleAll(1/total, q.Tail, q.TailDepth, q.TailPairs)
	return nil
}

func scaleAll(by float64, vectors ...[]float64) {
	for _, v := range vectors {
		floats.Scale(by, v)
	}
}

// geometric returns the function x ↦ x(I + R + R² + …), for a non-negative R
// whose spectral radius is below 1.
func geometric(r *mat.Dense) (func(x []float64) []float64, error) {
	// I − R is an M-matrix, so it needs no pivoting, though some leaks are negative.
	sum, leak := mat.DenseCopyOf(r), RowSums(r)
	for i := range leak {
		leak[i] = 1 - leak[i]
	}
	Occupancy(sum, leak)
	for _, s := range RowSums(sum) {
		if !(s > 0.5 && s < 1e15) {
			return nil, fmt.Errorf("%w: the load is at the capacity, to within rounding", analytic.ErrUnstable)
		}
	}
	return func(x []float64) []float64 { return VecMul(x, sum) }, nil
}

// cubed is about the work of a product or an inverse of matrices of a's size.
func cubed(a *mat.Dense) float64 {
	rows, columns := a.Dims()
	return float64(rows) * float64(columns) * float64(max(rows, columns))
}
