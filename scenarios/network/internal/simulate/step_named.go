package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A stepMeter measures a named step. Steps that are withdrawn are not counted.
type stepMeter struct {
	*simulation
	response timeMeter
	lost     collect.Proportion
}

// compileNamed puts a step between the actions that measure it.
func (s *simulation) compileNamed(named spec.Step, next action) action {
	m := &stepMeter{simulation: s}
	m.response.report(s.run, spec.NameOf(named)+".response_time", len(s.NamedSteps) <= maxWithQuantiles, nil)
	s.run.Report(spec.NameOf(named)+".loss_probability", &m.lost)
	return &stepStart{m, s.compileStep(named, &stepEnd{m, next})}
}

type stepStart struct {
	*stepMeter
	next action
}

func (s *stepStart) act(t *task) action {
	f := t.push()
	f.meter, f.began, f.elapsed = s.stepMeter, s.engine.Now(), t.elapsed
	return s.next
}

type stepEnd struct {
	*stepMeter
	next action
}

func (s *stepEnd) act(t *task) action {
	f := t.top()
	if s.measures(t) {
		s.response.add(f.began, t.elapsed-f.elapsed)
		s.lost.AddAt(f.began, false)
	}
	t.pop()
	return s.next
}
