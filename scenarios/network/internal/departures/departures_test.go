package departures

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The model gives each job to the server that is free first.
func TestBookedJobsStartWhenAServerIsFreeAndLeaveInOrder(t *testing.T) {
	for _, servers := range []int{1, 2, 7} {
		random, q, free := rand.New(rand.NewPCG(1, 2)), NewBooked[int](servers, 0), make([]float64, servers)
		var ends []float64
		now, first := 0.0, math.Inf(1)
		for job := range 2000 {
			for now += random.ExpFloat64(); first < now; {
				left, end, next := q.Remove()
				if ends[left] != first || end != first || next < first {
					t.Fatalf("%d servers: job %d leaves at %v, and not at %v", servers, left, first, ends[left])
				}
				first = next
			}
			if slices.Sort(free); max(now, q.Free) != max(now, free[0]) {
				t.Fatalf("%d servers: job %d starts at %v, and not at %v", servers, job, q.Free, free[0])
			}
			free[0] = max(now, free[0]) + random.ExpFloat64()*0.98*float64(servers)
			ends, first = append(ends, free[0]), q.Insert(job, free[0])
		}
	}
}

// Rounding can end a job of no size just before the one that it follows.
func TestAJobMayOvertakeAllThatAreThere(t *testing.T) {
	q := NewBooked[int](1, 0)
	for job := range 300 {
		if end := 1 - float64(job)*0x1p-53; q.Insert(job, end) != end {
			t.Fatalf("job %d is not the first to leave", job)
		}
	}
}

// The model takes each step's service from the work that every job has left.
func TestSharedJobsLeaveWhenTheirWorkIsDone(t *testing.T) {
	const servers = 3
	random, q := rand.New(rand.NewPCG(1, 2)), NewShared(servers, 0)
	left, size, began, lags := map[int]float64{}, map[int]float64{}, map[int]float64{}, map[int]float64{}
	now, arrival := 0.0, 1.0
	for job := 0; job < 2000; {
		next := min(arrival, q.Due)
		for other := range left {
			left[other] -= (next - now) * min(1, servers/float64(len(left)))
		}
		if now = next; now == arrival {
			size[job], began[job] = 2.9*random.ExpFloat64(), now
			left[job], lags[job] = size[job], q.Add(now, job, size[job])
			job, arrival = job+1, now+random.ExpFloat64()
			continue
		}
		done, lag := q.Remove()
		if wait := now - began[done] - size[done]; math.Abs(left[done]) > 1e-9 || math.Abs(lag-lags[done]-wait) > 1e-9 {
			t.Fatalf("job %d leaves with %v to do, and has lost %v of %v", done, left[done], lag-lags[done], wait)
		}
		delete(left, done)
	}
}
