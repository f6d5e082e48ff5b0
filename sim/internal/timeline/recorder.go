// Package timeline cuts what replications gather into windows of time, and adds those up.
package timeline

import (
	"sort"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A Window is what was gathered in one, by metric. Archives store it, so its fields keep their names.
type Window struct {
	End        float64
	Arrivals   int64
	Totals     []collect.Total
	Histograms []packed // empty where the metric is no distribution
	Incomplete bool     // a job that arrived in it never ended
	Lingering  bool     // something else that began in it never did, such as a visit that outlasts its job
}

func (w *Window) merge(other *Window) {
	w.End = other.End
	w.Arrivals += other.Arrivals
	w.Incomplete, w.Lingering = w.Incomplete || other.Incomplete, w.Lingering || other.Lingering
	for i := range other.Totals {
		if t := &other.Totals[i]; t.Weight != 0 || t.Sum != 0 {
			w.Totals[i] = w.Totals[i].Plus(*t)
			if h := &other.Histograms[i]; len(h.Chunks) > 0 {
				w.Histograms[i].merge(*h)
			}
		}
	}
}

// reach returns at least n windows of so many metrics. Those that it adds are empty, and use
// the memory of any that were cut off.
func reach(windows []Window, n, metrics int) []Window {
	for len(windows) < n {
		if len(windows) == cap(windows) || windows[:len(windows)+1][len(windows)].Totals == nil {
			windows = append(windows, Window{Totals: make([]collect.Total, metrics), Histograms: make([]packed, metrics)})
			continue
		}
		windows = windows[:len(windows)+1]
		w := &windows[len(windows)-1]
		*w = Window{Totals: w.Totals, Histograms: w.Histograms}
		clear(w.Totals)
		for i := range w.Histograms {
			if h := &w.Histograms[i]; len(h.Chunks) > 0 {
				*h = packed{Chunks: h.Chunks[:0]}
			}
		}
	}
	return windows
}

// A Recorder cuts what one replication gathers into windows.
type Recorder struct {
	collect.Windows

	collectors        []collect.Collector
	overTime, watched []int           // the metrics that are cut by time, and by when a job began
	before            []collect.Total // by metric: the total up to the present window
	windows           []Window
	draining          int // the metric that take is given
	take              func(window int, total collect.Total, values []float64)
	scratch           *collect.Tally

	entered []int // by window: how many jobs had entered by its end
	left    []int // by window, the present one too: how many of its jobs have left
}

// NewRecorder starts to watch collectors. It reuses the memory of the windows of an earlier replication.
func NewRecorder(windows collect.Windows, collectors []collect.Collector, overTime []bool, reuse []Window) *Recorder {
	r := &Recorder{Windows: windows, collectors: collectors, windows: reuse[:0], before: make([]collect.Total, len(collectors))}
	r.entered, r.left, r.take = make([]int, 0, len(reuse)), make([]int, 1, len(reuse)+1), r.add
	for i, c := range collectors {
		if overTime[i] {
			r.overTime = append(r.overTime, i)
		} else if r.Watch(c) {
			r.watched = append(r.watched, i)
		}
	}
	return r
}

// Leave counts a job out of the window in which it entered.
func (r *Recorder) Leave(job int) { r.left[sort.SearchInts(r.entered, job+1)]++ }

func (r *Recorder) window(index int) *Window {
	r.windows = reach(r.windows, index+1, len(r.collectors))
	return &r.windows[index]
}

// Close ends the present window at a time, by which so many jobs have entered.
func (r *Recorder) Close(end float64, entered int) {
	index := len(r.entered)
	w := r.window(index)
	w.End, w.Arrivals = end, int64(entered)
	if index > 0 {
		w.Arrivals -= int64(r.entered[index-1])
	}
	r.entered, r.left = append(r.entered, entered), append(r.left, 0)
	for _, i := range r.overTime {
		total := r.collectors[i].Total(end)
		w.Totals[i] = collect.Total{Sum: collect.Excess(total.Sum, r.before[i].Sum), Weight: total.Weight - r.before[i].Weight}
		r.before[i] = total
	}
}

// Drain moves the jobs' own figures into the windows in which they began, and so bounds their memory.
func (r *Recorder) Drain() {
	for _, r.draining = range r.watched {
		r.Each(r.collectors[r.draining], r.take)
	}
	r.Clear()
}

// Fewer than fewValues are packed one by one. A tally of that many has them all in buckets.
const fewValues = 256

func (r *Recorder) add(window int, total collect.Total, values []float64) {
	w := r.window(window)
	w.Totals[r.draining] = w.Totals[r.draining].Plus(total)
	into := &w.Histograms[r.draining]
	defer into.tidy()
	if len(values) < fewValues {
		for _, x := range values {
			into.addOne(x)
		}
		return
	}
	if r.scratch == nil {
		r.scratch = new(collect.Tally)
	}
	var h collect.Histogram
	r.scratch.Reset(0)
	r.scratch.AddAll(values)
	r.scratch.AddTo(&h)
	into.add(&h)
}

// Finish returns the closed windows. The oldest thing still under way began at the given time.
func (r *Recorder) Finish(oldest float64) []Window {
	r.Drain()
	windows, first := r.windows[:len(r.entered)], r.Index(oldest)
	for i := range windows {
		windows[i].Incomplete = int64(r.left[i]) < windows[i].Arrivals
		windows[i].Lingering = first >= 0 && i >= first
	}
	return windows
}
