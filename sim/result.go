package sim

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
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
	// Partial says that the run was interrupted.
	Partial bool `json:"partial,omitempty"`
	// Unsettled says that the run ended before it showed a steady state.
	Unsettled bool `json:"unsettled,omitempty"`

	Metrics map[string]Estimate `json:"metrics"`
	// Doubtful lists the metrics whose tails are so heavy that their intervals may be
	// too narrow.
	Doubtful []string `json:"-"`
	// Warnings say what the figures lack, and what to do about it.
	Warnings []string `json:"-"`

	data *sections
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
	if _, ok := r.Metrics[metric+"_p50"]; r.data == nil || !ok || !(p > 0 && p < 1) {
		return Estimate{}, false
	}
	i, _, _ := r.data.find(metric)
	return r.data.figure(i, form{quantile: p}, r.Confidence)
}

// Samples returns independent values whose mean is a metric's estimate, one a
// replication up to 64, for [Difference]. It is nil where there is no interval.
func (r *Result) Samples(metric string) (samples []float64) {
	if e, ok := r.Metrics[metric]; r.data == nil || !ok || !e.HasInterval() {
		return nil
	}
	if i, f, _ := r.data.find(metric); f.quantile > 0 {
		_, samples = r.data.quantile(i, f.quantile, r.Confidence)
	} else {
		_, samples = r.data.fraction(i, f.square).samples()
	}
	return samples
}

// Compact frees the histograms, some megabytes. The fields stay, but At then
// ignores its confidence, and Quantile and Samples give nothing.
func (r *Result) Compact() { r.data = nil }

func (r *run) result(partial bool) *Result {
	data := r.data
	data.calibrate(r)
	out := &Result{
		Seed: r.Seed, Confidence: r.Confidence, Replications: r.replications, Warmup: r.warmup,
		Jobs: r.jobs, Events: r.events, Kernel: "events", Headline: r.PrecisionOf,
		Partial: partial, Unsettled: r.unsettled && !partial, Metrics: map[string]Estimate{}, data: &data,
	}
	if !r.EventsOnly {
		out.Kernel = "recursion"
	}
	var infinite, wild, slow, unseen []string
	data.visit(func(name string, i int, f form) {
		e, ok := data.figure(i, f, r.Confidence)
		if ok {
			out.Metrics[name] = e
		}
		switch tail := f.tail(data.metrics[i]); {
		case tail <= 1:
			infinite = append(infinite, name)
		case !ok && f.quantile == 0 && !partial:
			unseen = append(unseen, name)
		case tail <= 2:
			wild = append(wild, name)
		case tail <= heavyTail:
			slow = append(slow, name)
		}
	})
	out.Doubtful = slices.Clone(slow)
	r.warnOf(infinite, "the tail is so heavy that these are infinite, and left out; use the quantiles")
	r.warnOf(wild, "the tail is so heavy that these have infinite variance: they get no interval, and tend to read low")
	r.warnOf(slow, "the tail is heavy, so the intervals of these may be too narrow")
	r.warnOf(unseen, "the run has no finite observation of these, so they are left out")
	r.warnOfRun(out)
	out.Warnings = r.warnings
	return out
}

func (r *run) warnOf(names []string, what string) {
	if len(names) > 8 {
		names = append(names[:8], "and others")
	}
	if len(names) > 0 {
		r.warn("%s: %s", what, strings.Join(names, ", "))
	}
}

func (r *run) warnOfRun(out *Result) {
	switch {
	case out.Partial && len(out.Metrics) == 0:
		r.warn("partial result: interrupted before anything was measured")
	case out.Partial:
		r.warn("partial result: interrupted after %d jobs", out.Jobs)
	case out.Unsettled:
		r.warn("the run did not settle, so its figures may be too low: the system is near or over its capacity, or slow to forget its start; raise --budget or --warmup")
	}
	if r.steady() && r.inputs.stretch > longTail {
		r.warn("a distribution has a long tail, so the intervals of mean waits and of second moments may be too narrow; prefer the quantiles")
	}
	if r.model.Ending != Replay && out.Replications == 1 && !r.steady() {
		r.warn("one replication gives no interval; raise --replications")
	}
	if left := out.Metrics["unfinished"].Value; r.Horizon > 0 && left*float64(out.Replications) > 0.01*float64(out.Jobs) {
		r.warn("on average %.4g jobs were unfinished at the horizon; the times describe only those that finished", left)
	}
	// Times are differences of the clock, which has 53 bits.
	response, throughput := out.Metrics["response_time"].Value, out.Metrics["throughput"].Value
	if clock := float64(out.Jobs) / float64(out.Replications) / throughput; r.EventsOnly && response > 0 && throughput > 0 && clock*0x1p-52 > 1e-3*response {
		r.warn("the clock reached %.2g, where it cannot resolve a time of %.2g; the figures are distorted by rounding", clock, response)
	}
}
