package recursion

import (
	"math/bits"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
)

// A block is a run of jobs, in the order in which they enter.
type block struct {
	visits   []visitList // by stage
	unserved int         // of those
	measured int         // jobs

	// Of each job: when it enters, how long after the one before, and when it
	// reaches its next station.
	entry, gap, clock [station.Block]float64
	wait, response    [station.Block]float64

	work []workColumn // by backlog of the control
}

// A visitList holds the visits of a block's jobs to one station, in the order of the jobs.
type visitList struct {
	count    int
	measured int
	of       [station.Block]uint8 // each job's visit, if it makes one

	job                  []uint8
	way                  []int
	size, wait, response []float64
	found                []float64 // the unfinished work at the station
}

// list makes room for the visits of a set of jobs.
func (v *visitList) list(jobs *jobSet) {
	v.count, v.measured = jobs.len(), 0
	if v.count > len(v.job) {
		room := min(station.Block, 2*v.count)
		v.job, v.way = make([]uint8, room), make([]int, room)
		v.size, v.wait = make([]float64, room), make([]float64, room)
		v.response, v.found = make([]float64, room), make([]float64, room)
	}
	if v.count == station.Block {
		v.of = everyJob
		copy(v.job, everyJob[:])
	} else {
		i := 0
		for job := range jobs.all {
			v.of[job], v.job[i] = uint8(i), job
			i++
		}
	}
}

// A jobSet has a bit for each job of a block, whose numbers fit a byte.
type jobSet [station.Block / 64]uint64

var everyJob, fullSet = func() (list [station.Block]uint8, set jobSet) {
	for job := range list {
		list[job] = uint8(job)
		set.add(uint8(job))
	}
	return list, set
}()

func (s *jobSet) add(job uint8) { s[job/64] |= 1 << (job % 64) }

func (s *jobSet) addAll(other *jobSet) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s *jobSet) len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// all yields the jobs in rising order.
func (s *jobSet) all(yield func(job uint8) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(uint8(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
