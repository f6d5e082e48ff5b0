package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// bucketSize is the most tokens that a budget holds.
const bucketSize = 10

// trying runs a Try. Each attempt is a child, whose key follows from that of the one before.
type trying struct {
	*simulation
	step             *spec.Try
	timeout, backoff *sampler
	body, next       action
	again            action
	line             *timeoutQueue
	tokens           float64
	attempts         collect.Mean
}

func (in *simulation) compileTry(s *spec.Try, next action) action {
	tr := &trying{simulation: in, step: s, timeout: newSampler(s.Timeout), next: next, tokens: bucketSize, line: in.newTimeoutQueue()}
	if s.Backoff.Mean() > 0 {
		tr.backoff = newSampler(s.Backoff)
	}
	if s.Name != "" {
		in.run.ReportAs(s.Name+".attempts", sim.Count, &tr.attempts)
	}
	tr.body, tr.again = in.compile(s.Steps, in.succeed), retrying{tr}
	return tr
}

func (tr *trying) act(t *task) action {
	if budget := tr.step.Budget; budget != nil {
		tr.tokens = min(bucketSize, tr.tokens+*budget)
	}
	t.attempts, t.childKey, t.stepBegan = 0, t.random.Key(), tr.engine.Now()
	return tr.attempt(t)
}

type retrying struct{ *trying }

func (r retrying) act(t *task) action { return r.attempt(t) }

func (tr *trying) attempt(t *task) action {
	t.attempts++
	tr.await(t, tr)
	tr.spawn(t, t.childKey, tr.body)
	if tr.timeout == nil {
		return nil
	}
	t.timeout = tr.timeout.mean
	if !tr.timeout.fixed {
		tr.scratch.Restart(t.childKey.Variant(forTimeout))
		t.timeout = tr.timeout.draw(&tr.scratch)
	}
	// Where ties are ordered, only the engine's own timers carry their rounding.
	if now := tr.engine.Now(); tr.timeout.fixed && now > 0 && tr.engine.Slack() == 0 {
		tr.line.add(t, now+t.timeout)
	} else {
		t.timer = tr.engine.AfterIn(engine.Timeout, t.timeout, tr.onTimeout, t.id)
	}
	return nil
}

func (tr *trying) childEnded(t, child *task, succeeded bool) {
	tr.stopTimer(t)
	if !succeeded {
		t.elapsed += child.elapsed
		t.outcome = child.outcome
		tr.retry(t)
		return
	}
	t.follow(child)
	t.class = child.class
	tr.finish(t, tr.next)
}

func (s *simulation) timeOut(id int) {
	t := s.tasks[id]
	tr := t.joiner.(*trying)
	t.timer = engine.Event{}
	t.elapsed += t.timeout
	t.outcome = sim.Failed
	s.arriving = false
	s.dismiss(t, tr.step.Cancel)
	tr.retry(t)
	s.runReady()
}

// retry follows an attempt that has failed with another, if the step allows one.
func (tr *trying) retry(t *task) {
	if int(t.attempts) == tr.step.Attempts || tr.step.Budget != nil && tr.tokens < 1-compile.Rounding {
		tr.finish(t, tr.fail)
		return
	}
	tr.tokens--
	tr.scratch.Restart(t.childKey.Variant(forRetry))
	t.childKey = tr.scratch.Key()
	backoff := 0.0
	if tr.backoff != nil {
		backoff = tr.backoff.draw(&tr.scratch) * math.Pow(tr.step.Growth, float64(t.attempts-1))
	}
	t.elapsed += backoff
	t.state, t.next, t.timer = running, tr.again, tr.engine.AfterIn(engine.Arrival, backoff, tr.onMove, t.id)
}

func (tr *trying) finish(t *task, next action) {
	if tr.step.Name != "" && tr.measures(t) {
		tr.attempts.AddAt(t.stepBegan, float64(t.attempts))
	}
	tr.wake(t, next)
}

func (tr *trying) cancels() bool { return tr.step.Cancel }
