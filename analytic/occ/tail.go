package occ

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Transform is the Laplace transform E[exp(−sX)] of a time X, for s with a real part above 0.
type Transform func(s complex128) complex128

// at takes a nil transform for that of an exponential time.
func (f Transform) at(s complex128, mean float64) complex128 {
	if f == nil || s == 0 {
		return exponential(s, mean)
	}
	return f(s)
}

func exponential(s complex128, mean float64) complex128 { return 1 / (1 + s*complex(mean, 0)) }

// A law is the distribution of a time that is made of runs.
type law struct {
	transform Transform
	// grain is a run's variance over its mean. Where that is small, the tail falls in a step for each run.
	grain float64
}

// boxTime returns the law of the time in the box, given the kinds of run, the longest first, and their shares.
//
// Runs are independent, and repeat until one succeeds. A long run is the likelier to fail,
// so those that fail and the one that succeeds each have their own transform.
func (b Box) boxTime(runs []run, shares []float64) law {
	transform := func(s complex128) complex128 {
		var queueing, succeeding complex128
		validate := exponential(s, b.Validate)
		for i, r := range runs {
			queueing += complex(shares[i], 0) * r.ahead.generating(validate)
			for _, x := range r.risks {
				succeeding += complex(shares[i], 0) * r.survives(b, x, s)
			}
		}
		failing := b.Shapes.Execute.at(s, b.Execute)*queueing*validate - succeeding
		return succeeding / (1 - failing*b.Shapes.Backoff.at(s, b.Backoff)) * b.Shapes.Commit.at(s, b.Commit)
	}
	ahead, spread := runs[0].ahead, b.Execute
	if b.Shapes.Execute != nil {
		spread *= b.Shapes.Spread
	}
	validating := b.Validate * float64(ahead.least+len(ahead.chances)-floats.MaxIdx(ahead.chances)) // most often
	return law{transform, (spread*spread + validating*b.Validate) / (b.Execute + validating)}
}

// responseTime returns the law of the time in the open system, given Method II's closed
// systems of 1 to N.
//
// The dispatcher, and the CPUs once all are held, delay a transaction as M/M/1 does. Each run is
// then that of one of the closed systems, in the shares that the aggregation gives their runs. To keep
// one system for all of a transaction's runs would make its tail far too long.
func (o Open) responseTime(closed []Solution) law {
	const mostKinds, negligible = 12, 1e-5
	finds := o.present(closed)
	weights, waits := finds[:o.CPUs], finds[o.CPUs]
	weights[o.CPUs-1] += waits
	for j := range weights {
		weights[j] /= closed[j].SuccessProbability
	}
	least := negligible * floats.Max(weights)
	first, end := slices.IndexFunc(weights, func(w float64) bool { return w > least }), o.CPUs
	for weights[end-1] <= least {
		end--
	}
	var runs []run
	var shares []float64
	// In a large system, the middle one stands for an odd number of neighbours. They are counted from the
	// top, since the full box may have far more weight than they.
	for j, step := end-1, (end-first)/mostKinds|1; j+step/2 >= first && j >= 0; j -= step {
		runs, shares = append(runs, o.runAmong(closed[:j])), append(shares, floats.Sum(weights[max(0, j-step/2):min(j+step/2+1, end)]))
	}
	floats.Scale(1/floats.Sum(shares), shares)
	box, wait := o.boxTime(runs, shares), 1/(closed[o.CPUs-1].Throughput-o.ArrivalRate)
	return law{func(s complex128) complex128 {
		forCPU := 1 + complex(waits, 0)*(exponential(s, wait)-1)
		return exponential(s, o.Dispatch/(1-o.ArrivalRate*o.Dispatch)) * forCPU * box.transform(s)
	}, box.grain}
}

// tail returns P(X > t), to about 10⁻⁷ if it is smooth, by Hosono's inversion: the midpoint rule on the Bromwich
// integral, whose alternating series is summed by Euler's binomial averaging.
//
// That holds only past the frequencies of the tail's steps, so sharper ones take more terms.
// A step that is sharper than the most terms can follow is blurred over 0.4% of t.
func (l law) tail(t float64) float64 {
	const damping, fewest, most, averaged, noise = 9.2, 12, 750, 11, 1e-7
	if !(t > 0) {
		return 1
	}
	width := max(math.Sqrt(l.grain/t), 3.0/most) // of a step, as a share of t
	plain, blur := max(fewest, int(3/width)), complex(max(0, width*width-l.grain/t)/2, 0)
	var partial, sum float64
	weight := math.Ldexp(1, -averaged)
	for k := range plain + averaged + 1 {
		z := complex(damping, (float64(k)+0.5)*math.Pi)
		partial -= float64(1-2*(k%2)) * imag((1-l.transform(z/complex(t, 0)))/z*cmplx.Exp(blur*z*z))
		if j := k - plain; j >= 0 {
			sum += weight * partial
			weight *= float64(averaged-j) / float64(j+1)
		}
	}
	if p := math.Exp(damping) * sum; p > noise {
		return min(math.Round(p*1e10)/1e10, 1) // a search for a quantile would chase the noise in further digits
	}
	return 0
}

// generating returns E[z^I].
func (q queueLength) generating(z complex128) (sum complex128) {
	for _, chance := range q.chances {
		sum = sum*z + complex(chance, 0)
	}
	if q.least > 0 {
		sum *= cmplx.Pow(z, complex(float64(q.least), 0))
	}
	return sum
}
