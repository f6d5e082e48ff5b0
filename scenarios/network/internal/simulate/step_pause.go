package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (s *simulation) compilePause(p *spec.Pause, next action) action {
	return &pausing{simulation: s, time: newSampler(p.Time), next: next}
}

type pausing struct {
	*simulation
	time *sampler
	next action
}

func (p *pausing) act(t *task) action {
	t.stepAside()
	time := p.time.draw(&t.random)
	t.elapsed += time
	t.next, t.timer = p.next, p.engine.After(time, p.onTimer, t.id)
	return nil
}
