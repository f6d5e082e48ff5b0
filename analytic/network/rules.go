package network

import (
	"cmp"
	"slices"
)

// rules is a network, with what the Markov chain asks of it again and again.
type rules struct {
	Network
	at        [][]int // the stages of each station
	first     []int   // the first place of each station
	stationOf []int   // by place
	exits     []float64
	// instant marks the stages that take no time and hold no job.
	instant []bool
	// anonymous marks the stations whose copies can trade places.
	anonymous []bool
	blocking  bool
	batchers  []int             // the places that serve in batches
	turnOf    map[*Balancer]int // in a state's turns
	// The jobs that wait for any station that FirstFree can pick are in one line, at a place of
	// its own. shares marks those stations.
	shares     []bool
	sharedLine int
}

func newRules(n Network) *rules {
	r := &rules{Network: n, turnOf: map[*Balancer]int{}, shares: make([]bool, len(n.Stations)+1), sharedLine: nowhere}
	r.blocking = slices.ContainsFunc(n.Stations, func(s Station) bool { return s.Blocks && s.Limit > 0 })
	for _, s := range n.Stages {
		r.exits = append(r.exits, s.exit())
		r.instant = append(r.instant, s.Station == Junction || s.Service.Mean == 0)
		if _, known := r.turnOf[s.Balancer]; !known && s.Balancer != nil {
			r.turnOf[s.Balancer] = len(r.shares) + len(r.turnOf)
		}
		for _, route := range s.Next {
			if s.waitsAtAll() {
				r.shares[n.Stages[route.To].Station] = true
			}
		}
	}
	if slices.Contains(r.shares, true) {
		r.Stations = append(slices.Clone(n.Stations), Station{})
	}
	r.at = r.stagesAt()
	for i, s := range r.Stations {
		for c := 0; c < s.copies() && s.Batching.Max > 0; c++ {
			r.batchers = append(r.batchers, len(r.stationOf)+c)
		}
		r.first = append(r.first, len(r.stationOf))
		r.stationOf = append(r.stationOf, slices.Repeat([]int{i}, s.copies())...)
		// A waiter names the place that it holds, so those places must stay where they are.
		r.anonymous = append(r.anonymous, s.copies() > 1 && s.Balance != RoundRobin && !r.canHold(i))
	}
	if len(r.Stations) > len(n.Stations) {
		r.sharedLine = len(r.stationOf) - 1
	}
	return r
}

