package queue

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Moments are the first three moments of a service time, about 0. One that does
// not exist is +Inf. One left at 0 is unknown, and so is what depends on it.
type Moments struct{ Mean, M2, M3 float64 }

// checked returns the moments with NaN for the unknown ones.
func (m Moments) checked() (Moments, error) {
	if m.M2 == 0 {
		m.M2 = math.NaN()
	}
	if math.IsInf(m.M2, 1) {
		m.M3 = m.M2
	} else if m.M3 == 0 {
		m.M3 = math.NaN()
	}
	if m.M2 < m.Mean*m.Mean*(1-1e-9) || m.M3 < m.M2/m.Mean*m.M2*(1-1e-9) {
		return m, analytic.Invalid("no service time has the moments %g, %g and %g; give them about 0, not about the mean",
			m.Mean, m.M2, m.M3)
	}
	return m, nil
}

// MG1 is the queue with Poisson arrivals, any service times and one server.
type MG1 struct {
	ArrivalRate float64
	Service     Moments
}

// Solve gives two exact moments under FCFS, by Pollaczek-Khinchine and Takács.
func (q MG1) Solve() (Result, error) { return q.solve(1) }

// LCFS gives two exact moments under last come, first served without
// preemption. The means are those of FCFS; the wait's second moment is larger
// by a factor 1/(1 − ρ).
func (q MG1) LCFS() (Result, error) { return q.solve(1 / (1 - q.ArrivalRate*q.Service.Mean)) }

// RandomOrder gives two exact moments when the next job is taken at random. The
// means are those of FCFS; the wait's second moment is larger by a factor 1/(1 − ρ/2).
func (q MG1) RandomOrder() (Result, error) { return q.solve(1 / (1 - q.ArrivalRate*q.Service.Mean/2)) }

// Breakdowns gives the exact means under FCFS when the server, busy or idle, fails
// after exponential times of mean every. A job resumes once the repair is over.
// This is model A of Avi-Itzhak and Naor.
func (q MG1) Breakdowns(every float64, repair Moments) (Result, error) {
	if !(every > 0 && repair.Mean > 0) {
		return Result{}, analytic.Invalid("the times to failure and of repair must be positive")
	}
	// A job's completion time is its service, with the repairs that interrupt it.
	stretch := 1 + repair.Mean/every
	completion := Moments{
		Mean: q.Service.Mean * stretch,
		M2:   q.Service.M2*stretch*stretch + q.Service.Mean/every*repair.M2,
	}
	r, err := MG1{q.ArrivalRate, completion}.Solve()
	if err != nil {
		return Result{}, err
	}
	repairLeft := repair.M2 / (2 * (every + repair.Mean))
	return fromMeanWait(q.ArrivalRate, 1, q.Service.Mean, r.Response.Mean+repairLeft-q.Service.Mean), nil
}

func (q MG1) solve(spread float64) (Result, error) {
	if err := checkStable(q.ArrivalRate, q.Service.Mean, 1); err != nil {
		return Result{}, err
	}
	service, err := q.Service.checked()
	if err != nil {
		return Result{}, err
	}
	load := q.ArrivalRate * service.Mean
	mean := q.ArrivalRate * service.M2 / (2 * (1 - load))
	m2 := 2*mean*mean + q.ArrivalRate*service.M3/(3*(1-load))
	r := fromWait(q.ArrivalRate, 1, service, Time{Mean: mean, M2: spread * m2})
	r.WaitProbability = load
	return r, nil
}

// PS gives the exact means under processor sharing, which depend on the mean
// service time alone. The wait is the response time less the service time.
func (q MG1) PS() (Result, error) {
	if err := checkStable(q.ArrivalRate, q.Service.Mean, 1); err != nil {
		return Result{}, err
	}
	load := q.ArrivalRate * q.Service.Mean
	return fromMeanWait(q.ArrivalRate, 1, q.Service.Mean, q.Service.Mean*load/(1-load)), nil
}

// SRPT gives the means under shortest remaining processing time, by the formula
// of Schrage and Miller, to about six digits. The service time S is given by its
// mean and tail(x) = P(S > x), and may have atoms. The wait is the response time
// less the service time, so it includes the time spent preempted.
func (q MG1) SRPT(tail func(x float64) float64) (Result, error) {
	var previous float64
	return q.bySize(tail, func(s sizeClass) float64 {
		preempted := (s.larger + s.share) * (s.size - previous) * s.busy / s.idle
		previous = s.size
		return s.share*s.untilStart(s.m2+s.size*s.size*s.larger) + preempted
	})
}

// ShortestFirst is SRPT for a queue that goes by a job's whole service time, and serves equal
// ones in order of arrival. Without preemption this is Phipps's formula, which needs M2.
func (q MG1) ShortestFirst(tail func(x float64) float64, preemptive bool) (Result, error) {
	service, err := q.Service.checked()
	if err != nil {
		return Result{}, err
	}
	return q.bySize(tail, func(s sizeClass) float64 {
		if preemptive {
			return s.share * (s.untilStart(s.m2) + s.size*s.busy/s.idle)
		}
		return s.share * s.untilStart(service.M2/service.Mean/service.Mean)
	})
}

