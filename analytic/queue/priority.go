package queue

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Class is one Poisson stream of jobs into a [Priority] queue.
type Class struct {
	ArrivalRate float64 // of batches
	Batch       Moments // of the jobs in an arrival; the zero value means one
	Service     Moments
	Level       int // lower is served first
}

func (c Class) batch() Moments {
	if c.Batch.Mean == 0 {
		return Moments{Mean: 1, M2: 1}
	}
	return c.Batch
}

func (c Class) jobRate() float64 { return c.ArrivalRate * c.batch().Mean }

// ahead returns the mean number of a job's own batch that go before it.
func (c Class) ahead() float64 { return (c.batch().M2/c.batch().Mean - 1) / 2 }

// Priority is a queue that serves its classes by level, and each level in order of
// arrival. With one level it is FCFS.
type Priority struct {
	Classes    []Class
	Preemptive bool // whether a better level interrupts service, which later resumes
}

// MGc gives the means of each class by the approximation of Bondi and Buzen, which is exact on one server,
// or if jobs arrive one at a time and all have the same exponential service. Cobham's argument gives
// the waits on one server that is as fast as all of them. Each queue is then shortened by how much
// less often several servers are all busy. A wait includes the time spent preempted.
func (q Priority) MGc(servers int) ([]Result, error) {
	if err := q.check(servers); err != nil {
		return nil, err
	}
	c, waits := float64(servers), make([]float64, len(q.Classes))
	for i, class := range q.Classes {
		better, asGood := q.loads(class.Level, c)
		// The work that an arrival finds, and must wait for, is residual/(1 − asGood).
		mean, residual := class.Service.Mean/c, 0.0
		for _, other := range q.Classes {
			if other.Level <= class.Level || !q.Preemptive {
				residual += other.jobRate() * other.Service.M2 / 2
			}
			if other.Level <= class.Level {
				residual += other.jobRate() * other.ahead() * other.Service.Mean * other.Service.Mean
			}
		}
		if waits[i] = (residual/(c*c)/(1-asGood) + class.ahead()*mean) / (1 - better); q.Preemptive {
			waits[i] += mean * better / (1 - better)
		}
	}
	crowding := func(load float64) float64 { return ErlangC(servers, load*c) / load }
	results := make([]Result, len(q.Classes))
	for i, class := range q.Classes {
		better, asGood := q.loads(class.Level, c)
		if !q.Preemptive {
			_, asGood = q.loads(math.MaxInt, c)
		}
		wait := waits[i] * crowding(asGood)
		// Under preemption the best levels, down to any one, are a queue of their own. What a level adds to its length is that level's.
		if q.Preemptive && servers > 1 && better > 0 && asGood > better {
			rise := (crowding(asGood) - crowding(better)) / (asGood - better) * class.Service.Mean / c
			for j, other := range q.Classes {
				if other.Level < class.Level {
					wait += rise * other.jobRate() * waits[j]
				}
			}
		}
		results[i] = fromMeanWait(class.jobRate(), servers, class.Service.Mean, wait)
	}
	return results, nil
}

// loads returns the load on each server of the levels above one, without it and with it.
func (q Priority) loads(level int, servers float64) (better, asGood float64) {
	for _, c := range q.Classes {
		if c.Level < level {
			better += c.jobRate() * c.Service.Mean
		}
		if c.Level <= level {
			asGood += c.jobRate() * c.Service.Mean
		}
	}
	return better / servers, asGood / servers
}

func (q Priority) check(servers int) error {
	var rate, load float64
	for _, c := range q.Classes {
		if err := check(c.ArrivalRate, c.Service.Mean, servers); err != nil {
			return err
		}
		for _, m := range [...]Moments{c.Service, c.batch()} {
			if !(m.M2 >= m.Mean*m.Mean*(1-1e-9)) || c.batch().Mean < 1 {
				return analytic.Invalid("a class needs two moments about 0 of its service, and batches of 1 or more")
			}
		}
		rate += c.jobRate()
		load += c.jobRate() * c.Service.Mean
	}
	return checkStable(rate, load/rate, servers)
}
