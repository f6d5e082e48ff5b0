package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (in *simulation) compileChance(s *spec.Chance, next action) action {
	return &choosing{probability: s.Probability, then: in.compile(s.Steps, next), otherwise: in.compile(s.Else, next)}
}

type choosing struct {
	probability     float64
	then, otherwise action
}

func (c *choosing) act(t *task) action {
	if t.random.Float64() < c.probability {
		return c.then
	}
	return c.otherwise
}
