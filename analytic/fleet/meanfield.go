package fleet

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// MeanField solves the Choices policy with exponential service in the limit of
// many servers, where a share ρ^((dᵏ − 1)/(d − 1)) of them hold k jobs or more.
// Its error falls as 1/N. MaxServerJobs treats the N queues as independent, and a
// dispatcher adds its M/D/1 time.
func (f Fleet) MeanField() (Result, error) {
	switch err := f.Check(); {
	case err != nil:
		return Result{}, err
	case f.Policy != Choices:
		return Result{}, analytic.NotApplicable("the mean field is that of the choices policy")
	case !f.Exponential:
		return Result{}, analytic.NotApplicable("the mean field needs exponential service")
	case f.Choices == 1:
		return f.Decomposition()
	}
	// ahead[k] is the chance that a job finds k or more before it: all d samples must hold that many.
	ahead, longest := []float64{1}, 0.0
	for _, share := range f.fixedPoint(0) {
		longest += anyOf(f.Servers, share)
		ahead = append(ahead, math.Pow(share, float64(f.Choices)))
	}
	response, wait := services(ahead, f.Service.Mean), services(ahead[1:], f.Service.Mean)
	r, err := f.result(queue.Result{Response: response, Wait: wait, WaitProbability: ahead[1]}, nil)
	r.MaxServerJobs = longest
	return r, err
}

// fixedPoint returns the mean field's shares of servers with 1, 2, … jobs or more, while they are
// above least. They fall doubly exponentially, so the list is short.
func (f Fleet) fixedPoint(least float64) (shares []float64) {
	for share := f.load(); share > least; share = f.load() * math.Pow(share, float64(f.Choices)) {
		shares = append(shares, share)
	}
	return shares
}

// services returns the time of a random number of exponential services, which is
// more than k with probability more[k].
func services(more []float64, mean float64) queue.Time {
	var time queue.Time
	for k, p := range more {
		time.Mean += p * mean
		time.M2 += 2 * float64(k+1) * p * mean * mean
	}
	time.Tail = func(t float64) float64 {
		if t < 0 {
			return 1
		}
		x := min(t/mean, 1e6)
		sum, done := 0.0, math.Exp(-x) // the chance that exactly k services fit in t
		for k, p := range more {
			sum += done * p
			done *= x / float64(k+1)
		}
		return min(sum, 1)
	}
	return time
}

// RefinedMeanField adds to [Fleet.MeanField] the term in 1/N of Gast and Van Houdt, so
// that the error falls as 1/N². That term depends on whether a job may sample one server
// twice, which replacement says.
//
// It gives only means: for a few servers the corrected law is no distribution. Where
// the term is too large to be a correction, the error wraps [analytic.ErrNotApplicable].
func (f Fleet) RefinedMeanField(replacement bool) (Result, error) {
	field, err := f.MeanField()
	if err != nil || f.Choices == 1 {
		return field, err
	}
	shares := f.fixedPoint(1e-20 * f.load())
	variance, err := f.variances(shares)
	if err != nil {
		return Result{}, err
	}
	// In the steady state, the share with k + 1 jobs or more is ρ times the chance that
	// all d samples have k or more. Expanding that chance gives each term from the last.
	d, servers := float64(f.Choices), float64(f.Servers)
	var term, waiting float64
	for k, share := range shares {
		curvature := math.Pow(share, d-2) * variance(k)
		if !replacement {
			curvature -= math.Pow(share, d-1) * (1 - share)
		}
		term = f.load() * (d*math.Pow(share, d-1)*term + d*(d-1)/2*curvature)
		next := f.load() * math.Pow(share, d)
		waiting += next + term/servers
	}
	wait, unknown := waiting/f.load()*f.Service.Mean, math.NaN()
	if wait < f.sharedWait() {
		return Result{}, analytic.NotApplicable("the refined mean field needs more servers for %d choices at this load", f.Choices)
	}
	return f.result(queue.Result{
		Response:        queue.Time{Mean: wait + f.Service.Mean, M2: unknown},
		Wait:            queue.Time{Mean: wait, M2: unknown},
		WaitProbability: unknown,
	}, nil)
}

// variances returns N times the variance of each share. Their covariances W solve
// AW + WAᵀ + Q = 0, where A is the slope of the drift, which is tridiagonal, and Q is
// diagonal and holds the rate at which each share jumps.
func (f Fleet) variances(shares []float64) (func(k int) float64, error) {
	n, d := len(shares), float64(f.Choices)
	unknown := func(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) } // W is symmetric
	joining := func(k int) float64 { return f.load() * d * math.Pow(shares[k], d-1) }
	size := n * (n + 1) / 2
	equations, jumps := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	addSlope := func(row []float64, i, j int) { // adds entry (i, j) of −AW
		row[unknown(i, j)] += 1 + joining(i)
		if i > 0 {
			row[unknown(i-1, j)] -= joining(i - 1)
		}
		if i+1 < n {
			row[unknown(i+1, j)]--
		}
	}
	for i, share := range shares {
		for j := range i + 1 {
			row := equations.RawRowView(unknown(i, j))
			addSlope(row, i, j)
			addSlope(row, j, i)
		}
		jumps.SetVec(unknown(i, i), 2*(share-f.load()*math.Pow(share, d)))
	}
	var covariances mat.VecDense
	if err := covariances.SolveVec(equations, jumps); err != nil {
		return nil, analytic.NotApplicable("the refined mean field needs a load further from 1")
	}
	return func(k int) float64 { return covariances.AtVec(unknown(k, k)) }, nil
}