// canHold reports whether a job can be blocked on a server of the station.
func (r *rules) canHold(station int) bool {
	if !r.blocking || r.Stations[station].Aside {
		return false
	}
	seen, stack := map[int]bool{}, slices.Clone(r.at[station])
	for len(stack) > 0 {
		from := r.Stages[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		next := from.Next
		if c := r.Classes[from.Class]; c.Ring && from.exit() > 0 {
			next = append(slices.Clip(next), Route{To: c.Entry})
		}
		for _, route := range next {
			switch to := r.Stages[route.To].Station; {
			case r.Stages[route.To].straight() && !seen[route.To]:
				seen[route.To] = true
				stack = append(stack, route.To)
			case to != Junction && to != from.Station && r.Stations[to].Blocks && r.Stations[to].Limit > 0:
				return true
			}
		}
	}
	return false
}

func (s *Stage) waitsAtAll() bool { return s.Balancer != nil && s.Balancer.Balance == FirstFree }

// straight reports whether a job passes a stage without letting go of the server that it has just used.
func (s *Stage) straight() bool { return s.Station == Junction && s.Chance == nil && !s.waitsAtAll() }

// stageAt returns the stage at which a station would serve a job in the shared line, or −1.
func (r *rules) stageAt(stage, station int) int {
	s := &r.Stages[stage]
	if s.Station == station {
		return stage
	}
	for i := 0; i < len(s.Next) && s.Station == Junction; i++ {
		if r.Stages[s.Next[i].To].Station == station {
			return s.Next[i].To
		}
	}
	return -1
}

// sharedAt returns the jobs in the shared line that wait for a station.
func (r *rules) sharedAt(s *state, station int) (jobs int) {
	for i := 0; r.shares[station] && i < len(s.places[r.sharedLine].line); i++ {
		if g := s.places[r.sharedLine].line[i]; r.stageAt(g.stage, station) >= 0 {
			jobs += g.count
		}
	}
	return jobs
}

func (r *rules) newState() *state {
	return &state{make([]int, len(r.Classes)), make([]int, len(r.shares)+len(r.turnOf)), make([]place, len(r.stationOf))}
}

func (r *rules) station(at int) *Station { return &r.Stations[r.stationOf[at]] }

// working returns the servers of a place that can serve.
func (r *rules) working(s *state, at int) int {
	return r.station(at).servers() - s.places[at].broken - s.places[at].held
}

// share returns the part of a server that each job in service gets.
func (r *rules) share(s *state, at int) float64 {
	if r.station(at).Discipline != PS {
		return 1
	}
	return min(1, float64(r.working(s, at))/float64(max(1, s.places[at].serving)))
}

func (r *rules) full(s *state, at int) bool {
	limit := r.station(at).Limit
	return limit > 0 && s.places[at].jobs >= limit
}

// level returns the priority of a stage at its station.
func (r *rules) level(stage int) int {
	if s := &r.Stages[stage]; r.Stations[s.Station].ranks() {
		return s.Priority
	}
	return 0
}

// normalise forgets whatever cannot matter to the future, so that states that differ only
// in that are one.
func (r *rules) normalise(s *state) {
	for at := range s.places {
		if p := &s.places[at]; len(p.line) > 1 || len(p.blocked) > 0 {
			if at != r.sharedLine && r.station(at).Batching.Max == 0 {
				r.order(p, r.station(at))
			}
			p.joinNeighbours()
		}
	}
	for i, anonymous := range r.anonymous {
		if anonymous {
			slices.SortFunc(s.places[r.first[i]:r.first[i]+r.Stations[i].Copies], comparePlaces)
		}
	}
}

func (r *rules) order(p *place, s *Station) {
	byLevel := func(a, b group) int { return cmp.Compare(r.level(a.stage), r.level(b.stage)) }
	switch {
	case s.Discipline == PS || s.Discipline == Delay || s.Discipline == Random:
		slices.SortFunc(p.line, compareGroups)
	case s.Discipline == Preemptive || s.breaks(): // a job in service may go back to its place
		slices.SortStableFunc(p.line, byLevel)
	default:
		slices.SortStableFunc(p.line, func(a, b group) int {
			if a.status == serving || b.status == serving {
				return compareGroups(a, b)
			}
			return byLevel(a, b)
		})
	}
}

// deadlocked returns the places at which jobs wait for room that can never come.
func (r *rules) deadlocked(s *state) []int {
	if !r.blocking {
		return nil
	}
	var stuck []int
	for at := range s.places {
		if len(s.places[at].blocked) > 0 && !r.movesOn(s, at) {
			stuck = append(stuck, at)
		}
	}
	// A place also gets room if one of its blocked jobs waits for a place that does.
	for before := 0; before != len(stuck); {
		before = len(stuck)
		for at := range s.places {
			for _, w := range s.places[at].blocked {
				if !slices.Contains(stuck, at) {
					stuck = slices.DeleteFunc(stuck, func(other int) bool { return other == w.from })
				}
			}
		}
	}
	return stuck
}

// movesOn reports whether a job of a place's line can yet finish or give up.
func (r *rules) movesOn(s *state, at int) bool {
	p, station := &s.places[at], r.station(at)
	if len(p.line) > 0 && (station.Discipline == Delay || p.held < station.Servers) {
		return true
	}
	return slices.ContainsFunc(p.line, func(g group) bool { return r.impatient(g) })
}

func (r *rules) impatient(g group) bool {
	return g.status == waiting && r.Stages[g.stage].Patience != nil
}
