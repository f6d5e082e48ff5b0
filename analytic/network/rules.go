package network

import (
	"cmp"
	"slices"
)

// rules is a network, with what the Markov chain asks of it again and again.
type rules struct {
	*model
	stationAt    []*station // by place
	exits        []float64
	levels       []int  // the priority of each stage, where that counts
	instant      []bool // marks the stages that take no time and hold no job
	blocking     bool
	counterCount int
	turnOf       map[*Balancer]int // among a state's counters
}

func newRules(n Network) *rules {
	r := &rules{model: n.model(), turnOf: map[*Balancer]int{}, counterCount: len(n.Classes)}
	r.blocking = slices.ContainsFunc(n.Stations, func(s Station) bool { return s.Blocks && s.Limit > 0 })
	r.stationAt = []*station{nowhere: {}}
	for i, s := range r.Stations {
		s.number, s.first, s.turn = i, len(r.stationAt), r.counterCount
		if s.Balance == RoundRobin {
			r.counterCount++
		}
		// A blocked job names the place that it holds, so those places must stay where they are.
		s.symmetric = s.Copies > 1 && s.Balance != RoundRobin && !r.canHold(s)
		r.stationAt = append(r.stationAt, slices.Repeat([]*station{s}, s.Copies)...)
	}
	for k, s := range n.Stages {
		r.exits, r.instant, r.levels = append(r.exits, s.exit()), append(r.instant, s.Service.Mean == 0), append(r.levels, 0)
		if s.Station != Junction && r.Stations[s.Station].levelled {
			r.levels[k] = s.Priority
		}
		if _, known := r.turnOf[s.Balancer]; !known && s.Balancer != nil {
			r.turnOf[s.Balancer], r.counterCount = r.counterCount, r.counterCount+1
		}
		for i := 0; i < len(s.Next) && s.waitsAtAll(); i++ {
			r.Stations[n.Stages[s.Next[i].To].Station].shares = true
		}
	}
	return r
}

// canHold reports whether a job can be blocked on a server of the station.
func (r *rules) canHold(s *station) bool {
	seen := map[int]bool{}
	var leadsToBlocking func(stage int) bool
	leadsToBlocking = func(stage int) bool {
		from := &r.Stages[stage]
		next := from.Next
		if c := r.Classes[from.Class]; c.Ring && from.exit() > 0 {
			next = append(slices.Clip(next), Route{To: c.Entry})
		}
		seen[stage] = true
		return slices.ContainsFunc(next, func(route Route) bool {
			if to := r.Stages[route.To].Station; to != Junction {
				return to != from.Station && r.Stations[to].Blocks && r.Stations[to].Limit > 0
			}
			return r.Stages[route.To].straight() && !seen[route.To] && leadsToBlocking(route.To)
		})
	}
	return r.blocking && !s.Aside && slices.ContainsFunc(s.stages, leadsToBlocking)
}

func (s *Stage) waitsAtAll() bool { return s.Balancer != nil && s.Balancer.Balance == FirstFree }

// straight reports whether a job passes a stage without letting go of the server that it has just used.
func (s *Stage) straight() bool { return s.Station == Junction && s.Chance == nil && !s.waitsAtAll() }

// stageAt returns the stage at which a station would serve a job in the shared line, or none.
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
	return none
}

// sharedAt returns the jobs in the shared line that wait for a station.
func (r *rules) sharedAt(s *state, at *station) (jobs int) {
	for _, g := range s.places[nowhere].line {
		if r.stageAt(g.stage, at.number) != none {
			jobs += g.count
		}
	}
	return jobs
}

func (r *rules) newState() *state {
	return &state{make([]int, r.counterCount), make([]place, len(r.stationAt))}
}

// working returns the servers of a place that can serve.
func (r *rules) working(s *state, at int) int {
	return r.stationAt[at].Servers - s.places[at].broken - s.places[at].held
}

// share returns the part of a server that each job in service gets.
func (r *rules) share(s *state, at int) float64 {
	if r.stationAt[at].Discipline != PS {
		return 1
	}
	return min(1, float64(r.working(s, at))/float64(max(1, s.places[at].serving)))
}

func (r *rules) full(s *state, at int) bool {
	limit := r.stationAt[at].Limit
	return limit > 0 && s.places[at].jobs >= limit
}

// normalise forgets whatever cannot matter to the future, so that states that differ only
// in that are one.
func (r *rules) normalise(s *state) {
	for at := range s.places {
		p := &s.places[at]
		if len(p.line) > 1 && at != nowhere && r.stationAt[at].Batching.Max == 0 {
			r.order(p.line, r.stationAt[at])
		}
		p.line, p.blocked = join(p.line), join(p.blocked)
	}
	for _, station := range r.Stations {
		if station.symmetric {
			slices.SortFunc(s.places[station.first:][:station.Copies], comparePlaces)
		}
	}
}

// twins returns the number of copies from a place on that could trade places with it, itself included. The first
// of them stands for all, so for the others it returns 0.
func (r *rules) twins(s *state, at int) (count int) {
	isTwin := func(other int) bool {
		return other < len(s.places) && r.stationAt[other] == r.stationAt[at] && comparePlaces(s.places[at], s.places[other]) == 0
	}
	if !r.stationAt[at].symmetric {
		return 1
	}
	for !isTwin(at-1) && isTwin(at+count) {
		count++
	}
	return count
}

// unordered reports whether the order of the jobs in the station's line makes no difference.
func (s *station) unordered() bool {
	return s.servesAll() || s.Discipline == Random || len(s.stages) == 1 && !s.impatient
}

func (r *rules) order(line []group, s *station) {
	interrupts := s.Discipline == Preemptive || s.breaks() // so a job in service may go back to its place
	slices.SortStableFunc(line, func(a, b group) int {
		if s.unordered() || !interrupts && (a.status == serving || b.status == serving) {
			return compareGroups(a, b)
		}
		return cmp.Compare(r.levels[a.stage], r.levels[b.stage])
	})
}

// deadlocked returns the places at which jobs wait for room that can never come.
func (r *rules) deadlocked(s *state) (stuck []int) {
	for at, p := range s.places {
		movesOn := len(p.line) > 0 && p.held < r.stationAt[at].Servers || slices.ContainsFunc(p.line, r.impatient)
		if len(p.blocked) > 0 && !movesOn {
			stuck = append(stuck, at)
		}
	}
	// A place also gets room if one of its blocked jobs waits for a place that does.
	for before := 0; before != len(stuck); {
		before = len(stuck)
		for at := range s.places {
			for _, g := range s.places[at].blocked {
				if !slices.Contains(stuck, at) {
					stuck = slices.DeleteFunc(stuck, func(other int) bool { return other == g.from })
				}
			}
		}
	}
	return stuck
}

func (r *rules) impatient(g group) bool {
	return g.status == waiting && r.Stages[g.stage].Patience != nil
}
