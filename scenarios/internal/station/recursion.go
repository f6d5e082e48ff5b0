package station

import "math"

// Block is how many jobs a recursion handles at a time: enough to spread the cost
// of calls, and few enough for its arrays to stay in the first-level cache.
const Block = 256

// A Schedule gives the start times of FCFS jobs without events. A job starts when
// it has arrived, the job before it has started, and enough servers are free.
type Schedule struct {
	arrival, start float64 // of the latest job
	free           int64
	holds          []hold // a min-heap by end; those that are over leave lazily
}

// A hold is servers that a job has taken until its end.
type hold struct {
	end     uint64 // the bits of a time, which order as it does
	servers int64
}

// NewSchedule returns the schedule of an empty pool of servers.
func NewSchedule(servers int64) *Schedule { return &Schedule{free: servers} }

// Now returns the time of the latest arrival.
func (s *Schedule) Now() float64 { return s.arrival }

// Wait returns the wait of the latest job.
func (s *Schedule) Wait() float64 { return s.start - s.arrival }

// later is max for times. The built-in one minds NaN and -0, and takes twice as long.
func later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// Single schedules jobs on one server, by Lindley's recursion. It turns their
// interarrival times into waits, and their sizes into response times.
func (s *Schedule) Single(gaps, sizes []float64) {
	if s.holds == nil {
		s.holds = make([]hold, 1)
	}
	arrival, start, end := s.arrival, s.start, math.Float64frombits(s.holds[0].end)
	sizes = sizes[:len(gaps)]
	for i, gap := range gaps {
		arrival += gap
		start = later(arrival, end)
		end = start + sizes[i]
		gaps[i] = start - arrival
		sizes[i] += gaps[i]
	}
	s.arrival, s.start, s.holds[0].end = arrival, start, math.Float64bits(end)
}

// lazyHolds is the size up to which finished holds stay until their servers are
// needed, which saves an unpredictable branch.
const lazyHolds = 16

// Next schedules one job that needs some of the servers, and returns its wait.
func (s *Schedule) Next(gap, size float64, need int64) float64 {
	s.arrival += gap
	start := max(math.Float64bits(s.arrival), math.Float64bits(s.start))
	vacant := false // the root has been released, and is yet to be replaced
	for s.free < need || !vacant && len(s.holds) > lazyHolds && s.holds[0].end <= start {
		if vacant {
			last := len(s.holds) - 1
			sink(s.holds[:last], s.holds[last])
			s.holds = s.holds[:last]
		}
		start, vacant = max(start, s.holds[0].end), true
		s.free += s.holds[0].servers
	}
	s.start = math.Float64frombits(start)
	s.free -= need
	if x := (hold{math.Float64bits(s.start + size), need}); vacant {
		sink(s.holds, x)
	} else {
		s.holds = append(s.holds, x)
		rise(s.holds)
	}
	return s.start - s.arrival
}

// sink replaces the root of h by x.
func sink(h []hold, x hold) {
	i := 0
	for c := 1; c < len(h); i, c = c, 2*c+1 {
		if c+1 < len(h) {
			c += int((h[c+1].end - h[c].end) >> 63) // 1 if the right child is earlier
		}
		if x.end <= h[c].end {
			break
		}
		h[i] = h[c]
	}
	h[i] = x
}

// rise moves the last of h up to its place.
func rise(h []hold) {
	i := len(h) - 1
	x := h[i]
	for ; i > 0 && x.end < h[(i-1)/2].end; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = x
}
