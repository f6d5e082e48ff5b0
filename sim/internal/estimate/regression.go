package estimate

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// ridge keeps a regression solvable where some controls are combinations of others.
const ridge = 1e-10

// A regression takes out of a metric what is explained by control variates: totals whose true mean
// is 0 (Henderson and Glynn, 2002). It is cross-fitted: the sections are dealt into folds, and each is
// corrected with coefficients from the batches of the others, so that the fit cannot flatter it.
type regression struct {
	controls [][][]float64  // by section and batch, scaled
	others   []mat.Cholesky // by fold, the normal equations of all the others
}

// newRegression returns nil if the sections' controls cannot be used.
func newRegression(sections []Section) *regression {
	scales := columnScales(sections)
	width := len(scales)
	if width == 0 || floats.HasNaN(scales) {
		return nil
	}
	g := &regression{controls: make([][][]float64, len(sections)), others: make([]mat.Cholesky, threshold.Folds)}
	own, all := make([]mat.SymDense, threshold.Folds), mat.NewSymDense(width, nil)
	for fold := range own {
		var rows []float64
		for s := fold; s < len(sections); s += threshold.Folds {
			for _, b := range sections[s].Batches {
				row := floats.DivTo(make([]float64, width), b.Controls, scales)
				g.controls[s], rows = append(g.controls[s], row), append(rows, row...)
			}
		}
		own[fold].SymOuterK(1, mat.NewDense(len(rows)/width, width, rows).T())
		all.AddSym(all, &own[fold])
	}
	for i := range width {
		all.SetSym(i, i, all.At(i, i)+ridge)
	}
	for fold := range own {
		own[fold].ScaleSym(-1, &own[fold])
		own[fold].AddSym(&own[fold], all)
		if !g.others[fold].Factorize(&own[fold]) {
			return nil
		}
	}
	return g
}

// columnScales returns each control's largest size: 1 for one that is always 0, and NaN
// for one that is not finite.
func columnScales(sections []Section) []float64 {
	scales := make([]float64, len(sections[0].Batches[0].Controls))
	for _, s := range sections {
		for _, b := range s.Batches {
			for i, x := range b.Controls {
				scales[i] = max(scales[i], math.Abs(x))
			}
		}
	}
	for i, scale := range scales {
		if scale == 0 {
			scales[i] = 1
		} else if math.IsInf(scale, 0) {
			scales[i] = math.NaN()
		}
	}
	return scales
}

// adjustments returns, for each section, how much the controls explain of the sums in a column
// of its batches.
//
// It fits sum = value × weight + coefficients · controls by least squares. The weight
// differs among metrics, so it is eliminated apart from the shared normal equations.
func (g *regression) adjustments(sections []Section, column int) []float64 {
	width := len(g.controls[0][0])
	// For each fold, the inner products of the sums and of the weights with the controls and then the weights.
	sums, weights := mat.NewDense(threshold.Folds, width+1, nil), mat.NewDense(threshold.Folds, width+1, nil)
	for s, section := range sections {
		sum, weight := sums.RawRowView(s%threshold.Folds), weights.RawRowView(s%threshold.Folds)
		for i, b := range section.Batches {
			floats.AddScaled(sum[:width], b.Sums[column], g.controls[s][i])
			floats.AddScaled(weight[:width], b.Weights[column], g.controls[s][i])
			sum[width] += b.Sums[column] * b.Weights[column]
			weight[width] += b.Weights[column] * b.Weights[column]
		}
	}
	explained := make([]float64, len(sections))
	for fold := range g.others {
		sum, weight := sumOfOthers(sums, fold), sumOfOthers(weights, fold)
		coefficients, forWeights := solve(&g.others[fold], sum[:width]), solve(&g.others[fold], weight[:width])
		value := (sum[width] - floats.Dot(weight[:width], coefficients)) / (weight[width] - floats.Dot(weight[:width], forWeights))
		floats.AddScaled(coefficients, -value, forWeights)
		for s := fold; s < len(sections); s += threshold.Folds {
			for _, row := range g.controls[s] {
				explained[s] += floats.Dot(row, coefficients)
			}
		}
	}
	return explained
}

// sumOfOthers returns the sum of all rows but one.
func sumOfOthers(m *mat.Dense, own int) []float64 {
	rows, width := m.Dims()
	sum := make([]float64, width)
	for i := range rows {
		if i != own {
			floats.Add(sum, m.RawRowView(i))
		}
	}
	return sum
}

// solve returns x such that a·x = b. The method SolveVecTo treats b as a matrix, which
// takes several times as long.
func solve(a *mat.Cholesky, b []float64) []float64 {
	upper, x := a.RawU().(*mat.TriDense).RawTriangular(), blas64.Vector{N: len(b), Inc: 1, Data: append([]float64(nil), b...)}
	blas64.Trsv(blas.Trans, upper, x)
	blas64.Trsv(blas.NoTrans, upper, x)
	return x.Data
}
