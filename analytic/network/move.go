package network

import (
	"cmp"
	"context"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A move follows one event through all that it sets off at the same instant.
//
// Its methods read as a plain account of one outcome. Wherever chance decides they call
// choose, and the event is played again for each combination of choices.
type move struct {
	*rules
	*state
	ctx         context.Context
	probability float64
	marks       []mark
	err         error
	plays       int // of all events so far

	choices    []choice
	made       int // choices so far in this play
	restarting bool
	spentTime  bool // whether the job that is moving has
}

// A choice takes the first possible option from least on. The one after that is next, or 0 if there is none.
type choice struct{ least, next int }

// A mark is something that happened, to be counted.
type mark struct {
	what  outcome
	stage int
}

type outcome int8

const (
	completed outcome = iota
	dropped
	droppedLate // as well as dropped, if the job has spent time
	abandoned
	batched   // a whole batch is served, at the stage of its first job
	succeeded // the whole job, at its last stage
	outcomes
)

// play calls done after each outcome of an event in the state from.
func (m *move) play(from *state, event, done func()) {
	for m.choices = m.choices[:0]; m.err == nil; {
		m.copyFrom(from)
		m.probability, m.marks, m.made = 1, m.marks[:0], 0
		if m.plays++; m.plays%4096 == 0 {
			m.err = m.ctx.Err()
		}
		if m.plays > maxTransitions {
			m.err = analytic.TooLarge("the Markov chain has more than the limit of %d transitions; simulate it instead", maxTransitions)
		}
		event()
		done()
		last := len(m.choices) - 1 // that has another option
		for last >= 0 && m.choices[last].next == 0 {
			last--
		}
		if last < 0 {
			return
		}
		m.choices = append(m.choices[:last], choice{least: m.choices[last].next})
	}
}

// choose returns one of some options. Their weights need not add up to 1.
func (m *move) choose(options int, weight func(option int) float64) (taken int) {
	if m.made++; m.made > len(m.choices) {
		m.choices = append(m.choices, choice{})
	}
	c, own, total := &m.choices[m.made-1], 0.0, 0.0
	for option := options - 1; option >= 0; option-- {
		w := weight(option)
		if w > 0 && option >= c.least {
			c.next, taken, own = taken, option, w
		}
		total += max(0, w)
	}
	if own < total {
		m.probability *= own / total
	}
	return taken
}

func (m *move) mark(what outcome, stage int) { m.marks = append(m.marks, mark{what, stage}) }

// must returns a value, and keeps its error for the end of the event.
func (m *move) must(x float64, err error) float64 {
	m.err = cmp.Or(m.err, err)
	return x
}

func (m *move) drop(stage int) {
	m.mark(dropped, stage)
	if m.spentTime {
		m.mark(droppedLate, stage)
	}
}

// arrive brings in one job of an open class.
func (m *move) arrive(class int) {
	m.spentTime = false
	stage, from := m.straightOn(m.Classes[class].Entry), none
	if stage != none && m.instant[stage] {
		stage, from = m.onward(stage), nowhere
	}
	m.send(stage, from, 0)
}

// begin starts a client's job.
func (m *move) begin(class int) {
	m.spentTime = false
	if !m.send(m.onward(m.Classes[class].Entry), nowhere, 0) {
		m.end(class)
	}
}

// end follows a job's success or failure.
func (m *move) end(class int) {
	switch c := &m.Classes[class]; {
	case !c.closed():
	case c.Think.Mean > 0:
		m.counters[class]++
	case m.restarting:
		m.err = analytic.NotApplicable("a client that does not think can end a job in no time")
	default:
		m.restarting = true
		m.begin(class)
		m.restarting = false
	}
}

// send takes a job to a stage, and reports whether the job goes on. If it is blocked, it
// holds a server of the place from, at which it has finished the stage after.
func (m *move) send(stage, from, after int) bool {
	if stage == none {
		return false
	}
	if s := &m.Stages[stage]; s.waitsAtAll() {
		m.admit(stage, nowhere)
		for _, route := range s.Next {
			m.serve(m.Stations[m.Stages[route.To].Station].first)
		}
		return true
	}
	at := m.pickCopy(stage)
	switch {
	case !m.full(m.state, at):
		m.admit(stage, at)
	case !m.stationAt[at].Blocks || from == none:
		m.drop(stage)
		return false
	case from == nowhere && !m.Classes[m.Stages[stage].Class].closed():
		m.err = analytic.NotApplicable("open jobs can wait at no station for room at %s, so their number has no bound",
			m.stationAt[at].Name)
	default:
		m.add(at, group{stage: stage, status: blocked, count: 1, from: from, after: after})
	}
	return true
}

// completeBatch ends the service of the batch that a group leads. Its jobs go on in their order.
func (m *move) completeBatch(at, index int) {
	m.mark(batched, m.places[at].line[index].stage)
	var stages []int
	for range m.places[at].line[index].leads {
		stages = append(stages, m.places[at].remove(index))
	}
	for i, stage := range stages {
		if stages[i] = m.leave(at, stage); !m.blocking { // otherwise those that keep their server go first
			m.goOn(stages[i])
			stages[i] = none
		}
	}
	for _, stage := range stages {
		m.goOn(stage)
	}
}

// leave sends on a job that a place has served. If the job lets go of its server before it knows
// where to go, leave returns the stage at which it then stands, and otherwise none.
func (m *move) leave(at, stage int) (pending int) {
	m.spentTime = true
	next, from, after := m.straightOn(m.route(stage)), at, stage
	switch {
	case next == none:
	case m.instant[next]:
		m.refill(at)
		return next
	case m.Stages[next].Station == m.stationAt[at].number: // it keeps its place
		m.serve(at)
		m.admit(next, at)
		return none
	case m.stationAt[at].Aside:
		from, after = nowhere, 0
	}
	goesOn := m.send(next, from, after)
	m.refill(at)
	if !goesOn {
		m.end(m.Stages[stage].Class)
	}
	return none
}

// goOn follows a job that has spent time, and stands at a stage that takes none.
func (m *move) goOn(stage int) {
	m.spentTime = true
	if stage != none && !m.send(m.onward(stage), nowhere, 0) {
		m.end(m.Stages[stage].Class)
	}
}

// abandon makes one job of a group run out of patience.
func (m *move) abandon(at, index int) {
	stage := m.places[at].remove(index)
	m.mark(abandoned, stage)
	m.refill(at)
	m.end(m.Stages[stage].Class)
}

// refill follows a departure: the server is handed on, and the first blocked job comes in.
func (m *move) refill(at int) {
	m.serve(at)
	p := &m.places[at]
	if len(p.blocked) == 0 || m.full(m.state, at) {
		return
	}
	first := p.blocked[0]
	p.blocked = lessOne(p.blocked, 0)
	m.admit(first.stage, at)
	from := &m.places[first.from]
	from.held--
	from.jobs--
	if first.status == blockedBroken {
		from.broken++
	}
	m.refill(first.from)
}

func (m *move) admit(stage, at int) {
	line := at
	if m.stationAt[at].shares {
		line = nowhere
	}
	m.add(line, group{stage: stage, status: waiting, count: 1})
	m.serve(at)
}
