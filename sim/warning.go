package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A Warning says what a result lacks, and what to do about it.
type Warning struct {
	Cause   Cause
	Figures []string // those that it is about, or nil for the whole run
	Text    string
}

// String returns the text, and the first few figures.
func (w Warning) String() string {
	const most = 8
	switch {
	case len(w.Figures) > most:
		return w.Text + ": " + strings.Join(w.Figures[:most], ", ") + ", and others"
	case len(w.Figures) > 0:
		return w.Text + ": " + strings.Join(w.Figures, ", ")
	}
	return w.Text
}

// A Cause is what a [Warning] is about.
type Cause uint8

// The causes.
const (
	Interrupted  Cause = iota + 1 // the context ended
	Unsettled                     // the start was not forgotten
	TooShort                      // the run fell short of its precision, or of an interval
	RarePart                      // a [Part] that matters was hardly met
	HeavyTail                     // moments are infinite, or rest on values too rare to meet
	Unobserved                    // there is nothing to average
	NeverEnded                    // some jobs never left
	Split                         // some replications collapsed, and others did not
	WrongMoments                  // control variates contradict the plain mean
	Rounding                      // times are lost in the clock
	NotKept                       // records or replications' own values are missing
)

func warning(cause Cause, figures []string, format string, args ...any) Warning {
	return Warning{cause, figures, fmt.Sprintf(format, args...)}
}

func (r *Result) warn(cause Cause, figures []string, format string, args ...any) {
	r.Warnings = append(r.Warnings, warning(cause, figures, format, args...))
}

// lacks says what each reason means for the figures that have it.
var lacks = map[estimate.Reason]Warning{
	estimate.InfiniteVariance: {HeavyTail, nil,
		"the tail is so heavy that these have infinite variance: they get no interval, and a time tends to read low"},
	estimate.FewBursts:  {TooShort, nil, "too few independent jobs lie beyond these quantiles for an interval, and they tend to read low"},
	estimate.Infinite:   {HeavyTail, nil, "the tail is so heavy that these are infinite, and left out; use the quantiles"},
	estimate.Unobserved: {Unobserved, nil, "the run has no finite observation of these, so they are left out"},
	estimate.Censored:   {NeverEnded, nil, "some jobs or visits never ended, however long they were followed, so these are left out"},
	estimate.Unsettled:  {Unsettled, nil, "these are left out, as they were slow to settle; the run waits for a figure that is named"},
}

// explain says which figures are left out or lack an interval. A warning names those that would be missed.
func (p *plan) explain(out *Result, reasons map[string]estimate.Reason) {
	used, names := p.used(), map[estimate.Reason][]string{}
	for _, f := range p.figures {
		why := reasons[f.Name]
		if why == 0 {
			continue
		}
		out.Withheld[f.Name] = lacks[why].Text
		minor := why == estimate.FewBursts || why >= estimate.Unobserved && !f.IsMean()
		if (!minor || slices.Contains(used, f)) && (!out.Partial || why != estimate.Unobserved) {
			names[why] = append(names[why], f.Name)
		}
	}
	for why := estimate.InfiniteVariance; why <= estimate.Unsettled; why++ {
		if names[why] != nil {
			out.warn(lacks[why].Cause, names[why], "%s", lacks[why].Text)
		}
	}
}

