// Package model is how a model declares itself: its parameters and metrics, once, and the system
// that a set of values gives. Flags, help, sweeps, study files and error messages all derive from that.
//
// A model of your own takes three things, which [Define] joins into a [Model]:
//
//   - an [Info], with its name;
//   - a function that binds the fields of a struct to [Flags], such as [Flags.Rate], [Flags.Dist]
//     and [Flags.Int], each refined by the methods of its [Param];
//   - a function from that struct to a [System]: a simulation, and each [Method] that solves it.
//     [Formula] makes a method from a plain function, and its [Kind] says how it is judged.
//
// Pass the Model to app.Main, and it has every command. [Errorf] refuses a combination of values,
// and [New] applies the same declaration to a struct that was filled in Go.
//
// The rest serves the built-in models and the command, and later releases may change it.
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
	// OwnSweep, if not nil, returns the sweep that the model's settings ask for themselves, as a file
	// may. A command that has no other runs it.
	OwnSweep func(r *notation.Reader, settings []notation.Setting) []notation.Setting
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
		s.deriveGiven(values)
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
	// SolvedOnly names the figures that methods give and the simulation does not, besides the
	// standard ones. To check any other name that the simulation lacks is an error.
	SolvedOnly []string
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
