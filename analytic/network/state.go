package network

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// A state says where every job is. Jobs that are alike and next to one another are
// kept as one group, so its size does not grow with a long queue of one stage.
type state struct {
	thinking []int   // by class
	turns    []int   // by station, then balancer: what round-robin takes next
	places   []place // every copy of every station
}

// A place is one copy of a station.
type place struct {
	line    []group  // the jobs whose service is not over, in order of arrival
	blocked []waiter // the jobs that wait for room here, in order
	broken  int      // servers, apart from those that blocked jobs hold

	// These follow from the rest.
	jobs    int // the line, and the jobs that are blocked on its servers
	serving int
	held    int // servers with a blocked job on them
}

type status int8

const (
	serving     status = iota
	waiting            // and its patience, if it has any, is running
	interrupted        // waiting, with patience that no longer counts
)

type group struct {
	stage  int
	status status
	count  int
	leads  int // the size of the batch in service that starts with this group, or 0
}

// A waiter is a number of blocked jobs.
type waiter struct {
	stage  int  // that they are going to
	from   int  // the place whose servers they hold, or nowhere
	after  int  // the stage that they finished there
	broken bool // whether those servers are broken
	count  int
}

// Where a job comes from, if not from a place.
const (
	nowhere        = -1
	outsideNetwork = -2 // it has just arrived, and so cannot wait for room
)

func (s *state) copyFrom(other *state) {
	copy(s.thinking, other.thinking)
	copy(s.turns, other.turns)
	for i := range s.places {
		p := &s.places[i]
		line, blocked := p.line[:0], p.blocked[:0]
		*p = other.places[i]
		p.line, p.blocked = append(line, p.line...), append(blocked, p.blocked...)
	}
}

// shift gives one job of a group another status. It is the first of the group or the last.
func (p *place) shift(at int, to status, last bool) {
	g := &p.line[at]
	if g.status == serving {
		p.serving--
	}
	if to == serving {
		p.serving++
	}
	if g.count == 1 {
		g.status = to
		return
	}
	g.count--
	one := group{stage: g.stage, status: to, count: 1}
	if last {
		at++
	}
	p.line = slices.Insert(p.line, at, one)
}

// remove takes one job of a group out of the line.
func (p *place) remove(at int) {
	g := &p.line[at]
	if g.status == serving {
		p.serving--
	}
	p.jobs--
	g.count--
	if g.count == 0 {
		p.line = slices.Delete(p.line, at, at+1)
	}
}

// joinNeighbours merges the groups, and the waiters, that are alike and next to one another.
func (p *place) joinNeighbours() {
	line := p.line[:0]
	for _, g := range p.line {
		if last := len(line) - 1; last >= 0 && line[last].stage == g.stage && line[last].status == g.status && g.leads == 0 {
			line[last].count += g.count
		} else {
			line = append(line, g)
		}
	}
	blocked := p.blocked[:0]
	for _, w := range p.blocked {
		if last := len(blocked) - 1; last >= 0 && blocked[last].alike(w) {
			blocked[last].count += w.count
		} else if w.count > 0 {
			blocked = append(blocked, w)
		}
	}
	p.line, p.blocked = line, blocked
}

func (w waiter) alike(other waiter) bool {
	w.count = other.count
	return w == other
}

func (w waiter) fields() [5]int {
	broken := 0
	if w.broken {
		broken = 1
	}
	return [...]int{w.stage, w.from + 1, w.after, broken, w.count}
}

func compareGroups(a, b group) int {
	return cmp.Or(int(a.status-b.status), a.stage-b.stage, a.count-b.count, a.leads-b.leads)
}

// comparePlaces orders copies of one station, the fullest first.
func comparePlaces(a, b place) int {
	if a.jobs != b.jobs {
		return b.jobs - a.jobs
	}
	return cmp.Or(
		a.broken-b.broken,
		slices.CompareFunc(a.line, b.line, compareGroups),
		slices.CompareFunc(a.blocked, b.blocked, func(v, w waiter) int {
			x, y := v.fields(), w.fields()
			return slices.Compare(x[:], y[:])
		}),
	)
}

// encode appends the state's key. The first number of a place says what follows, so an
// empty one takes one byte.
func (s *state) encode(key []byte) []byte {
	put := func(x int) { key = binary.AppendUvarint(key, uint64(x)) }
	for _, clients := range s.thinking {
		put(clients)
	}
	for _, turn := range s.turns {
		put(turn)
	}
	for i := range s.places {
		p := &s.places[i]
		troubled := p.broken > 0 || len(p.blocked) > 0
		if troubled {
			put(2*len(p.line) + 1)
			put(p.broken)
			put(len(p.blocked))
		} else {
			put(2 * len(p.line))
		}
		for _, w := range p.blocked {
			for _, field := range w.fields() {
				put(field)
			}
		}
		for _, g := range p.line {
			put(3*g.stage + int(g.status))
			put(2*g.count + min(1, g.leads))
			if g.leads > 0 {
				put(g.leads)
			}
		}
	}
	return key
}

// decode is the reverse of encode.
func (s *state) decode(key []byte) {
	get := func() int {
		x, size := binary.Uvarint(key)
		key = key[size:]
		return int(x)
	}
	for r := range s.thinking {
		s.thinking[r] = get()
	}
	for i := range s.turns {
		s.turns[i] = get()
	}
	for i := range s.places {
		s.places[i] = place{line: s.places[i].line[:0], blocked: s.places[i].blocked[:0]}
	}
	for i := range s.places {
		p, header, waiters := &s.places[i], get(), 0
		if header%2 == 1 {
			p.broken, waiters = get(), get()
		}
		for range waiters {
			w := waiter{stage: get(), from: get() - 1, after: get(), broken: get() == 1, count: get()}
			p.blocked = append(p.blocked, w)
			if w.from != nowhere {
				s.places[w.from].held += w.count
				s.places[w.from].jobs += w.count
			}
		}
		for range header / 2 {
			kind, count := get(), get()
			g := group{stage: kind / 3, status: status(kind % 3), count: count / 2}
			if count%2 == 1 {
				g.leads = get()
			}
			p.line = append(p.line, g)
			p.jobs += g.count
			if g.status == serving {
				p.serving += g.count
			}
		}
	}
}
