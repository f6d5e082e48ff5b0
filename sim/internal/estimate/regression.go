package estimate

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// ridge keeps a regression solvable where some controls are combinations of others.
const ridge = 1e-10

// adjustments returns, by metric and section, how much of the batches' sums is explained by control
// variates: totals whose true mean is 0 (Henderson and Glynn, 2002). The metrics have the given plain
// means. It returns nil if the controls cannot be used.
//
// The regression is cross-fitted: the sections are divided into folds, and each is corrected with
// coefficients from the batches of the others, so that the fit cannot flatter it.
func adjustments(sections []Section, means []float64) *mat.Dense {
	table, scales := tabulate(sections, means)
	batches, width, regressors := len(sections[0].Batches), len(scales), len(scales)-len(means)
	start := func(fold int) int { return fold * len(sections) / threshold.Folds }

	own, all := make([]mat.SymDense, threshold.Folds), mat.NewSymDense(width, nil)
	for i := range regressors {
		all.SetSym(i, i, ridge)
	}
	for fold := range own {
		own[fold].SymOuterK(1, table.Slice(start(fold)*batches, start(fold+1)*batches, 0, width).T())
		all.AddSym(all, &own[fold])
	}
	explained := mat.NewDense(len(means), len(sections), nil)
	for fold := range own {
		others := &own[fold] // their normal equations, with a right-hand side for each metric
		others.ScaleSym(-1, others)
		others.AddSym(others, all)
		sides := mat.NewDense(width, width, others.RawSymmetric().Data).Slice(0, regressors, regressors, width)
		cholesky, ok := lapack64.Potrf(others.SliceSym(0, regressors).(*mat.SymDense).RawSymmetric())
		if !ok {
			return nil
		}
		for s := start(fold); s < start(fold+1); s++ { // the sections are fewer than the metrics, so it solves for their controls
			controls, sums := mat.NewVecDense(regressors, nil), mat.NewVecDense(len(means), nil)
			for row := s * batches; row < (s+1)*batches; row++ {
				floats.Add(controls.RawVector().Data[1:], table.RawRowView(row)[1:regressors]) // the intercept is no control
			}
			blas64.Trsv(blas.Trans, cholesky, controls.RawVector())
			blas64.Trsv(blas.NoTrans, cholesky, controls.RawVector())
			sums.MulVec(sides.T(), controls)
			explained.SetCol(s, floats.MulTo(sums.RawVector().Data, sums.RawVector().Data, scales[regressors:]))
		}
	}
	return explained
}

// tabulate returns a row for each batch: 1, its controls, and how far each of its sums is from what the
// mean would give. Each column is divided by its scale, so that the unit of time does not matter.
func tabulate(sections []Section, means []float64) (table *mat.Dense, scales []float64) {
	scales = make([]float64, 1+len(sections[0].Batches[0].Controls)+len(means))
	cells := make([]float64, 0, len(sections)*len(sections[0].Batches)*len(scales))
	for _, s := range sections {
		for _, b := range s.Batches {
			cells = append(append(cells, 1), b.Controls...)
			for i, mean := range means {
				cells = append(cells, b.Sums[i]-mean*b.Weights[i])
			}
		}
	}
	for i, x := range cells {
		scales[i%len(scales)] = max(scales[i%len(scales)], math.Abs(x), 0x1p-1022)
	}
	for i := range cells {
		cells[i] /= scales[i%len(scales)]
	}
	return mat.NewDense(len(cells)/len(scales), len(scales), cells), scales
}
