package network

// serve starts every job that can start at a place.
func (m *move) serve(at int) {
	p, s, working := &m.places[at], m.stationAt[at], m.working(m.state, at)
	switch {
	case s.shares:
		m.serveShared(at)
		return
	case at == nowhere || s.Batching.Max > 0: // batches form when all else has happened
		return
	case s.Discipline == PS && working > 0:
		for i := range p.line {
			p.line[i].status = serving
		}
		p.serving = p.jobs
	}
	for p.serving < p.jobs-p.held && (p.serving < working || s.Discipline == Preemptive) {
		next, nth := m.nextInLine(p.line, s.Discipline), 0
		if s.Discipline == LCFS {
			nth = p.line[next].count - 1
		}
		if p.serving < working {
			p.line, p.serving = shift(p.line, next, nth, serving), p.serving+1
			continue
		}
		last := m.lastInService(p.line)
		if last == none || m.levels[p.line[last].stage] <= m.levels[p.line[next].stage] {
			return
		}
		m.interrupt(at, last, p.line[last].count-1)
	}
}

// serveShared gives the free servers of a place the jobs in the shared line that wait for it.
func (m *move) serveShared(at int) {
	for p, shared := &m.places[at], &m.places[nowhere]; p.serving < m.working(m.state, at); {
		var line []group
		var indices []int
		for i, g := range shared.line {
			if g.stage = m.stageAt(g.stage, m.stationAt[at].number); g.stage != none {
				line, indices = append(line, g), append(indices, i)
			}
		}
		if line == nil {
			return
		}
		next := m.nextInLine(line, m.stationAt[at].Discipline)
		if junction := shared.remove(indices[next]); junction != line[next].stage {
			m.mark(completed, junction)
		}
		m.add(at, group{stage: line[next].stage, status: serving, count: 1})
	}
}

// formBatches starts every batch that can start.
func (m *move) formBatches() {
	for at, s := range m.stationAt {
		p, busy := &m.places[at], 0
		for i, left := 0, 0; s.Batching.Max > 0 && i < len(p.line); i++ {
			g := &p.line[i]
			if g.status == waiting && left == 0 && busy < s.Servers && p.jobs-p.serving >= s.Batching.Min {
				g.leads = min(s.Batching.Max, p.jobs-p.serving)
				left = g.leads
			}
			if busy += min(1, g.leads); left > 0 {
				p.line = split(p.line, i, left)
				p.line[i].status, p.serving, left = serving, p.serving+p.line[i].count, left-p.line[i].count
			}
		}
	}
}

// nextInLine returns the waiting group whose turn it is.
func (m *move) nextInLine(line []group, discipline Discipline) int {
	if discipline == Random {
		return m.choose(len(line), func(i int) float64 {
			if line[i].status == serving {
				return 0
			}
			return float64(line[i].count)
		})
	}
	next := none
	for i, g := range line {
		if g.status != serving && (next == none || discipline == LCFS || m.levels[g.stage] < m.levels[line[next].stage]) {
			next = i
		}
	}
	return next
}

// lastInService returns the group in service that is last by level and then by arrival, or none.
func (m *move) lastInService(line []group) int {
	last := none
	for i, g := range line {
		if g.status == serving && (last == none || m.levels[g.stage] >= m.levels[line[last].stage]) {
			last = i
		}
	}
	return last
}

// interrupt takes the nth job of a group off its server.
func (m *move) interrupt(at, index, nth int) {
	p, to := &m.places[at], waiting
	if m.Stages[p.line[index].stage].Patience != nil {
		to = interrupted
	}
	p.line, p.serving = shift(p.line, index, nth, to), p.serving-1
}
