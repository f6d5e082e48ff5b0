// Package validation simulates a system, solves it, and judges one against the
// other. Its sub-packages run sweeps, the whole harness and the papers' figures.
package validation

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

// A Point is what is known about one configuration.
type Point struct {
	Params map[string]notation.Value `json:"params"`
	// Stable is false if the system is known, or was seen, to have no steady state.
	Stable bool `json:"stable"`
	// Error says why a point of a sweep has no answer.
	Error      string      `json:"error,omitempty"`
	Bottleneck string      `json:"bottleneck,omitempty"`
	Simulation *sim.Result `json:"simulation,omitempty"`
	Solutions  []Solution  `json:"solutions,omitempty"`
	// Checks come a method at a time, each sorted by metric. Those of windows follow those of the whole run.
	Checks []Judgement `json:"checks,omitempty"`
	// Tolerance is the error allowed an approximation, if one was given.
	Tolerance float64 `json:"tolerance,omitempty"`
	// Distributions are the whole laws that were asked for.
	Distributions []Distribution `json:"distributions,omitempty"`
	// Requirements are the limits that the point was set against.
	Requirements []Compliance `json:"requirements,omitempty"`
	// Differences are the paired differences from a baseline point, by metric.
	Differences map[string]sim.Estimate `json:"differences,omitempty"`
	// Sampling is set if the point rests on measurements, through an empirical distribution.
	Sampling *Sampling `json:"sampling,omitempty"`
	Notes    []string  `json:"notes,omitempty"`
	Warnings []string  `json:"warnings"`
	// Topology is the system's, for a picture of it. It may be nil.
	Topology func() model.Topology `json:"-"`
}

// A Solution is one analytic method's figures. All are finite.
type Solution struct {
	Method string     `json:"method"`
	Kind   model.Kind `json:"kind"`
	// Lower says that a bound is from below.
	Lower   bool               `json:"lower,omitempty"`
	Metrics map[string]float64 `json:"metrics"`
	// Timeline has the figures of each window, where the run has windows.
	Timeline []model.Window `json:"timeline,omitempty"`
	// Tail, if not nil, gives P(response time > t).
	Tail func(t float64) float64 `json:"-"`

	// Infinite lists the metrics that the method found to be so.
	Infinite []string `json:"-"`

	found model.Solution // for its distributions
}

// A Judgement compares one analytic figure with the simulated one, or in solve with the exact one.
type Judgement struct {
	Method string `json:"method"`
	Metric string `json:"metric"`
	// Window is the start of the window that is judged, or nil for the whole run.
	Window *float64 `json:"window,omitempty"`
	// Error is (analytic - simulated) / simulated, or nil if that divides by zero.
	Error *float64 `json:"error,omitempty"`
	// ErrorLow and ErrorHigh are the ends of its interval. One that is infinite is nil.
	ErrorLow  *float64 `json:"error_low,omitempty"`
	ErrorHigh *float64 `json:"error_high,omitempty"`
	Verdict   Verdict  `json:"verdict"`
}

// A Verdict is the outcome of a Judgement, or of a Compliance.
type Verdict string

// The verdicts on an exact figure, an approximation, a bound and a requirement. That too may be Undecided.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"

	Within    Verdict = "within"
	Outside   Verdict = "outside"
	Undecided Verdict = "undecided"

	Holds    Verdict = "holds"
	Violated Verdict = "violated"

	Meets  Verdict = "meets"
	Misses Verdict = "misses"
)

// Refutes reports whether a verdict shows an error in the simulation or the theory.
func (v Verdict) Refutes() bool { return v == Disagrees || v == Violated }

// Sampling is the uncertainty that comes from the size of the samples behind a point's
// empirical distributions. A longer simulation does not reduce it; more measurements do.
type Sampling struct {
	// Measurements is the size of the smallest sample.
	Measurements int     `json:"measurements"`
	Resamples    int     `json:"resamples"`
	Confidence   float64 `json:"confidence"`
	// Overloaded counts the resamples under which the system has no steady state.
	Overloaded int              `json:"overloaded,omitempty"`
	Metrics    map[string]Range `json:"metrics"`
}

// A Range holds the value that a figure would have with measurements without end.
type Range struct {
	Low float64 `json:"low"`
	// High is nil if the measurements leave it open whether the system is overloaded.
	High *float64 `json:"high,omitempty"`
}

// Solution returns a method's solution, or nil.
func (p *Point) Solution(method string) *Solution {
	if i := slices.IndexFunc(p.Solutions, func(s Solution) bool { return s.Method == method }); i >= 0 {
		return &p.Solutions[i]
	}
	return nil
}

