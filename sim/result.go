package sim

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/interval"
)

// An Estimate is a value and its confidence interval. Low and High are NaN where
// no honest interval exists: a replay, or a tail too heavy for one.
type Estimate struct{ Value, Low, High float64 }

// HasInterval reports whether Low and High are numbers.
func (e Estimate) HasInterval() bool { return e.Low <= e.High }

// HalfWidth returns the longer side of the interval, or NaN.
func (e Estimate) HalfWidth() float64 { return max(e.Value-e.Low, e.High-e.Value) }

type estimateJSON struct {
	Value float64  `json:"value"`
	Low   *float64 `json:"low,omitempty"`
	High  *float64 `json:"high,omitempty"`
}

// MarshalJSON writes value, and low and high if there is an interval.
func (e Estimate) MarshalJSON() ([]byte, error) {
	if !e.HasInterval() {
		return json.Marshal(estimateJSON{Value: e.Value})
	}
	return json.Marshal(estimateJSON{e.Value, &e.Low, &e.High})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (e *Estimate) UnmarshalJSON(data []byte) error {
	var j estimateJSON
	err := json.Unmarshal(data, &j)
	*e = Estimate{j.Value, math.NaN(), math.NaN()}
	if j.Low != nil && j.High != nil {
		e.Low, e.High = *j.Low, *j.High
	}
	return err
}

// A Result is what a run measured.
type Result struct {
	Seed         uint64  `json:"seed"`
	Confidence   float64 `json:"confidence"`
	Replications int     `json:"replications"`
	Warmup       int64   `json:"warmup"` // jobs discarded in each replication
	Jobs         int64   `json:"jobs"`   // completed in all, warm-up included
	Events       int64   `json:"events"` // a recursion counts two a job
	Kernel       string  `json:"kernel"` // "events" or "recursion"
	Headline     string  `json:"headline"`
	// Estimator is "controls" if the headline is corrected by a [Control], or else
	// "plain". Controlled lists all the means that are.
	Estimator  string   `json:"estimator,omitempty"`
	Controlled []string `json:"controlled,omitempty"`
	// Partial says that the run was interrupted.
	Partial bool `json:"partial,omitempty"`
	// Unsettled says that the run ended before it showed a steady state.
	Unsettled bool `json:"unsettled,omitempty"`

	Metrics map[string]Estimate `json:"metrics"`
	// Timeline has the figures of each window, if [Options.Every] asked for them.
	Timeline []Window `json:"timeline,omitempty"`
	// ByReplication has each replication's own value of each figure, uncorrected by any
	// [Control], if [Options.ByReplication] was set.
	ByReplication map[string]Values `json:"by_replication,omitempty"`
	// Withheld says why a figure has a value and no interval.
	Withheld map[string]string `json:"withheld,omitempty"`
	// Doubtful lists the figures whose intervals may be too narrow, for a heavy tail or
	// a part that was seldom met.
	Doubtful []string `json:"-"`
	// Warnings say what the figures lack, and what to do about it.
	Warnings []string `json:"-"`

	rare       []Part
	throughput float64
	data       *estimator
	timeline   *timeline
}

// At returns a metric's estimate at another confidence.
func (r *Result) At(metric string, confidence float64) (Estimate, bool) {
	if e, ok := r.Metrics[metric]; r.data == nil || !ok || !e.HasInterval() {
		return e, ok
	}
	return r.data.estimate(metric, confidence)
}

// Quantile returns any quantile of a metric that is a distribution.
func (r *Result) Quantile(metric string, p float64) (Estimate, bool) {
	return r.QuantileAt(metric, p, r.Confidence)
}

// QuantileAt is Quantile at another confidence.
func (r *Result) QuantileAt(metric string, p, confidence float64) (Estimate, bool) {
	if r.data == nil || !(p > 0 && p < 1) {
		return Estimate{}, false
	}
	i, f, ok := r.data.metrics.find(metric)
	if !ok || !f.IsMean() || !r.data.metrics[i].spread {
		return Estimate{}, false
	}
	return r.data.figure(i, Figure{Metric: metric, Quantile: p}, confidence)
}

// Samples returns independent values whose mean is a metric's estimate, one a
// replication up to 64, for [Difference]. It is nil where there is no interval.
func (r *Result) Samples(metric string) []float64 {
	if e, ok := r.Metrics[metric]; r.data == nil || !ok || !e.HasInterval() {
		return nil
	}
	i, f, _ := r.data.metrics.find(metric)
	return r.data.samples(i, f, r.Confidence)
}

// Difference returns the interval of a - b from two runs' [Result.Samples]. With
// one seed the runs saw the same jobs, so much of their noise cancels. It has no
// interval unless one count of samples is a multiple of the other.
func Difference(a, b []float64, confidence float64) Estimate {
	return Estimate(interval.Difference(a, b, confidence))
}

// Compact frees the histograms, some megabytes. The fields stay, but At then
// ignores its confidence, and Quantile and Samples give nothing.
func (r *Result) Compact() { r.data, r.timeline = nil, nil }

func (r *run) result(partial bool) *Result {
	out := &Result{
		Seed: r.Seed, Confidence: r.Confidence, Replications: r.replications, Warmup: r.warmup,
		Jobs: r.jobs, Events: r.events, Kernel: "events", Headline: r.PrecisionOf,
		Partial: partial, Unsettled: r.unsettled && !partial,
		Metrics: map[string]Estimate{}, Withheld: map[string]string{}, data: r.estimator(),
	}
	if r.periodic() && r.replications > 0 { // the warm-up went on to the end of a period
		out.Warmup = (r.jobs - r.sections.jobs()) / int64(r.replications)
	}
	if !r.EventsOnly {
		out.Kernel = "recursion"
	}
	figures := r.metrics.figures(append(slices.Clip(r.Metrics), r.PrecisionOf)...)
	for _, f := range figures {
		if e, ok := out.data.figure(f.metric, f.Figure, r.Confidence); ok {
			out.Metrics[f.name] = e
		}
	}
	out.throughput = r.throughput()
	out.rare = slices.DeleteFunc(r.parts(), func(p Part) bool { return p.Share*float64(r.sections.jobs()) >= tooRare })
	r.describeControls(out)
	r.addOwnValues(out)
	r.warnOfFigures(out, figures)
	r.warnOfRun(out)
	r.warnOfSplit()
	if r.timeline != nil {
		r.finishTimeline(out)
	}
	out.Warnings = r.warnings
	return out
}
