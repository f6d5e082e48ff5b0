package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
	"github.com/sojourn-sim/sojourn/sim/internal/timeline"
	"github.com/sojourn-sim/sojourn/sim/splitting"
)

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

	// Metrics has the figures by name. [Result.Metric] also says why one is missing.
	Metrics map[string]Estimate `json:"metrics"`
	// Timeline has the figures of each window, if [Options.Every] asked for them.
	Timeline []Window `json:"timeline,omitempty"`
	// ByReplication has each replication's own value of each figure, uncorrected by any
	// [Control], if [Options.ByReplication] was set.
	ByReplication map[string]Values `json:"by_replication,omitempty"`
	// Withheld says why a figure has no interval, or is left out.
	Withheld map[string]string `json:"withheld,omitempty"`
	// Rare says how the figures that come from [EstimateRare] were found, by metric.
	Rare map[string]*splitting.Rarity `json:"rare,omitempty"`
	// Warnings say what the figures lack, and what to do about it.
	Warnings []Warning `json:"-"`

	sample     *estimate.Sample
	timeline   *timeline.Timeline
	rare       []Part // those that the run has hardly met
	throughput float64
}

// Metric returns a figure, such as "response_time" or "db.wait_time_p99". For a name that the
// model does not report, the error is an [UnknownMetricError].
func (r *Result) Metric(name string) (Estimate, error) {
	if e, ok := r.Metrics[name]; ok {
		return e, nil
	}
	if why, ok := r.Withheld[name]; ok {
		return Estimate{}, fmt.Errorf("%s: %s", why, name)
	}
	if e, ok := r.At(name, r.Confidence); ok {
		return e.twoSided(), nil
	}
	return Estimate{}, &UnknownMetricError{name, slices.Sorted(maps.Keys(r.Metrics))}
}

func (r *Result) find(name string) (estimate.Figure, bool) {
	if _, rare := r.Rare[name].At(r.Confidence); rare || r.sample == nil {
		return estimate.Figure{}, false
	}
	return metrics(r.sample.Metrics).find(name)
}

// At returns a figure, which may be any quantile, at another confidence. A quantile that has too few values beyond it for
// an interval has a lower end here, and +Inf as its upper one.
func (r *Result) At(name string, confidence float64) (Estimate, bool) {
	if e, ok := r.Rare[name].At(confidence); ok {
		return Estimate(e), true
	}
	if f, found := r.find(name); found {
		e, why := r.sample.Estimate(f, confidence)
		return Estimate(e), why < estimate.Infinite
	}
	e, ok := r.Metrics[name]
	return e, ok
}

// Quantile returns any quantile of a metric that is a distribution.
func (r *Result) Quantile(metric string, p float64) (Estimate, bool) {
	e, ok := r.At(Figure{Metric: metric, Quantile: p}.String(), r.Confidence)
	return e.twoSided(), ok && p > 0 && r.sample != nil
}

// twoSided drops an interval that has only one end.
func (e Estimate) twoSided() Estimate {
	if math.IsInf(e.High, 1) {
		return Estimate(estimate.Bare(e.Value))
	}
	return e
}

// Samples returns independent values whose mean is a figure's estimate, one a
// replication up to 64, for [Difference]. It is nil where there is no interval.
func (r *Result) Samples(name string) []float64 {
	f, ok := r.find(name)
	if e, given := r.Metrics[name]; !ok || !given || !e.HasInterval() {
		return nil
	}
	return r.sample.Values(f, r.Confidence)
}

// Resolution returns how much of a figure may rest on backlogs that the run never reached. Two
// runs that differ only there, as by a far limit, have the same [Result.Samples].
func (r *Result) Resolution(name string) float64 {
	f, ok := r.find(name)
	if !ok || !r.sample.Inputs.Random {
		return 0
	}
	return estimate.UnseenBurst(estimate.MeanAndError(r.sample.Plain().Values(f, r.Confidence)))
}

// Doubts reports whether a figure's interval may be too narrow to refute anything: the run did not
// settle, or it has hardly met a part that matters, or the figure has a heavy tail.
func (r *Result) Doubts(name string) bool {
	f, ok := r.find(name)
	return r.Unsettled || ok && r.sample.Metrics[f.Metric].TailOf(f) <= 3 || slices.ContainsFunc(r.Warnings, func(w Warning) bool {
		return w.Cause == RarePart || w.Cause == HeavyTail && w.Figures == nil && f.Quantile == 0
	})
}

// Compact frees the histograms, some megabytes. The fields stay, but At then
// ignores its confidence, and Quantile and Samples give nothing.
func (r *Result) Compact() { r.sample, r.timeline = nil, nil }

// estimateAll returns the figures that have a value, and the reasons of those that lack something.
func estimateAll(s *estimate.Sample, figures []estimate.Figure, confidence float64) (map[string]Estimate, map[string]estimate.Reason) {
	estimates, reasons := make(map[string]Estimate, len(figures)), map[string]estimate.Reason{}
	for _, f := range figures {
		e, why := s.Estimate(f, confidence)
		if why < estimate.Infinite {
			estimates[f.Name] = Estimate(e).twoSided()
		}
		if why != 0 {
			reasons[f.Name] = why
		}
	}
	return estimates, reasons
}

func (r *run) result(partial bool) *Result {
	out := &Result{
		Seed: r.Seed, Confidence: r.Confidence, Replications: r.replications, Warmup: r.warmup, Jobs: r.jobs, Events: r.events,
		Kernel: "events", Headline: r.headline.Name, Estimator: "plain", Partial: partial, Unsettled: r.unsettled && !partial,
		Withheld: map[string]string{}, Warnings: slices.Clone(r.warnings), sample: r.sample(), throughput: r.throughput(),
	}
	jobs := estimate.Jobs(r.sections)
	if r.periodic() && r.replications > 0 { // the warm-up went on to the end of a period
		out.Warmup = (r.jobs - jobs) / int64(r.replications)
	}
	if !r.EventsOnly {
		out.Kernel = "recursion"
	}
	out.rare = slices.DeleteFunc(slices.Clone(r.parts), func(part Part) bool { return part.Share*float64(jobs) >= threshold.FewMeetings })
	var reasons map[string]estimate.Reason
	out.Metrics, reasons = estimateAll(out.sample, r.figures, r.Confidence)
	r.describeControls(out)
	if r.ByReplication {
		r.addOwnValues(out)
	}
	r.explain(out, reasons)
	r.warnOfLength(out)
	r.warnOfModel(out)
	if r.timeline != nil {
		r.addTimeline(out)
		r.warnOfWindows(out)
	}
	return out
}

// describeControls says which means control variates have corrected.
func (p *plan) describeControls(out *Result) {
	var inconsistent []string
	for _, i := range p.controlled {
		name := p.metrics[i].Name
		if _, given := out.Metrics[name]; given && out.sample.Correction(i).Used {
			out.Controlled = append(out.Controlled, name)
		} else if given && out.sample.Correction(i).Inconsistent {
			inconsistent = append(inconsistent, name)
		}
	}
	if slices.Contains(out.Controlled, out.Headline) {
		out.Estimator = "controls"
	}
	if inconsistent != nil {
		out.warn(WrongMoments, inconsistent,
			"the draws do not fit their stated moments, or the run missed the longest, so these are plain means, and may be off")
	}
}