// warnOfLength says in what way the run was too short.
func (r *run) warnOfLength(out *Result) {
	budget, g := r.spell(OptionBudget), r.short
	switch {
	case out.Partial && len(out.Metrics) == 0:
		out.warn(Interrupted, nil, "partial result: interrupted before anything was measured")
		return
	case out.Partial:
		out.warn(Interrupted, nil, "partial result: interrupted after %d jobs", out.Jobs)
		return
	case out.Unsettled:
		out.warn(Unsettled, nil, "the run did not settle, so its figures may be too low: the system is near or over its capacity, "+
			"or slow to forget its start; raise %s or %s", budget, r.spell(OptionWarmup))
	case r.model.Ending != Replay && out.Replications == 1 && !r.steady():
		out.warn(TooShort, nil, "one replication gives no interval; raise %s", r.spell(OptionReplications))
	case math.IsInf(g.factor, 1) && r.jobs == 0 && r.Horizon > 0:
		out.warn(TooShort, nil, "no job finished in %d replications; raise %s", r.replications, r.spell(OptionHorizon))
	case math.IsInf(g.factor, 1):
		out.warn(TooShort, nil, "%s was not observed often enough within the budget of %.3g events; raise %s",
			g.name, float64(r.Budget), budget)
	case g.factor > 1:
		out.warn(TooShort, nil, "%s is precise to %.2g%%, not %.2g%%: the budget of %.3g events ran out; raise %s to about %.1g, "+
			"or raise %s", g.name, 100*g.reached, 100*g.precision, float64(r.Budget),
			budget, 1.5*g.factor*g.factor*float64(r.events), r.spell(OptionPrecision))
	}
	if part, meetings := r.rarest(out.sample); meetings < threshold.FewMeetings {
		longer := OptionReplications
		if r.Jobs > 0 {
			longer = OptionJobs
		} else if r.Replications == 0 {
			longer = OptionBudget
		}
		out.warn(RarePart, nil, "%s may be off by more than its interval: the run met %s (1 job in %.3g) only about %.2g times; raise %s",
			r.headline.Name, part.Name, 1/part.Share, meetings, r.spell(longer))
	}
}

// warnOfModel says what the model's own nature does to the figures.
func (r *run) warnOfModel(out *Result) {
	if tail := r.inputs.Tail(); r.steady() && r.model.Tail == nil && tail <= 3 {
		out.warn(HeavyTail, nil, "%s has a heavy tail, with an infinite %s. Where jobs queue behind such times, a mean may be infinite "+
			"or lie far outside its interval; use the quantiles, or set Model.Tail",
			r.inputs.Heaviest, map[bool]string{true: "variance", false: "third moment"}[tail <= 2])
	}
	if share, low, high, split := runlength.Split(r.backlogs); split && r.Horizon > 0 {
		out.warn(Split, nil, "the replications split, and the means describe neither kind: %.3g%% ended with about %.3g jobs present, "+
			"and %.3g%% had collapsed, with about %.3g", 100*share, low, 100-100*share, high)
	}
	first := slices.IndexFunc(r.metrics, func(m estimate.Metric) bool { return m.Kind == Time })
	if !r.EventsOnly || first < 0 {
		return
	}
	time := out.sample.Ratio(first, false).Value()
	if square := out.sample.Ratio(first, true).Value(); square > 0 {
		time = square / time // of the times that make up the mean, which may be rare
	}
	if clock := r.elapsed / float64(r.replications); time > 0 && clock*0x1p-52 > 1e-3*time {
		out.warn(Rounding, nil, "the clock reached %.2g, where it cannot resolve a time of %.2g; the figures are distorted by rounding",
			clock, time)
	}
}

// warnOfWindows says what a timeline lacks.
func (p *plan) warnOfWindows(out *Result) {
	var bare []string
	for _, f := range p.used() {
		isBare := func(w Window) bool {
			e, given := w.Metrics[f.Name]
			return given && !e.HasInterval()
		}
		if f.Quantile > 0 && out.Replications > 1 && !slices.Contains(bare, f.Name) && slices.ContainsFunc(out.Timeline, isBare) {
			bare = append(bare, f.Name)
		}
	}
	if bare != nil {
		out.warn(TooShort, bare, "in some windows these have no interval, and tend to read low; raise %s", p.spell(OptionReplications))
	}
	incomplete := slices.DeleteFunc(slices.Clone(out.Timeline), func(w Window) bool { return !w.Incomplete })
	_, overall := out.Metrics[p.headline.Name]
	switch n := len(incomplete); {
	case n > 0:
		out.warn(NeverEnded, nil, "%d windows, between times %.6g and %.6g, are incomplete: work that began in them never ended, "+
			"so their times are left out", n, incomplete[0].Start, incomplete[n-1].End)
	case overall && len(out.Timeline) > 0 && !slices.ContainsFunc(out.Timeline, func(w Window) bool {
		_, given := w.Metrics[p.headline.Name]
		return given
	}):
		out.warn(Unobserved, nil, "the timeline lacks %s: the model does not say when each job began, as with AddAt", p.headline.Name)
	}
}
