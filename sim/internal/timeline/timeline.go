package timeline

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
)

// A band leaves out this share of the replications on each side. It is taken from
// at least bandFrom of them, and from the first bandUpTo.
const bandTail, bandFrom, bandUpTo = 0.1, 5, 200

// A Timeline sums the windows of a run's replications.
type Timeline struct {
	// Metrics are the model's, and then the arrival rate. Banded are the figures that get bands.
	Metrics []estimate.Metric
	Banded  []estimate.Figure

	groups       [][]Window // of replications
	replications int
	values       [][]float32 // of each of the first replications, by window and banded figure
}

// New returns an empty timeline of about so many windows.
func New(metrics []estimate.Metric, banded []estimate.Figure, windows int) *Timeline {
	// Each group keeps a histogram for each window, so a long timeline has fewer.
	groups := min(max(125_000/max(1, windows*len(metrics)), 8), 32)
	return &Timeline{Metrics: metrics, Banded: banded, groups: make([][]Window, groups)}
}

// Add takes in the windows of the next replication.
func (t *Timeline) Add(windows []Window) {
	group := &t.groups[t.replications%len(t.groups)]
	*group = reach(*group, len(windows), len(t.Metrics))
	var values []float32
	start := 0.0
	for i := range windows {
		w, sum := &windows[i], &(*group)[i]
		arrivals := collect.Total{Sum: float64(w.Arrivals), Weight: w.End - start}
		sum.merge(w)
		sum.Totals[len(w.Totals)] = sum.Totals[len(w.Totals)].Plus(arrivals)
		if start = w.End; t.replications < bandUpTo {
			values = t.appendValues(values, w, arrivals)
		}
	}
	if t.replications++; values != nil {
		t.values = append(t.values, values)
	}
}

// appendValues appends one replication's own value of each banded figure, or NaN.
func (t *Timeline) appendValues(values []float32, w *Window, arrivals collect.Total) []float32 {
	for _, f := range t.Banded {
		total := arrivals
		if f.Metric < len(w.Totals) {
			total = w.Totals[f.Metric]
		}
		values = append(values, float32(estimate.Own(f, total, func() *collect.Histogram { return w.Histograms[f.Metric].unpack() })))
	}
	return values
}

// Len returns how many windows every replication has reached.
func (t *Timeline) Len() int {
	least := len(t.groups[0])
	for _, group := range t.groups[:min(len(t.groups), t.replications)] {
		least = min(least, len(group))
	}
	return least
}

// Sample returns the sample of one window, which is otherwise like that of the whole run. It
// also returns the window's end, arrivals and completeness, over all replications.
func (t *Timeline) Sample(window int, whole *estimate.Sample) (*estimate.Sample, Window) {
	s := &estimate.Sample{
		Metrics: t.Metrics, Inputs: whole.Inputs, Replications: whole.Replications, Scale: whole.Scale, LeftOut: map[int]estimate.Reason{},
	}
	var all Window
	var parts []*Window
	for _, group := range t.groups {
		if window < len(group) {
			w := &group[window]
			all.merge(&Window{End: w.End, Arrivals: w.Arrivals, Incomplete: w.Incomplete, Lingering: w.Lingering})
			parts, s.Sections = append(parts, w), append(s.Sections, estimate.Section{Jobs: w.Arrivals, Totals: w.Totals})
		}
	}
	s.Histogram = func(section, metric int) *collect.Histogram { return parts[section].Histograms[metric].unpack() }
	s.Censor(all.Arrivals, all.Incomplete, all.Lingering)
	return s, all
}

// Band returns the range of the middle replications' own values of the banded figure with an index.
func (t *Timeline) Band(window, figure int) (low, high float64, ok bool) {
	var values []float64
	for _, of := range t.values {
		if at := window*len(t.Banded) + figure; at < len(of) && math.Abs(float64(of[at])) <= math.MaxFloat32 {
			values = append(values, float64(of[at]))
		}
	}
	if len(values) < bandFrom {
		return 0, 0, false
	}
	slices.Sort(values)
	outside := int(bandTail * float64(len(values)))
	return values[outside], values[len(values)-1-outside], true
}
