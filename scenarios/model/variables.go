package model

import (
	"maps"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Derive gives formulas a number that follows from the parameters, such as the load
// where the arrival rate was given. Several values are a list, with one for each class.
// Parameters that were given need no such call.
func (s *System) Derive(name string, values ...float64) {
	if s.variables == nil {
		s.variables = map[string][]float64{}
	}
	s.variables[strings.ReplaceAll(name, "-", "_")] = values
}

// DeriveDist gives formulas NAME.mean, NAME.scv and NAME.m2.
func (s *System) DeriveDist(name string, dists ...dist.Dist) {
	var means, scvs, seconds []float64
	for _, d := range dists {
		if d.Err() != nil {
			return
		}
		means = append(means, d.Mean())
		scvs = append(scvs, d.SCV())
		seconds = append(seconds, d.Moment(2))
	}
	s.Derive(name+".mean", means...)
	s.Derive(name+".scv", scvs...)
	s.Derive(name+".m2", seconds...)
}

// Variables returns the numbers that a formula may name, with _ for each -.
func (s *System) Variables() map[string][]float64 {
	variables := make(map[string][]float64, len(s.variables))
	maps.Copy(variables, s.variables)
	return variables
}

// deriveGiven adds the parameters to a system's variables. What its model derived stays.
func (s *System) deriveGiven(values map[string]notation.Value) {
	derived := s.variables
	s.variables = map[string][]float64{}
	for name, v := range values {
		if len(v.Numbers) > 0 {
			s.Derive(name, v.Numbers...)
		}
		if len(v.Dists) > 0 {
			s.DeriveDist(name, v.Dists...)
		}
	}
	maps.Copy(s.variables, derived)
}
