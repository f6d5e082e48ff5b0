package network

import "math"

// route returns the stage after one that is over, or none.
func (m *move) route(stage int) int {
	s := &m.Stages[stage]
	if s.Fails {
		m.drop(stage)
		return none
	}
	m.mark(completed, stage)
	if taken := m.pickRoute(stage); taken < len(s.Next) {
		return s.Next[taken].To
	}
	if m.mark(succeeded, stage); m.Classes[s.Class].Ring {
		return m.Classes[s.Class].Entry
	}
	return none
}

// pickRoute returns the number of a stage's route, or one more than the last for its exit.
func (m *move) pickRoute(stage int) int {
	s := &m.Stages[stage]
	switch {
	case s.Chance != nil:
		first := m.must(s.Chance(m.counts))
		return m.choose(2, func(option int) float64 { return [...]float64{first, 1 - first}[option] })
	case s.Balancer != nil:
		return m.balance(s.Balancer.Balance, len(s.Next), m.turnOf[s.Balancer], func(option int) int {
			jobs, _ := m.counts(m.Stages[s.Next[option].To].Station)
			return jobs
		}, func(int) int { return 1 })
	}
	return m.choose(len(s.Next)+1, func(option int) float64 {
		if option == len(s.Next) {
			return m.exits[stage]
		}
		return s.Next[option].Probability
	})
}

// counts is the [Counts] of the present state.
func (m *move) counts(station int) (jobs, waiting int) {
	s := m.Stations[station]
	jobs = m.sharedAt(m.state, s)
	waiting = jobs
	for at := s.first; at < s.first+s.Copies; at++ {
		p := &m.places[at]
		jobs += p.jobs
		waiting += p.jobs - p.held - int(math.Round(float64(p.serving)*m.share(m.state, at)))
	}
	return jobs, waiting
}

// straightOn passes the junctions at which a job keeps its server, from this stage on.
func (m *move) straightOn(stage int) int {
	for stage != none && m.Stages[stage].straight() {
		stage = m.route(stage)
	}
	return stage
}

// onward passes the stages that take no time, from this one on.
func (m *move) onward(stage int) int {
	for stage != none && m.instant[stage] && !m.Stages[stage].waitsAtAll() {
		stage = m.route(stage)
	}
	return stage
}

// pickCopy returns the place that a job for a stage is sent to.
func (m *move) pickCopy(stage int) int {
	s := m.Stations[m.Stages[stage].Station]
	if s.Copies == 1 {
		return s.first
	}
	jobs := func(option int) int { return m.places[s.first+option].jobs }
	return s.first + m.balance(s.Balance, s.Copies, s.turn, jobs, func(option int) int { return m.twins(m.state, s.first+option) })
}

// balance returns one of some options, given the turn of round-robin among them, the jobs at each, and how many it stands for.
func (m *move) balance(policy Balance, options, turn int, jobs, twins func(option int) int) int {
	if policy == RoundRobin {
		taken := m.counters[turn]
		m.counters[turn] = (taken + 1) % options
		return taken
	}
	return m.choose(options, func(option int) float64 {
		var emptier, equal, fuller float64
		count := float64(twins(option))
		for i := 0; i < options && policy != AtRandom && count > 0; i++ {
			switch difference := jobs(i) - jobs(option); {
			case difference < 0:
				emptier++
			case difference > 0:
				fuller++
			case i != option:
				equal++
			}
		}
		switch {
		case policy == TwoChoices: // the pairs that it wins
			return count * (fuller + equal/2)
		case policy == LeastBusy && emptier > 0:
			return 0
		}
		return count
	})
}
