package occ

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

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

// tail returns the function P(X > t), to about 10⁻⁷ if it is smooth. The transform is costly, and a search for quantiles
// asks for many times, so those in one octave share a series. Octaves are counted from the grain, to be the same in any unit.
func (l law) tail() func(t float64) float64 {
	const noise = 1e-7
	var mu sync.Mutex
	known := map[int]func(share float64) float64{}
	return func(t float64) float64 {
		if !(t > 0) {
			return 1
		}
		share, octave := math.Frexp(t / l.grain)
		mu.Lock()
		defer mu.Unlock()
		if known[octave] == nil {
			known[octave] = l.series(math.Ldexp(l.grain, octave))
		}
		if p := known[octave](share); p > noise {
			return min(math.Round(p*1e10)/1e10, 1) // a search for a quantile would chase the noise in further digits
		}
		return 0
	}
}

// series returns the tail at any share of a span of time, from a half to 1. As in Hosono's inversion, it is the midpoint
// rule on the Bromwich integral, and what follows its plain terms is summed by Euler's transformation.
//
// That holds only past the frequencies of the tail's steps, so sharper ones take more terms.
// A step that is sharper than the most terms can follow is blurred over 0.2% of the span.
func (l law) series(span float64) func(share float64) float64 {
	const damping, fewest, most, orders = 9.2, 16, 1500, 12
	sharpest := l.grain / 2 / span // the variance of a step, over the square of the span
	width := max(math.Sqrt(sharpest), 3.0/most)
	plain, blur := max(fewest, int(3/width)), complex(max(0, width*width-sharpest)/2, 0)
	terms := make([]complex128, plain+orders)
	for k := range terms {
		z := complex(damping, (float64(k)+0.5)*math.Pi)
		terms[k] = (1 - l.transform(z/complex(span, 0))) / z * cmplx.Exp(blur*z*z)
	}
	for first := plain; first < len(terms); first++ { // the others become forward differences of each order
		for k := len(terms) - 1; k > first; k-- {
			terms[k] -= terms[k-1]
		}
	}
	return func(share float64) float64 {
		sum, w := 0i, cmplx.Rect(1, math.Pi*share)
		for k, term := range slices.Backward(terms) {
			if sum = sum*w + term; k >= plain {
				sum /= 1 - w
			}
		}
		return real(sum * cmplx.Exp(complex(damping*share, math.Pi/2*share)))
	}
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
