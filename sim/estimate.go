package sim

import (
	"math"
	"strings"

	"github.com/montanaflynn/stats"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// fraction returns a metric's sums, or sums of squares, by section.
func (d *sections) fraction(metric int, square bool) (f fraction) {
	f.counted = d.metrics[metric].kind == collect.Probability
	for _, s := range d.list {
		if s.Totals == nil {
			continue // a run that was interrupted
		}
		t := s.Totals[metric]
		if square {
			t.Sum = t.Squares
		}
		f.sums, f.weights = append(f.sums, t.Sum), append(f.weights, t.Weight)
	}
	return f
}

func (d *sections) estimate(name string, confidence float64) (Estimate, bool) {
	i, f, ok := d.find(name)
	if !ok {
		return Estimate{}, false
	}
	return d.figure(i, f, confidence)
}

// figure estimates one form of one metric, unless it was never observed or does
// not exist.
func (d *sections) figure(i int, f form, confidence float64) (e Estimate, ok bool) {
	m, parts := d.metrics[i], d.fraction(i, f.square)
	weight, _ := stats.Sum(parts.weights)
	if !(weight > 0) || f.tail(m) <= 1 {
		return e, false
	}
	burst := d.cluster
	if m.kind == collect.Average || m.kind == collect.Probability {
		burst = max(burst, 1/weight)
	}
	switch {
	case f.quantile > 0:
		e, _ = d.quantile(i, f.quantile, confidence)
	case m.bounded():
		e = parts.shareInterval(confidence, d.widen, burst)
	default:
		e = parts.interval(confidence, d.widen, burst*d.unseenSize(m, f))
	}
	if timed := m.kind == collect.PerTime || m.kind == collect.TimeShare; timed && d.edge > 0 && periodic(parts.weights, d.list[0].Jobs) {
		e.Low, e.High = min(e.Low, e.Value*max(0, 1-d.edge)), max(e.High, e.Value*(1+d.edge))
		if m.bounded() {
			e.High = min(1, e.High)
		}
	}
	if f.tail(m) <= 2 || math.IsInf(e.Low-e.High, 0) {
		e.Low, e.High = math.NaN(), math.NaN()
	}
	return e, !math.IsNaN(e.Value) && !math.IsInf(e.Value, 0)
}

// periodic reports whether stretches of so many jobs each agree on a value ten times
// more closely than random jobs would. They then cut a cycle at the same point, and
// share an error that their spread does not show.
func periodic(values []float64, jobs int64) bool {
	mean, stderr := meanAndError(values)
	return stderr*math.Sqrt(float64(len(values))*float64(jobs)) <= 0.1*math.Abs(mean)
}

// unseenSize is how large to suppose a metric is during a burst that the run did
// not see: a time is like a response time, and a count like the number of jobs.
func (d *sections) unseenSize(m metric, f form) float64 {
	timed, like := m.spread || strings.HasSuffix(m.name, "_time"), "jobs"
	if timed {
		like = "response_time"
	}
	size := math.NaN()
	if i, _, ok := d.find(like); ok {
		size, _ = d.fraction(i, f.square).samples()
	}
	if math.IsNaN(size) || !timed && size < 1 {
		return 1
	}
	return size
}
