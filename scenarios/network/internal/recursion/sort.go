package recursion

import (
	"cmp"
	"math"
	"slices"
)

// An arrival is the time at which a job of a block reaches a station.
type arrival struct {
	time  float64
	block *block
	job   uint8
}

// A sorter puts arrivals in order of time. Those at one time stay in the order given.
//
// The times are spread about evenly, so dealing them into buckets all but sorts them, at a
// fraction of the cost of a general sort.
type sorter struct {
	due, sorted []arrival
	starts      []int32 // of each bucket in sorted
}

// crowded is the most arrivals in one bucket that are sorted by insertion.
const crowded = 64

// take removes the arrivals before a time from a list, and returns them in order. They
// stay valid until the next call.
func (s *sorter) take(list *[]arrival, before float64) []arrival {
	s.due = s.due[:0]
	later := (*list)[:0]
	first := before
	for _, a := range *list {
		if !(a.time < before) {
			later = append(later, a)
			continue
		}
		s.due = append(s.due, a)
		if a.time < first {
			first = a.time
		}
	}
	*list = later
	if !s.deal(first, before) {
		slices.SortStableFunc(s.due, func(a, b arrival) int { return cmp.Compare(a.time, b.time) })
		return s.due
	}
	sorted := s.sorted
	for i, a := range sorted {
		for ; i > 0 && a.time < sorted[i-1].time; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = a
	}
	return sorted
}

// deal copies the due arrivals, which lie between two times, into sorted by bucket. It
// reports false if they are too crowded for that to help.
func (s *sorter) deal(first, last float64) bool {
	buckets := 2 * len(s.due)
	perTime := float64(buckets) / (last - first)
	if !(perTime <= math.MaxFloat64) {
		return false
	}
	s.starts = append(s.starts[:0], make([]int32, buckets+1)...)
	starts := s.starts
	for _, a := range s.due {
		starts[int((a.time-first)*perTime)]++
	}
	var total, most int32
	for i, count := range starts {
		starts[i] = total
		total += count
		most = max(most, count)
	}
	if most > crowded {
		return false
	}
	s.sorted = append(s.sorted[:0], s.due...)
	for _, a := range s.due {
		start := &starts[int((a.time-first)*perTime)]
		s.sorted[*start] = a
		*start++
	}
	return true
}