// Judgement returns the judgement of a method's metric, or nil. It bisects, since a large network has tens of thousands.
func (p *Point) Judgement(method, metric string) *Judgement {
	for rest := p.Checks; len(rest) > 0 && rest[0].Window == nil; {
		own := rest[:sort.Search(len(rest), func(i int) bool { return rest[i].Method != rest[0].Method || rest[i].Window != nil })]
		i, found := sort.Find(len(own), func(i int) int { return cmp.Compare(metric, own[i].Metric) })
		if rest = rest[len(own):]; found && own[i].Method == method {
			return &own[i]
		}
	}
	return nil
}

// Gives reports whether the method has a figure for a metric.
func (s Solution) Gives(metric string) bool {
	_, ok := s.Metrics[metric]
	return ok
}

// Quantile returns any quantile of a time, if the method knows its law and the point is not compacted.
func (s Solution) Quantile(metric string, p float64) (float64, bool) {
	quantile := quantileOf(s.found, metric)
	if quantile == nil {
		return 0, false
	}
	x := quantile(p)
	return x, !math.IsNaN(x)
}

// Simulated returns a metric's estimate, or nil unless the point has a run that gave one.
func (p *Point) Simulated(metric string) *sim.Estimate {
	if p.Simulation != nil {
		if e, ok := p.Simulation.Metrics[metric]; ok {
			return &e
		}
	}
	return nil
}

// Has reports whether a metric was simulated or solved.
func (p *Point) Has(metric string) bool {
	return p.Simulated(metric) != nil || slices.ContainsFunc(p.Solutions, func(s Solution) bool { return s.Gives(metric) })
}

// Estimates returns the figures of a point that has an answer: the simulated ones, or else those of its first solution.
func (p *Point) Estimates() map[string]sim.Estimate {
	if p.Simulation != nil {
		return p.Simulation.Metrics
	}
	solved := map[string]sim.Estimate{}
	for name, x := range p.Solutions[0].Metrics {
		solved[name] = sim.Estimate{Value: x, Low: x, High: x}
	}
	return solved
}

// Unsettled reports whether the point's run ended before it showed a steady state.
func (p *Point) Unsettled() bool { return p.Simulation != nil && p.Simulation.Unsettled }

// MetricNames returns the names of all that was simulated or solved, sorted.
func (p *Point) MetricNames() []string { return slices.Sorted(maps.Keys(MetricSet(*p))) }

// MetricSet returns the names of all that was simulated or solved at any of the points.
func MetricSet(points ...Point) map[string]bool {
	names := map[string]bool{}
	for _, p := range points {
		if p.Simulation != nil {
			for name := range p.Simulation.Metrics {
				names[name] = true
			}
			if rare := p.Simulation.Rare[sim.TimeToCollapse]; rare != nil && rare.Withheld == "" { // it may be beyond any number
				names[sim.TimeToCollapse] = true
			}
		}
		for _, s := range p.Solutions {
			for name := range s.Metrics {
				names[name] = true
			}
		}
	}
	return names
}

// Compact frees what only plots and further judgements need: the simulation's
// histograms and the solutions' tails.
func (p *Point) Compact() {
	p.Topology = nil
	if p.Simulation != nil {
		p.Simulation.Compact()
	}
	for i := range p.Solutions {
		p.Solutions[i].Tail, p.Solutions[i].found = nil, model.Solution{}
	}
}

// Unstable reports whether err says that a system has no steady state.
func Unstable(err error) bool {
	return errors.Is(err, analytic.ErrUnstable) || errors.Is(err, sim.ErrUnstable)
}

// BadInput reports whether err says that a value given is at fault, and not that a
// well-formed question has no answer.
func BadInput(err error) bool {
	tooLarge := errors.Is(err, analytic.ErrTooLarge) || errors.Is(err, sim.ErrTooLarge)
	return !tooLarge && (errors.Is(err, analytic.ErrInput) || errors.Is(err, sim.ErrOptions))
}

// A Window is what is known about one span of a point's timeline, as a point of its own.
type Window struct {
	Start, End float64
	Point
}

// Timeline returns the point's windows, or nil if it has none.
func (p *Point) Timeline() (windows []Window) {
	at := func(i int, start, end float64) *Window {
		if i == len(windows) {
			windows = append(windows, Window{start, end, Point{Params: p.Params, Stable: true}})
		}
		return &windows[i]
	}
	if p.Simulation != nil {
		for i, w := range p.Simulation.Timeline {
			at(i, w.Start, w.End).Simulation = p.Simulation.In(i)
		}
	}
	for _, s := range p.Solutions {
		for i, w := range s.Timeline {
			window := at(i, w.Start, w.End)
			window.Solutions = append(window.Solutions, Solution{Method: s.Method, Kind: s.Kind, Metrics: w.Metrics})
		}
	}
	for _, j := range p.Checks {
		if j.Window == nil {
			continue
		}
		i, found := slices.BinarySearchFunc(windows, *j.Window, func(w Window, start float64) int { return cmp.Compare(w.Start, start) })
		if found {
			j.Window = nil
			windows[i].Checks = append(windows[i].Checks, j)
		}
	}
	return windows
}
