package parallel

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
)

// A diary holds the time at which each server's first quota runs out.
//
// Most such times are changed before they come. So the engine is told only of those
// within a short window, which a scan of the diary refills. A window lasts for a
// number of events in proportion to the servers, so the scan costs O(1) an event,
// and it keeps the engine's heap small enough for the cache.
type diary struct {
	due               []float64 // by server; +Inf while it is idle
	window, windowEnd float64
	soon              []int32 // the servers that the last scan found
	onSpent, onScan   engine.Handler
}

// windowsPerRound is how many windows pass while each server gains one job.
const windowsPerRound = 128

func (q *quotas) startDiary(p Params) {
	arrivals := max(16, float64(p.Servers)/float64(p.Degree)/windowsPerRound) // in one window
	q.diary = diary{due: make([]float64, p.Servers), window: arrivals / p.arrivalRate(), onSpent: q.spent, onScan: q.scan}
	for i := range q.due {
		q.due[i] = math.Inf(1)
	}
	q.scan(0)
}

// await updates the diary for a server whose clock is current.
func (q *quotas) await(server int32) {
	s, due := &q.sharers[server], math.Inf(1)
	if len(s.marks) > 0 {
		due = q.Engine.Now() + max(0, s.marks[0].clock-s.clock)*float64(len(s.marks))
	}
	q.Engine.Cancel(s.next)
	if q.due[server], s.next = due, (engine.Event{}); due < q.windowEnd {
		s.next = q.Engine.At(due, q.onSpent, int(server))
	}
}

// scan opens the next window.
func (q *quotas) scan(int) {
	end, soon := q.Engine.Now()+q.window, q.soon[:0]
	for server, due := range q.due {
		if due < end {
			soon = append(soon, int32(server))
		}
	}
	if q.windowEnd, q.soon = end, soon; len(q.due) >= uncached {
		q.readAhead(soon)
	}
	for _, server := range soon {
		q.sharers[server].next = q.Engine.At(q.due[server], q.onSpent, int(server))
	}
	q.Engine.At(end, q.onScan, 0)
}

// readAhead brings into the cache what the events of some servers will touch.
func (q *quotas) readAhead(servers []int32) {
	q.expect(servers)
	for _, server := range servers {
		for _, seat := range q.seatsOf(q.first(server)) {
			q.touched += q.sharers[seat.server].marks[0].seat
		}
	}
}

func (q *quotas) expect(servers []int32) {
	if len(q.sharers) >= uncached {
		for _, server := range servers {
			q.touched += q.sharers[server].marks[:1][0].seat
		}
	}
}
