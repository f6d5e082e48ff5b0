package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (in *simulation) compileRepeat(s *spec.Repeat, next action) action {
	round := &nextRound{next: next}
	round.body = in.compile(s.Steps, round)
	return &repeating{times: s.Times, round: round}
}

type repeating struct {
	times int
	round *nextRound
}

func (r *repeating) act(t *task) action {
	t.push().left = r.times
	return r.round
}

type nextRound struct{ body, next action }

func (r *nextRound) act(t *task) action {
	if f := t.top(); f.left > 0 {
		f.left--
		return r.body
	}
	t.pop()
	return r.next
}
