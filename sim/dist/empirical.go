package dist

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Empirical returns the distribution that draws each of values with equal chance.
// The source, such as a file's name, is what String shows.
func Empirical(source string, values []float64) Dist {
	e := &empirical{source: source, sorted: slices.Clone(values)}
	slices.Sort(e.sorted)
	d := Dist{name: "empirical", law: e}
	d.mean, _ = stats.Mean(e.sorted) // fails only without values
	switch {
	case len(values) == 0:
		d.err = errors.New("empirical needs at least one value")
	case !(e.sorted[0] >= 0):
		d.err = fmt.Errorf("empirical needs values that are not negative, not %g", e.sorted[0])
	case d.mean == 0:
		d.err = errors.New("empirical needs a value above 0")
	}
	e.mean = d.mean
	var second, third, fourth float64
	for _, x := range e.sorted {
		x /= e.mean
		second, third, fourth = second+x*x, third+x*x*x, fourth+x*x*x*x
	}
	n := float64(len(e.sorted))
	e.moments = [...]float64{1, 1, second / n, third / n, fourth / n}
	return d
}

// Values returns the values of an empirical distribution in order, and nil for
// any other.
func (d Dist) Values() []float64 {
	e, ok := d.law.(*empirical)
	if !ok {
		return nil
	}
	return floats.ScaleTo(make([]float64, len(e.sorted)), d.mean/e.mean, e.sorted)
}

type empirical struct {
	source  string
	sorted  []float64
	mean    float64
	moments [5]float64 // from order 0, which solvers ask for again and again
}

func (e *empirical) moment(k float64) float64 {
	if int(k) < len(e.moments) {
		return e.moments[int(k)]
	}
	sum := 0.0
	for _, x := range e.sorted {
		sum += math.Pow(x/e.mean, k)
	}
	return sum / float64(len(e.sorted))
}

func (e *empirical) survival(x float64) float64 {
	atMost := sort.Search(len(e.sorted), func(i int) bool { return e.sorted[i]/e.mean > x })
	return 1 - float64(atMost)/float64(len(e.sorted))
}

func (e *empirical) quantile(p float64) float64 {
	return e.sorted[int(math.Ceil(p*float64(len(e.sorted))))-1] / e.mean
}

func (e *empirical) draw(s *stream.Stream, mean float64) float64 {
	return mean / e.mean * e.sorted[s.IntN(len(e.sorted))]
}

func (e *empirical) fill(s *stream.Stream, dst []float64, mean float64) {
	scale := mean / e.mean
	for i := range dst {
		dst[i] = scale * e.sorted[s.IntN(len(e.sorted))]
	}
}

func (e *empirical) spell(mean float64, time func(float64) string) string {
	if mean != e.mean {
		return "empirical:" + e.source + ":mean=" + time(mean)
	}
	return "empirical:" + e.source
}
