package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (in *simulation) compileHold(s *spec.Hold, next action) action {
	from := in.pools[in.Number(s.Pool)]
	return &holding{pool: from, body: in.compile(s.Steps, &releasing{pool: from, next: next})}
}

type holding struct {
	*pool
	body action
}

func (h *holding) act(t *task) action {
	t.stepAside()
	unit, granted := h.units.Acquire(t.id, 0)
	f := t.push()
	f.pool, f.unit, f.began = h.pool, unit, h.engine.Now()
	if granted {
		h.take(t, 0)
		return h.body
	}
	t.state, t.next = forUnit, h.body
	h.checkPool(h.pool)
	return nil
}

type releasing struct {
	*pool
	next action
}

func (r *releasing) act(t *task) action {
	t.stepAside()
	r.release(t, t.top())
	t.pop()
	return r.next
}
