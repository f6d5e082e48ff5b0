package departures

import "math"

// Shared holds the jobs that share some servers. All advance at one rate, so one virtual clock counts
// their work, and a job leaves when that has gained its size.
type Shared struct {
	// Due is when the first job leaves, unless another comes before then.
	Due   float64
	Timer int

	servers               int
	heap                  []departure[int] // by virtual time
	virtual, lag, updated float64
	share                 float64 // of a server, for each job
}

// NewShared returns servers that have no jobs.
func NewShared(servers, timer int) *Shared {
	return &Shared{Due: math.Inf(1), Timer: timer, servers: servers, share: 1}
}

// Lag returns the time that a job would have lost to sharing by now, had it been there from time 0.
func (q *Shared) Lag(now float64) float64 { return q.lag + (now-q.updated)*(1-q.share) }

func (q *Shared) advance(now float64) {
	q.virtual, q.lag, q.updated = q.virtual+(now-q.updated)*q.share, q.Lag(now), now
}

func (q *Shared) repace() {
	sharers, servers := float64(max(len(q.heap), q.servers)), float64(q.servers)
	q.share, q.Due = servers/sharers, math.Inf(1)
	if len(q.heap) > 0 {
		q.Due = q.updated + math.Abs(q.heap[0].time-q.virtual)*(sharers/servers) // it is below 0 only by rounding
	}
}

// Add starts a job, and returns the Lag.
func (q *Shared) Add(now float64, job int, size float64) (lag float64) {
	q.advance(now)
	q.heap = append(q.heap, departure[int]{})
	q.rise(len(q.heap)-1, departure[int]{q.virtual + size, job})
	q.repace()
	return q.lag
}

// Remove takes out the first job when it is due, and returns it with the Lag.
func (q *Shared) Remove() (job int, lag float64) {
	q.advance(q.Due)
	heap, n, hole := q.heap, len(q.heap)-1, 0
	job = heap[0].job
	for child := 1; child < n; child = 2*hole + 1 { // the hole sinks to a leaf, with no branch on the times
		child += int((math.Float64bits(heap[child+1].time) - math.Float64bits(heap[child].time)) >> 63)
		heap[hole], hole = heap[child], child
	}
	if hole < n {
		q.rise(hole, heap[n])
	}
	q.heap = heap[:n]
	q.repace()
	return job, q.lag
}

// rise puts a departure into the hole at index i or above.
func (q *Shared) rise(i int, d departure[int]) {
	for ; i > 0 && d.time < q.heap[(i-1)>>1].time; i = (i - 1) >> 1 {
		q.heap[i] = q.heap[(i-1)>>1]
	}
	q.heap[i] = d
}
