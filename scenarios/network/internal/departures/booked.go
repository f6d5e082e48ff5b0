// Package departures knows when the jobs at one copy of a station will leave, where that needs no event for each.
// Its caller keeps one timer for the first to leave.
package departures

import (
	"math"
	"slices"
)

type departure[Job any] struct {
	time float64
	job  Job
}

// Booked holds the jobs of an FCFS queue in the order in which they will leave.
// With c servers, the next to come starts at the c-th latest of their departures.
type Booked[Job any] struct {
	Free    float64 // when a server is next free
	Servers int     // 0 at a delay, which keeps no departures
	Timer   int

	// Before first the list has departures that are past, and at next one that never comes. So an idle server needs no branch.
	// It starts with one at time 0, which no job overtakes even by rounding.
	list        []departure[Job]
	first, next int
}

// NewBooked returns an empty queue.
func NewBooked[Job any](servers, timer int) Booked[Job] {
	return Booked[Job]{Servers: servers, Timer: timer, list: make([]departure[Job], servers+3), first: servers + 1, next: servers + 1}
}

// HasRoom reports whether a job can be added with the list as it is.
func (q *Booked[Job]) HasRoom() bool { return q.next+1 < len(q.list) }

// makeRoom drops the past departures that no server needs, and keeps most of the list free.
func (q *Booked[Job]) makeRoom() {
	kept := min(q.first, q.next-q.Servers)
	q.first, q.next = 1+q.first-kept, 1+copy(q.list[1:], q.list[kept:q.next])
	if len(q.list) < 2*q.next+64 {
		q.list = slices.Concat(q.list, q.list)
	}
}

// Append is Insert for one server, in a list that has room. It leaves Free to the caller.
func (q *Booked[Job]) Append(job Job, end float64) (first float64) {
	list, i := q.list, q.next
	list[i+1].time, list[i] = math.Inf(1), departure[Job]{end, job}
	q.next++
	return list[q.first].time
}

// Insert adds a job's departure in its place, and returns the time of the first.
func (q *Booked[Job]) Insert(job Job, end float64) (first float64) {
	if !q.HasRoom() {
		q.makeRoom()
	}
	list, i := q.list, q.next
	for list[i+1].time = math.Inf(1); list[i-1].time > end; i-- { // it overtakes a job on another server
		list[i] = list[i-1]
	}
	list[i] = departure[Job]{end, job}
	q.next++
	q.Free = list[q.next-q.Servers].time
	return list[q.first].time
}

// Forget takes out all the jobs, which still keep their servers until they leave.
func (q *Booked[Job]) Forget() { q.first = q.next }

// Remove takes out the first job, and returns it with the times at which it and the next leave.
func (q *Booked[Job]) Remove() (job Job, end, next float64) {
	list, i := q.list, q.first
	q.first++
	return list[i].job, list[i].time, list[i+1].time
}
