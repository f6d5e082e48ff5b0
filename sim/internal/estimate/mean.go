package estimate

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// Terms are what an interval depends on besides the data.
type Terms struct {
	Confidence float64
	// Widen multiplies the standard error, if it is above 1.
	Widen float64
	// Unseen is a standard error that the sections do not show.
	Unseen float64
	// Burst is how far one burst of rare events would move the estimate. It is allowed
	// for where sections saw nothing.
	Burst float64

	// student is the t quantile for so many sections, if it is known. It is slow to find.
	student  float64
	sections int
}

func (t Terms) studentT(sections int) float64 {
	if sections == t.sections {
		return t.student
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(sections - 1)}.Quantile((1 + t.Confidence) / 2)
}

// Mean returns a Student-t interval, lengthened in three ways that all fade as a run
// grows: on the side to which the sections are skewed, upwards as on a log scale, and
// by one more burst where sections saw nothing.
func Mean(r Ratio, t Terms) Estimate {
	value, observed := r.Value(), r.observed()
	if len(observed) < 2 || math.IsNaN(value) || math.IsInf(value, 0) {
		return Bare(value)
	}
	few := len(observed) < threshold.SkewSections
	samples := r.Samples()
	_, stderr := MeanAndError(samples)
	below, above := willink(t.studentT(len(observed)), samples)
	if few {
		stderr = max(stderr, r.leastError())
	}
	stderr = math.Hypot(stderr, t.Unseen) * max(1, t.Widen)
	e := Estimate{value, value - below*stderr, value + above*stderr}
	if slices.Min(r.Sums) < 0 {
		return e
	}
	e.Low = max(0, e.Low)
	if value > 0 && !few {
		e.High = max(e.High, value*math.Exp(min(2, above*stderr/value)))
	}
	quiet := 1 - float64(floats.Count(func(x float64) bool { return x > 0 }, observed))/float64(len(observed))
	if burst := t.Burst * quiet * quiet; burst > 0 && !math.IsInf(burst+stderr, 0) {
		e.High = max(e.High, gammaLimit(value, stderr, burst, t.Confidence))
	}
	return e
}

// gammaLimit is Fay and Feuer's upper limit for a sum of rare events of unequal weight.
func gammaLimit(value, stderr, burst, confidence float64) float64 {
	mean, spread := value+burst, math.Hypot(stderr, burst)
	shape := (mean / spread) * (mean / spread)
	return mean * gammaQuantile(shape, distuv.UnitNormal.Quantile((1+confidence)/2))
}

// Proportion is Mean for a value from 0 to 1, whose rare side may be either.
func Proportion(r Ratio, t Terms) Estimate {
	if r.Value() <= 0.5 {
		e := Mean(r, t)
		return Estimate{unit(e.Value), unit(e.Low), unit(e.High)}
	}
	e := Mean(r.complement(), t)
	return Estimate{unit(1 - e.Value), unit(1 - e.High), unit(1 - e.Low)}
}

func unit(x float64) float64 { return min(1, max(0, x)) }

// Difference returns the interval of the mean of a less that of b, whose samples are
// paired. It has none unless one count of samples is a multiple of the other.
func Difference(a, b []float64, confidence float64) Estimate {
	n := min(len(a), len(b))
	if n < 2 || len(a)%n != 0 || len(b)%n != 0 {
		meanA, _ := stats.Mean(a)
		meanB, _ := stats.Mean(b)
		return Bare(meanA - meanB)
	}
	pairs := make([]float64, n)
	for i, x := range a {
		pairs[i%n] += x / float64(len(a)/n)
	}
	for i, x := range b {
		pairs[i%n] -= x / float64(len(b)/n)
	}
	mean, stderr := MeanAndError(pairs)
	below, above := willink(Terms{Confidence: confidence}.studentT(n), pairs)
	return Estimate{mean, mean - below*stderr, mean + above*stderr}
}

// willink returns how many standard errors to go below and above the mean, by
// Willink's correction of t. The short side keeps t, because the skewness of a few
// sections is too noisy to narrow anything by.
func willink(t float64, samples []float64) (below, above float64) {
	mean, stderr := MeanAndError(samples)
	n := float64(len(samples))
	if n < threshold.SkewSections || stderr == 0 {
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
