package network

import "slices"

// serve starts every job that can start at a place.
func (m *move) serve(at int) {
	p, discipline, working := &m.places[at], m.station(at).Discipline, m.working(m.state, at)
	switch {
	case m.shares[m.stationOf[at]]:
		m.serveShared(at)
		return
	case at == m.sharedLine || m.station(at).Batching.Max > 0: // batches form when all else has happened
		return
	case discipline == PS && working > 0:
		for i := range p.line {
			p.line[i].status = serving
		}
		p.serving = p.jobs
		return
	}
	for p.serving < p.jobs-p.held {
		next := m.nextInLine(p.line, discipline, p.serving < working)
		if p.serving >= working {
			last := m.lastInService(at)
			if discipline != Preemptive || last < 0 || m.level(p.line[last].stage) <= m.level(p.line[next].stage) {
				return
			}
			m.interrupt(at, last)
			continue
		}
		p.shift(next, serving, discipline == LCFS)
	}
}

// serveShared gives the free servers of a place the jobs in the shared line that wait for it.
func (m *move) serveShared(at int) {
	for p, shared := &m.places[at], &m.places[m.sharedLine]; p.serving < m.working(m.state, at); {
		var line []group
		var indices []int
		for i, g := range shared.line {
			if g.stage = m.stageAt(g.stage, m.stationOf[at]); g.stage >= 0 {
				line, indices = append(line, g), append(indices, i)
			}
		}
		if line == nil {
			return
		}
		next := m.nextInLine(line, m.station(at).Discipline, true)
		if junction := shared.line[indices[next]].stage; junction != line[next].stage {
			m.mark(completed, junction)
		}
		shared.remove(indices[next])
		p.line = append(p.line, group{stage: line[next].stage, status: serving, count: 1})
		p.jobs, p.serving = p.jobs+1, p.serving+1
	}
}

// formBatches starts every batch that can start.
func (m *move) formBatches() {
	for _, at := range m.batchers {
		p, s, busy := &m.places[at], m.station(at), 0
		for i, left := 0, 0; i < len(p.line); i++ {
			g := &p.line[i]
			if g.status == waiting && left == 0 && busy < s.Servers && p.jobs-p.serving >= s.Batching.Min {
				g.leads = min(s.Batching.Max, p.jobs-p.serving)
				left = g.leads
			}
			busy += min(1, g.leads)
			if left == 0 {
				continue
			}
			behind := group{stage: g.stage, status: waiting, count: g.count - left}
			g.status, g.count = serving, min(g.count, left)
			p.serving, left = p.serving+g.count, left-g.count
			if behind.count > 0 {
				p.line = slices.Insert(p.line, i+1, behind)
			}
		}
	}
}

// nextInLine returns the waiting group whose turn it is. Chance is asked only if it will start.
func (m *move) nextInLine(line []group, discipline Discipline, starts bool) int {
	if discipline == Random && starts {
		return m.choose(len(line), func(i int) float64 {
			if line[i].status == serving {
				return 0
			}
			return float64(line[i].count)
		})
	}
	next := -1
	for i, g := range line {
		if g.status != serving && (next < 0 || discipline == LCFS || m.level(g.stage) < m.level(line[next].stage)) {
			next = i
		}
	}
	return next
}

// lastInService returns the group in service that is last by level and then by arrival, or −1.
func (m *move) lastInService(at int) int {
	line, last := m.places[at].line, -1
	for i, g := range line {
		if g.status == serving && (last < 0 || m.level(g.stage) >= m.level(line[last].stage)) {
			last = i
		}
	}
	return last
}

// interrupt takes the last job of a group off its server.
func (m *move) interrupt(at, index int) {
	p, to := &m.places[at], waiting
	if m.Stages[p.line[index].stage].Patience != nil {
		to = interrupted
	}
	p.shift(index, to, true)
}

// breakDown breaks one of a place's working servers.
func (m *move) breakDown(at int) {
	p := &m.places[at]
	working := m.working(m.state, at)
	p.broken++
	if m.station(at).Discipline == PS { // nobody has a server of their own, and all have started
		return
	}
	// It is an idle one, or that of any job in service. Their places in the order differ.
	job := m.choose(p.serving+1, func(option int) float64 {
		if option == p.serving {
			return float64(working - p.serving)
		}
		return 1
	})
	for i, g := range p.line {
		if g.status != serving {
			continue
		}
		if job < g.count {
			if behind := g.count - job - 1; behind > 0 {
				p.line[i].count -= behind
				p.line = slices.Insert(p.line, i+1, group{stage: g.stage, status: serving, count: behind})
			}
			m.interrupt(at, i)
			break
		}
		job -= g.count
	}
	m.serve(at)
}

func (m *move) repair(at int) {
	m.places[at].broken--
	m.serve(at)
}

// toggleHeld breaks or repairs the server under one blocked job, the nth of its waiter.
func (m *move) toggleHeld(at, index, nth int) {
	p := &m.places[at]
	before, one, behind := p.blocked[index], p.blocked[index], p.blocked[index]
	before.count, one.count, behind.count = nth, 1, behind.count-nth-1
	one.broken = !one.broken
	p.blocked = slices.Replace(p.blocked, index, index+1, before, one, behind)
}
