// Package model is how a scenario declares itself: its parameters and metrics,
// once, and the [System] that a set of values gives. Flags, help, sweeps, study
// files and error messages all derive from that.
package model

import (
	"context"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Info is what a model says about itself.
type Info struct {
	Name    string
	Summary string // one line
	About   string // a paragraph for --help
	Metrics []Metric
	// Examples are whole command lines. Each runs in a test.
	Examples []string
	// Cases are the configurations that `sojourn validate` checks, as flags. They
	// go from light to heavy load, and reach every exact method.
	Cases []string
	// Files holds the content, by name, of the files that Examples and Cases name.
	Files map[string]string
}

// A Model is a family of systems, as the command line sees it.
type Model struct {
	Info
	bind func(*Flags) func() (*System, error)
}

// Define makes a Model from a struct of parameters P, the function that declares
// its fields, and the function that builds a system from it.
func Define[P any](info Info, declare func(*P, *Flags), build func(P) (*System, error)) *Model {
	return &Model{info, func(f *Flags) func() (*System, error) {
		p := new(P)
		declare(p, f)
		return func() (*System, error) { return build(*p) }
	}}
}

// Flags returns the model's parameters.
func (m *Model) Flags() *Flags {
	f := new(Flags)
	m.bind(f)
	return f
}

// Build reads settings and returns their system, with the value of each parameter.
func (m *Model) Build(r *notation.Reader, settings []notation.Setting) (*System, map[string]notation.Value, error) {
	f := new(Flags)
	build := m.bind(f)
	values, err := f.Read(r, settings)
	if err != nil {
		return nil, nil, err
	}
	s, err := build()
	if s != nil {
		s.deriveGiven(f, values)
		s.Incomplete = nameFlags(s.Incomplete)
	}
	return s, values, nameFlags(err)
}

// A System is one configuration of a model, ready to simulate and to solve. It
// must be cheap to make: work belongs in its functions.
type System struct {
	// Simulation has no Start if the system can only be solved.
	Simulation sim.Model
	// Methods are the analytic methods, the most trusted first. Append to them to
	// check a solver of your own.
	Methods []Method

	// Stability returns an error that wraps analytic.ErrUnstable if theory shows
	// that there is no steady state, and otherwise whether it shows that there is
	// one. If it is nil, Simulation.Stable is all that is known.
	Stability func(context.Context) (proven bool, err error)
	// Incomplete, if not nil, names a missing parameter. Only methods marked
	// AnyLoad can run without it.
	Incomplete error

	// Shown are the few metrics that text output shows, the headline first.
	Shown []string
	// Laws are what the simulated metrics must satisfy among themselves.
	Laws []Law
	// Bottleneck names the busiest station, in a system that has several.
	Bottleneck string
	// Topology, if not nil, says how jobs move among the system's parts.
	Topology func() Topology
	// Notes, if not nil, is called after the work, for what else to tell the user.
	Notes func() []string
	// Warnings are doubts about the parameters, which do not stop the work.
	Warnings []string
	// Remarks, if not nil, reads the simulated figures, of which a missing one is NaN. It returns
	// more notes, and a bottleneck that replaces the one above unless it is empty.
	Remarks func(metric func(name string) float64) (bottleneck string, notes []string)
	// Service is the time that a job spends in service, which no number of servers can
	// shorten. It is the zero Dist where the model cannot say.
	Service dist.Dist

	variables map[string][]float64 // for formulas
}

// A Kind says how a method's figures relate to the truth, and so how to judge them.
type Kind string

// The kinds of method.
const (
	Exact         Kind = "exact"
	Approximation Kind = "approximation"
	Bound         Kind = "bound"
)

// A Method is one way to solve a system.
type Method struct {
	Name string
	Kind Kind
	// Lower says that a Bound is from below.
	Lower bool
	// AnyLoad says that the method needs no steady state, as for a capacity.
	AnyLoad bool
	// NeedsDeadline says that the method gives only deadline_miss.
	NeedsDeadline bool
	// Transient says that the method follows a run from empty to the [Query]'s horizon, and
	// NeedsHorizon that it gives no steady state besides.
	Transient, NeedsHorizon bool
	// Unfit, if not empty, is the assumption that this system breaks, as in
	// "needs exponential service". Solve is then not called.
	Unfit string
	// Costly, if not empty, says why the method runs only when asked for by name.
	Costly string
	// NamedOnly says that the method runs only when asked for by name, and is not
	// missed otherwise: another gives all that it does, and better.
	NamedOnly bool
	// Solve computes the figures. Unless the method was asked for by name, an
	// error becomes a warning.
	Solve func(context.Context, Query) (Solution, error)
}

// A Query is what a method is asked besides the system.
type Query struct {
	Deadline float64 // for deadline_miss; 0 for none
	// Horizon and Every are those of the run, for a Transient method; 0 for none.
	Horizon, Every float64
	// Progress is never nil. A total of 0 is unknown.
	Progress func(stage string, done, total int64)
}

// A Solution is a method's answer.
type Solution struct {
	// Metrics are by name. NaN marks one that the method does not give, and +Inf
	// one that does not exist; both are left out of reports.
	Metrics map[string]float64
	// Timeline has the figures of each window, if the Query has an Every.
	Timeline []Window
	// Tail, if not nil, gives P(response time > t).
	Tail func(t float64) float64
	// Quantiles give any quantile of the times whose law is known, by metric. Tail does
	// as much for response_time.
	Quantiles map[string]func(p float64) float64
	// Counts give the probability of each value of a count such as jobs, from 0 up, by
	// metric. They are called only if the distribution is asked for, and may return nil.
	Counts   map[string]func() []float64
	Warnings []string
}

// A Law is an identity among metrics that are found separately: the simulated ones,
// or a formula's where there is no simulation.
type Law struct {
	Name  string
	Sides func(metric func(name string) float64) (left, right float64)
}

// Little returns Little's law for the metrics with a prefix such as "" or "cpu.".
func Little(prefix string) Law {
	return Law{prefix + "Little's law", func(m func(string) float64) (float64, float64) {
		return m(prefix + "jobs"), m(prefix+"throughput") * m(prefix+"response_time")
	}}
}

// FlowBalance returns the law that jobs leave at the rate at which they arrive.
func FlowBalance(prefix string, arrivalRate float64) Law {
	return Law{prefix + "flow balance", func(m func(string) float64) (float64, float64) {
		return m(prefix + "throughput"), arrivalRate
	}}
}
