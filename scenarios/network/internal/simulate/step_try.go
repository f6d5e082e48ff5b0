package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/breaker"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// bucketSize is the most tokens that a budget holds.
const bucketSize = 10

// A retry is the state of a Try. Each attempt is a child, whose key follows from that of the one before.
type retry struct {
	*simulation
	step       *spec.Try
	timeout    *alarm // nil if there is none
	backoff    *draw.Time
	body, next action
	again      action
	joiner     joiner
	tokens     float64 // of the budget; each retry takes one
	breaker    breaker.Breaker
	attempts   collect.Mean
}

func (s *simulation) compileTry(step *spec.Try, next action) action {
	r := &retry{simulation: s, step: step, next: next, tokens: bucketSize}
	if !step.Timeout.IsZero() {
		r.timeout = s.newAlarm(draw.NewTime(step.Timeout), engine.Timeout, r.timeOut)
	}
	if step.Backoff.Mean() > 0 {
		r.backoff = draw.NewTime(step.Backoff)
	}
	if step.Name != "" {
		s.run.ReportAs(step.Name+".attempts", sim.Count, &r.attempts)
	}
	if r.breaker.Breaker = step.Breaker; step.Name != "" && step.Breaker.Failures > 0 {
		s.run.ReportAs(step.Name+".open", sim.Share, collect.Share(&r.breaker.IsOpen, 1))
	}
	r.body, r.again = s.compile(step.Steps, s.succeed), r.attempt
	r.joiner = joiner{cancels: step.Cancel, childEnded: r.childEnded, breaker: &r.breaker}
	s.retries = append(s.retries, r)
	return r.begin
}

func (r *retry) begin(t *task) action {
	t.attempts, t.childKey, t.stepBegan = 0, t.random.Key(), r.engine.Now()
	return r.attempt(t)
}

// attempt starts a child and its timeout, unless the breaker is open.
func (r *retry) attempt(t *task) action {
	if !r.breaker.Admits(r.engine) {
		t.outcome = sim.Failed
		r.finish(t, r.fail)
		return nil
	}
	if budget := r.step.Budget; budget != nil && t.attempts == 0 {
		r.tokens = min(bucketSize, r.tokens+*budget)
	}
	t.attempts, t.openings = t.attempts+1, r.breaker.Openings
	r.await(t, &r.joiner)
	r.spawn(t, t.childKey, r.body)
	switch {
	case r.timeout == nil:
	case r.timeout.times.Fixed:
		r.timeout.set(t, r.timeout.times.Mean)
	default:
		r.scratch.Restart(t.childKey.Variant(forTimeout))
		r.timeout.set(t, r.timeout.times.Draw(&r.scratch))
	}
	return nil
}

func (r *retry) childEnded(t, child *task, succeeded bool) {
	r.stopTimer(t)
	r.breaker.Count(r.engine.Now(), t.openings, succeeded)
	if !succeeded {
		t.elapsed += child.elapsed
		t.outcome = child.outcome
		r.tryAgain(t)
		return
	}
	t.addTimesOf(child)
	t.class = child.class
	r.finish(t, r.next)
}

// timeOut gives up the attempt of a task whose timeout has run out.
func (r *retry) timeOut(id int) {
	s := r.simulation
	t := s.tasks[id]
	t.timer = engine.Event{}
	t.elapsed += t.countdown.length
	t.outcome = sim.Failed
	s.arriving = false
	r.breaker.Count(s.engine.Now(), t.openings, false)
	s.dismiss(t)
	r.tryAgain(t)
	s.runReady()
}

// tryAgain follows an attempt that has failed with another, if the step allows one.
func (r *retry) tryAgain(t *task) {
	if t.attempts == r.step.Attempts || r.step.Budget != nil && r.tokens < 1-compile.Rounding {
		r.finish(t, r.fail)
		return
	}
	r.tokens--
	r.scratch.Restart(t.childKey.Variant(forRetry))
	t.childKey = r.scratch.Key()
	backoff := 0.0
	if r.backoff != nil {
		backoff = r.backoff.Draw(&r.scratch) * math.Pow(r.step.Growth, float64(t.attempts-1))
	}
	t.elapsed, t.countdown = t.elapsed+backoff, countdown{}
	t.state, t.next, t.timer = running, r.again, r.engine.AfterIn(engine.Arrival, backoff, r.onMove, t.id)
}

func (r *retry) finish(t *task, next action) {
	if r.step.Name != "" && t.measured {
		r.attempts.AddAt(t.stepBegan, float64(t.attempts))
	}
	r.wake(t, next)
}
