package simulate

import "github.com/sojourn-sim/sojourn/sim/stream"

// A parent keeps its children in two lists: those that it waits for, and those that
// it has left behind, which run on. Withdrawing a task withdraws both.

// maxTasks is the most attempts, branches and replicas under way in one replication.
const maxTasks = 1 << 20

// await makes a task wait for the children that a step is about to spawn.
func (s *simulation) await(t *task, step *joiner) {
	t.stepAside()
	t.state, t.joiner, t.won, t.lost = forChildren, step, 0, 0
}

// spawn starts a child with an action, once the present task has stopped.
func (s *simulation) spawn(parent *task, key stream.Key, first action) *task {
	child := s.newTask(key)
	child.source, child.class, child.orphan = parent.source, parent.class, parent.orphan
	child.measured = parent.measured
	child.job, child.began, child.inherited = parent.job, parent.began, parent.inherited+parent.elapsed
	child.link(parent, true)
	s.wake(child, first)
	s.children++
	if child.orphan {
		s.countAbandoned()
	}
	if s.children > maxTasks || s.abandoned > s.health.mostAbandoned {
		s.runAway()
	}
	return child
}

// endChild tells the step that waits for a child, if any does, of its end.
func (s *simulation) endChild(t *task, succeeded bool) {
	s.countOut(t)
	if t.awaited {
		t.parent.joiner.childEnded(t.parent, t, succeeded)
	}
}

// countOut takes a child out of the counts, and out of its parent's list.
func (s *simulation) countOut(child *task) {
	child.unlink()
	s.children--
	if child.orphan {
		s.abandoned--
		if s.health.inBacklog {
			s.run.Abandon()
		}
	}
}

// dismiss ends a task's wait for its children. They are withdrawn, or else run on.
func (s *simulation) dismiss(parent *task) {
	for parent.awaiting != nil {
		child := parent.awaiting
		if parent.joiner.cancels {
			s.withdraw(child)
			continue
		}
		child.unlink()
		child.link(parent, false)
		s.orphan(child)
	}
}

// orphan marks a task, and those that work for it, as working for a client that has left.
func (s *simulation) orphan(t *task) {
	if t.orphan {
		return
	}
	t.orphan = true
	s.countAbandoned()
	if t.state == atStation || t.state == isBooked {
		_, t.visit.usefulWork = t.progress(s.engine.Now())
	}
	for child := t.awaiting; child != nil; child = child.older {
		s.orphan(child)
	}
}

// countAbandoned counts one more task that nobody waits for.
func (s *simulation) countAbandoned() {
	s.abandoned++
	if s.health.inBacklog {
		s.run.Arrive()
	}
}

// withdraw takes a child, with all that it started, out of every queue, server and pool.
func (s *simulation) withdraw(t *task) {
	s.stopTimer(t)
	if t.state == forChildren && t.joiner.breaker != nil {
		t.joiner.breaker.Forget(t.openings)
	}
	for t.awaiting != nil {
		s.withdraw(t.awaiting)
	}
	for t.leftBehind != nil {
		s.withdraw(t.leftBehind)
	}
	t.withdrawVisit()
	s.unwind(t, false)
	s.countOut(t)
	s.recycle(t)
}

// list returns where the parent keeps the youngest of t's list.
func (t *task) list() **task {
	if t.awaited {
		return &t.parent.awaiting
	}
	return &t.parent.leftBehind
}

// link gives a task to a parent, which is nil once the whole job has ended.
func (t *task) link(parent *task, awaited bool) {
	t.parent, t.awaited, t.older, t.younger = parent, awaited, nil, nil
	if parent == nil {
		return
	}
	youngest := t.list()
	t.older, *youngest = *youngest, t
	if t.older != nil {
		t.older.younger = t
	}
}

func (t *task) unlink() {
	if t.older != nil {
		t.older.younger = t.younger
	}
	switch {
	case t.younger != nil:
		t.younger.older = t.older
	case t.parent != nil:
		*t.list() = t.older
	}
}

// addTimesOf gives a task the times and the outcome of the child that decided its step.
func (t *task) addTimesOf(child *task) {
	t.wait += child.wait
	t.elapsed += child.elapsed
	t.outcome = child.outcome
}
