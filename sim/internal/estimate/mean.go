package estimate

import (
	"math"
	"slices"
	"sync"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// Terms are what an interval depends on besides the data.
type Terms struct {
	Confidence float64
	// Unseen is a standard error that the sections do not show.
	Unseen float64
	// Burst is how far one burst of rare events would move an estimate whose sections saw none.
	Burst float64
}

// students holds the quantiles that student has found, which is slow.
var students sync.Map

// student returns Student's t for the mean of so many sections.
func student(confidence float64, sections int) float64 {
	key := [2]float64{(1 + confidence) / 2, float64(sections - 1)}
	t, known := students.Load(key)
	if !known {
		t, _ = students.LoadOrStore(key, distuv.StudentsT{Sigma: 1, Nu: key[1]}.Quantile(key[0]))
	}
	return t.(float64)
}

// Mean returns a Student-t interval, lengthened in two ways that fade as a run grows: on the side to which
// the sections are skewed, and upwards by one more burst than the run met.
func Mean(r Ratio, t Terms) Estimate {
	value, sections := r.Value(), r.observed()
	if sections < 2 || math.IsNaN(value) || math.IsInf(value, 0) {
		return Bare(value)
	}
	seen, below, above := willink(student(t.Confidence, sections), r.Samples())
	stderr := math.Hypot(seen, t.Unseen)
	e := Estimate{value, value - below*stderr, value + above*stderr}
	if slices.Min(r.Sums) < 0 {
		return e
	}
	quiet := 1 - float64(floats.Count(positive, r.Sums))/float64(sections)
	burst := max(UnseenBurst(value, seen), quiet*t.Burst)
	e.Low, e.High = max(0, e.Low), e.High+fayFeuer(value, stderr, burst, t.Confidence)
	return e
}

// UnseenBurst returns how far one large burst, or excursion of the backlog, would move a plain mean with a
// standard error. The variance of a sum of bursts, over the sum, is the size of an average one.
func UnseenBurst(mean, stderr float64) float64 {
	if mean == 0 || !(stderr > 0) {
		return 0
	}
	return stderr * min(threshold.LargeBurst*stderr/math.Abs(mean), threshold.LargestBurst)
}

// fayFeuer returns how far Fay and Feuer's upper limit lies above the normal one. Theirs is that of a gamma
// distribution, here by Wilson and Hilferty's approximation, for a sum of rare events with one more burst.
func fayFeuer(value, stderr, burst, confidence float64) float64 {
	if !(burst > 0) {
		return 0
	}
	z, spread := distuv.UnitNormal.Quantile((1+confidence)/2), math.Hypot(stderr, burst)/(value+burst)/3
	root := 1 + spread*(z-spread)
	return max(0, (value+burst)*root*root*root-value-z*stderr)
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
		return Bare(floats.Sum(a)/float64(len(a)) - floats.Sum(b)/float64(len(b)))
	}
	pairs := make([]float64, n)
	for i, x := range a {
		pairs[i%n] += x / float64(len(a)/n)
	}
	for i, x := range b {
		pairs[i%n] -= x / float64(len(b)/n)
	}
	value, _ := stats.Mean(pairs)
	stderr, below, above := willink(student(confidence, n), pairs)
	return Estimate{value, value - below*stderr, value + above*stderr}
}

// willink returns the samples' standard error, and how many of those to go below and above their mean,
// by Willink's correction of t. The short side keeps t, because the skewness of a few sections is too
// noisy to narrow anything by.
func willink(t float64, samples []float64) (stderr, below, above float64) {
	mean, stderr := MeanAndError(samples)
	n := float64(len(samples))
	if n < threshold.EnoughSections || stderr == 0 {
		return stderr, t, t
	}
	third := 0.0
	for _, x := range samples {
		z := (x - mean) / (stderr * math.Sqrt(n))
		third += z * z * z
	}
	// Willink's factor is (1 - ∛(1-3u))/u, which leaps to 3 as u nears 1/3. Its series rises smoothly.
	a := math.Abs(third) * n / ((n - 1) * (n - 2)) / (6 * math.Sqrt(n))
	u := 2 * a * (t + a)
	long := (t + a) * min(3, 1+u+5*u*u/3+10*u*u*u/3)
	if third < 0 {
		return stderr, long, t
	}
	return stderr, t, long
}