// A sizeClass is the jobs of one size, in a queue whose mean service time is 1.
type sizeClass struct {
	atom
	load            float64 // of all jobs
	busy            float64 // the load of smaller jobs
	idle, idleAfter float64 // 1 less that, and less the load of these too
	larger          float64 // the share of larger jobs
	m2              float64 // the part of the second moment that comes from these and smaller ones
}

// untilStart returns the wait for service, behind work that has some second moment.
func (s sizeClass) untilStart(m2 float64) float64 { return s.load * m2 / (2 * s.idle * s.idleAfter) }

// bySize adds up each size's part of the mean wait, from the smallest.
func (q MG1) bySize(tail func(x float64) float64, part func(sizeClass) float64) (Result, error) {
	mean := q.Service.Mean
	if err := checkStable(q.ArrivalRate, mean, 1); err != nil {
		return Result{}, err
	}
	sizes, err := discretise(func(x float64) float64 { return tail(x * mean) })
	if err != nil {
		return Result{}, err
	}
	// Going down the sizes gives the idle share, which a sum from below would find by subtraction.
	load := q.ArrivalRate * mean
	idle, larger := make([]float64, len(sizes)+1), make([]float64, len(sizes)+1)
	idle[len(sizes)] = 1 - load
	for k := len(sizes) - 1; k >= 0; k-- {
		idle[k] = idle[k+1] + load*sizes[k].share*sizes[k].size
		larger[k] = larger[k+1] + sizes[k].share
	}
	var wait, m2, busy float64
	for k, s := range sizes {
		m2 += s.share * s.size * s.size
		wait += part(sizeClass{s, load, busy, idle[k], idle[k+1], larger[k+1], m2})
		busy += load * s.share * s.size
	}
	return fromMeanWait(q.ArrivalRate, 1, mean, wait*mean), nil
}

// discretise turns the tail of a time of mean 1 into atoms, in rising order. It
// halves each cell until moving its mass to the middle cannot matter, so it
// finds jumps and narrow peaks wherever they are.
func discretise(tail func(float64) float64) (atoms Atoms, err error) {
	const maxAtoms = 5_000_000
	var split func(lo, hi, above, beyond float64)
	split = func(lo, hi, above, beyond float64) {
		share, mid := above-beyond, (lo+hi)/2
		if !(share > 0) || len(atoms) > maxAtoms {
			return
		}
		if share*(hi-lo) < 1e-9 && (hi-lo < hi/64 || share*hi < 1e-13) {
			atoms = append(atoms, atom{mid, share})
			return
		}
		at := tail(mid)
		split(lo, mid, above, at)
		split(mid, hi, at, beyond)
	}
	for lo, hi, above := 0.0, 1.0, 1.0; above > 0 && hi < 1e150; lo, hi = hi, 2*hi {
		beyond := tail(hi)
		split(lo, hi, above, beyond)
		above = beyond
	}
	mean := atoms.mean()
	if !(math.Abs(mean-1) < 1e-5) {
		return nil, analytic.NotApplicable("the tail of the service time sums to %.6g of its mean, "+
			"so it is too heavy to integrate or is not that of this mean", mean)
	}
	for k := range atoms {
		atoms[k].size /= mean
	}
	return atoms, nil
}

// These bound [MG1.JobsDistribution], whose work grows with the square of the first, and with their product.
const maxEmbeddedStates, maxServiceAtoms = 3000, 20_000

// JobsDistribution returns the probability of each number of jobs in the system, from 0 up, under any order of
// service that neither preempts nor looks at sizes. The list ends once less than 1e-6 is left, or after 3000
// values. It is nil if the atoms of the service time are too many, or miss its mean, as with a very heavy tail.
func (q MG1) JobsDistribution(service Atoms) []float64 {
	if len(service) > maxServiceAtoms || !(math.Abs(service.mean()/q.Service.Mean-1) < 1e-7) {
		return nil
	}
	var more []float64 // more[k] is the chance of more than k arrivals during one service
	none, _ := service.Transform(q.ArrivalRate)
	p := []float64{1 - q.ArrivalRate*q.Service.Mean}
	for left := 1 - p[0]; left > 1e-6 && len(p) < maxEmbeddedStates; left -= p[len(p)-1] {
		n, chance := len(p), 0.0
		for _, a := range service {
			if n == 1 || more[n-2] > 1e-18 {
				chance += a.share * mathext.GammaIncReg(float64(n), q.ArrivalRate*a.size)
			}
		}
		more = append(more, chance)
		// Departures cross down from n as often as up from below it.
		up := p[0] * more[n-1]
		for i := 1; i < n; i++ {
			up += p[i] * more[n-i]
		}
		p = append(p, up/none)
	}
	return p
}
