package simulate

// At a timed station the jobs share the servers, and each copy has one timer, for the first to leave.

// share starts a task's visit.
func (p *instance) share(t *task, size float64) {
	q := p.shared
	t.visit.busy, t.visit.lag = size, q.Add(t.visit.began, t.id, size)
	p.node.timers.Set(q.Timer, q.Due)
}

// sharedFinisher returns the handler of the end of the first job's visit. Its wait is the time that it lost to sharing.
//
//go:noinline
func (p *instance) sharedFinisher() func() {
	at := p.node
	return func() {
		q := p.shared
		at.engine.Reach(q.Due)
		id, lag := q.Remove()
		at.timers.Set(q.Timer, q.Due)
		v := &at.tasks[id].visit
		at.onServed(id, lag-v.lag, lag-v.lag+v.busy)
	}
}
