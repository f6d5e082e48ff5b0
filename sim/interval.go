package sim

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// A fraction is a sum and its weight, by section. Its estimate is the ratio of the
// totals, which unlike the mean of ratios has no bias from short sections.
type fraction struct {
	sums, weights []float64
	counted       bool // the weights count trials, and the sums their hits
}

// fewSections is the number below which their spread and skew are too noisy to trust.
const fewSections = 8

// samples returns the estimate, and a value for each section such that their mean
// is the estimate and their spread gives its error (the delta method).
func (f fraction) samples() (value float64, samples []float64) {
	sum, _ := stats.Sum(f.sums)
	weight, _ := stats.Sum(f.weights)
	value = sum / weight
	for i := range f.sums {
		samples = append(samples, value+(f.sums[i]-value*f.weights[i])/weight*float64(len(f.sums)))
	}
	return value, samples
}

// complement returns the fraction for one less a share.
func (f fraction) complement() fraction {
	rest := make([]float64, len(f.sums))
	for i := range rest {
		if rest[i] = f.weights[i] - f.sums[i]; math.Abs(rest[i]) < 1e-12*f.weights[i] {
			rest[i] = 0
		}
	}
	return fraction{rest, f.weights, f.counted}
}

// meanAndError returns the mean of independent values and its standard error.
func meanAndError(values []float64) (mean, stderr float64) {
	mean, _ = stats.Mean(values)
	// Squares of very large or small times would leave the range of a float.
	scale, scaled := 0.0, make([]float64, len(values))
	for _, x := range values {
		scale = max(scale, math.Abs(x-mean))
	}
	if scale == 0 {
		return mean, 0
	}
	for i, x := range values {
		scaled[i] = (x - mean) / scale
	}
	variance, _ := stats.SampleVariance(scaled)
	return mean, scale * math.Sqrt(variance/float64(len(values)))
}

func studentT(confidence float64, freedom int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile((1 + confidence) / 2)
}

// interval returns a Student-t interval, lengthened in three ways that all fade as
// a run grows: on the side to which the sections are skewed, upwards as on a log
// scale, and by one more burst of the given size where sections saw nothing.
func (f fraction) interval(confidence, widen, burst float64) Estimate {
	value, samples := f.samples()
	var seen, empty int
	signed := false
	for i, w := range f.weights {
		if w > 0 {
			seen++
			if f.sums[i] == 0 {
				empty++
			}
		}
		signed = signed || f.sums[i] < 0
	}
	if seen < 2 {
		return Estimate{value, math.NaN(), math.NaN()}
	}
	_, stderr := meanAndError(samples)
	below, above := skewed(studentT(confidence, seen-1), samples, value, stderr)
	if seen < fewSections {
		stderr = max(stderr, f.leastError(value))
	}
	stderr *= max(1, widen)
	e := Estimate{value, value - below*stderr, value + above*stderr}
	if signed {
		return e
	}
	e.Low = max(0, e.Low)
	if value > 0 && seen >= fewSections {
		e.High = max(e.High, value*math.Exp(min(2, above*stderr/value)))
	}
	// Fay and Feuer's gamma limit for a sum of rare events of unequal weight.
	if share := float64(empty) / float64(seen); share*burst > 0 {
		burst *= share * share
		mean, spread := value+burst, math.Hypot(stderr, burst)
		shape := (mean / spread) * (mean / spread)
		e.High = max(e.High, mean/shape*mathext.GammaIncRegInv(shape, (1+confidence)/2))
	}
	return e
}

// leastError is a floor for the standard error of a few counts, which are often alike
// by chance: that of independent trials, or else half a count.
func (f fraction) leastError(value float64) float64 {
	weight, _ := stats.Sum(f.weights)
	switch {
	case f.counted:
		return math.Sqrt(max(0, value*(1-value)) / weight)
	case value == 0 || slices.ContainsFunc(f.sums, func(x float64) bool { return x != math.Round(x) }):
		return 0
	}
	return 0.5 / weight
}

// skewed returns how many standard errors to go below and above the mean, by
// Willink's correction of t. The short side keeps t, because the skewness of a few
// sections is too noisy to narrow anything by.
func skewed(t float64, samples []float64, mean, stderr float64) (below, above float64) {
	n := float64(len(samples))
	if n < fewSections || stderr == 0 {
		return t, t
	}
	third := 0.0
	for _, x := range samples {
		z := (x - mean) / (stderr * math.Sqrt(n))
		third += z * z * z
	}
	a := math.Abs(third) * n / ((n - 1) * (n - 2)) / (6 * math.Sqrt(n))
	long := t
	if a > 1e-9 {
		long = max(t, (1-math.Cbrt(1-6*a*(t+a)))/(2*a))
	}
	if third < 0 {
		return long, t
	}
	return t, long
}

// shareInterval is interval for a value from 0 to 1, whose rare side may be either.
func (f fraction) shareInterval(confidence, widen, burst float64) Estimate {
	value, _ := f.samples()
	if value <= 0.5 {
		e := f.interval(confidence, widen, burst)
		return Estimate{e.Value, e.Low, min(1, e.High)}
	}
	e := f.complement().interval(confidence, widen, burst)
	return Estimate{min(1, 1-e.Value), min(1, max(0, 1-e.High)), min(1, 1-e.Low)}
}

// Difference returns the interval of a - b from two runs' [Result.Samples]. With
// one seed the runs saw the same jobs, so much of their noise cancels. It has no
// interval unless one count of samples is a multiple of the other.
func Difference(a, b []float64, confidence float64) Estimate {
	meanA, _ := stats.Mean(a)
	meanB, _ := stats.Mean(b)
	n := min(len(a), len(b))
	if n < 2 || len(a)%n != 0 || len(b)%n != 0 {
		return Estimate{meanA - meanB, math.NaN(), math.NaN()}
	}
	pairs := make([]float64, n)
	for i, x := range a {
		pairs[i%n] += x / float64(len(a)/n)
	}
	for i, x := range b {
		pairs[i%n] -= x / float64(len(b)/n)
	}
	mean, stderr := meanAndError(pairs)
	below, above := skewed(studentT(confidence, n-1), pairs, mean, stderr)
	return Estimate{mean, mean - below*stderr, mean + above*stderr}
}
