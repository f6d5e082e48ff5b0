package parallel

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Quotas are the scheme for any sizes where queues are long.
//
// A job's work is dealt out among its seats in proportion to their present rates,
// so that all would finish together. The quotas left always sum to the work left.
// Rates change, and then one seat finishes early: the rest is pooled and dealt
// again. The job leaves when a seat finishes and nothing is left to deal.
//
// Each server is thus a plain processor-sharing queue with one time in a tournament, and an
// event costs O(d log q) for queues of q. A job is dealt a few times, since each round leaves a fraction
// of the last. So unlike a forecast's, its cost hardly grows with the queues.
type quotas struct {
	*cluster
	sharers []sharer
	sizes   *dist.Sampler
	runsOut store.Tournament // when each server's first quota runs out
	onSpent engine.Handler
}

// A sharer is a server. Its clock is the service that a job present throughout
// its busy period would have had.
type sharer struct {
	clock, updated float64
	marks          []mark // a binary heap
}

// A mark is the reading of a server's clock at which a seat's quota is spent.
type mark struct {
	clock float64
	seat  int32
}

// sharerRoom is the marks that a server has room for before it allocates.
const sharerRoom = 4

func newQuotas(c *cluster, p Params) *quotas {
	q := &quotas{cluster: c, sharers: make([]sharer, p.Servers), sizes: c.Sampler("service", p.Service)}
	q.runsOut.Grow(p.Servers)
	room := make([]mark, p.Servers*sharerRoom)
	for i := range q.sharers {
		q.sharers[i].marks = room[i*sharerRoom:][:0:sharerRoom]
	}
	q.onSpent = q.spent
	return q
}

// current returns a server, with its clock brought up to now.
func (q *quotas) current(server int32) *sharer {
	s, now := &q.sharers[server], q.Engine.Now()
	if len(s.marks) == 0 {
		s.clock = 0 // a small clock keeps the digits of a small quota
	} else {
		s.clock += (now - s.updated) / float64(len(s.marks))
	}
	s.updated = now
	return s
}

func (q *quotas) admit(job int) {
	seats, rate := q.seatsOf(job), 0.0
	for i := range seats {
		s := q.current(seats[i].server)
		seats[i].place = int32(len(s.marks))
		s.marks = append(s.marks, mark{seat: int32(job*q.degree + i)})
		rate += 1 / float64(len(s.marks))
		q.crossed(len(s.marks), +1)
	}
	time := q.sizes.Next() / rate
	for i := range seats {
		q.deal(seats[i], time)
		q.await(seats[i].server)
	}
	q.awaitFirst()
}

// deal gives a seat what it would serve in the given time, and reports whether that
// changes its server's first mark.
func (q *quotas) deal(to seat, time float64) (first bool) {
	s := &q.sharers[to.server]
	id := s.marks[to.place].seat
	q.settle(s.marks, int(to.place), mark{s.clock + time/float64(len(s.marks)), id})
	return to.place == 0 || s.marks[0].seat == id
}

// await updates the tournament for a server whose clock is current.
func (q *quotas) await(server int32) {
	s, due := &q.sharers[server], never
	if len(s.marks) > 0 {
		due = q.Engine.Now() + max(0, s.marks[0].clock-s.clock)*float64(len(s.marks))
	}
	q.runsOut.Set(int(server), due)
}

// awaitFirst schedules the end of the first quota to run out, unless an arrival comes before it.
func (q *quotas) awaitFirst() {
	if server, due := q.runsOut.Min(); due < q.nextArrival {
		q.Engine.At(due, q.onSpent, server)
	}
}

func (q *quotas) expect(servers []int32) {
	if len(q.sharers) >= uncached {
		for _, server := range servers {
			q.touched += q.sharers[server].marks[:1][0].seat
		}
	}
}

// spent handles the first seat of a server, whose quota has run out.
func (q *quotas) spent(server int) {
	job := int(q.sharers[server].marks[0].seat / int32(q.degree))
	var work, rate float64
	for _, seat := range q.seatsOf(job) {
		s := q.current(seat.server)
		rate += 1 / float64(len(s.marks))
		if int(seat.server) != server {
			work += max(0, s.marks[seat.place].clock-s.clock)
		}
	}
	q.Spend(int64(q.degree / 4))
	if time := work / rate; time > q.Engine.Now()*0x1p-50 { // less is the rounding of the time
		for _, seat := range q.seatsOf(job) {
			if q.deal(seat, time) {
				q.await(seat.server)
			}
		}
		q.awaitFirst()
		return
	}
	for _, seat := range q.seatsOf(job) {
		s := &q.sharers[seat.server]
		q.crossed(len(s.marks), -1)
		last := s.marks[len(s.marks)-1]
		s.marks = s.marks[:len(s.marks)-1]
		if int(seat.place) < len(s.marks) {
			q.settle(s.marks, int(seat.place), last)
		}
		q.await(seat.server)
	}
	q.depart(job)
	q.awaitFirst()
}

// settle puts x into the hole at index i of a heap, moving the hole up or down as
// needed. The places live in the seats: a store.Heap at each server would keep an
// index as long as all the seats.
func (q *quotas) settle(heap []mark, i int, x mark) {
	put := func(i int, x mark) { heap[i], q.seats[x.seat].place = x, int32(i) }
	for ; i > 0 && x.clock < heap[(i-1)/2].clock; i = (i - 1) / 2 {
		put(i, heap[(i-1)/2])
	}
	for c := 2*i + 1; c < len(heap); i, c = c, 2*c+1 {
		if c+1 < len(heap) && heap[c+1].clock < heap[c].clock {
			c++
		}
		if heap[c].clock >= x.clock {
			break
		}
		put(i, heap[c])
	}
	put(i, x)
}
