// Package departures knows when the jobs at one copy of a station will leave, where that needs no event for each.
// A job is a number, and its caller keeps one timer for the first to leave.
package departures

import (
	"math"
	"math/bits"
	"slices"
)

type departure struct {
	time float64
	job  int
}

// Booked holds the jobs of an FCFS queue in the order in which they will leave.
// With c servers, the next to come starts at the c-th latest of their departures.
type Booked struct {
	Free    float64 // when a server is next free
	Servers uint    // 0 at a delay, which keeps no departures
	Timer   int

	// The ring is as long as a power of two. Before first it has departures that are past,
	// and at next one that never comes. So an idle server needs no branch.
	ring        []departure
	first, next uint
}

// NewBooked returns an empty queue.
func NewBooked(servers, timer int) Booked {
	return Booked{Servers: uint(servers), Timer: timer, ring: make([]departure, 2<<bits.Len(uint(servers)))}
}

// HasRoom reports whether a job can be added without growing the ring.
func (q *Booked) HasRoom() bool { return q.next-q.first+1 < uint(len(q.ring)) }

// Append is Insert for one server, in a ring that has room. It leaves Free to the caller.
func (q *Booked) Append(job int, end float64) (first float64) {
	ring, mask := q.ring, uint(len(q.ring)-1)
	ring[q.next&mask] = departure{end, job}
	q.next++
	ring[q.next&mask].time = math.Inf(1)
	return ring[q.first&mask].time
}

// Insert adds a job's departure in its place, and returns the time of the first.
func (q *Booked) Insert(job int, end float64) (first float64) {
	if !q.HasRoom() {
		q.ring = slices.Concat(q.ring, q.ring) // each departure is then at both the places that its number may have
	}
	ring, mask, i := q.ring, uint(len(q.ring)-1), q.next
	for ; ring[(i-1)&mask].time > end; i-- { // it overtakes a job on another server
		ring[i&mask] = ring[(i-1)&mask]
	}
	ring[i&mask] = departure{end, job}
	q.next++
	ring[q.next&mask].time = math.Inf(1)
	q.Free = ring[(q.next-q.Servers)&mask].time
	return ring[q.first&mask].time
}

// Forget takes out all the jobs, which still keep their servers until they leave.
func (q *Booked) Forget() { q.first = q.next }

// Remove takes out the first job, and returns it with the times at which it and the next leave.
func (q *Booked) Remove() (job int, end, next float64) {
	ring, mask := q.ring, uint(len(q.ring)-1)
	d := ring[q.first&mask]
	q.first++
	return d.job, d.time, ring[q.first&mask].time
}
