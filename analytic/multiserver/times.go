package multiserver

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// Times are the wait and response time of some of the jobs.
type Times struct {
	Wait, Response  queue.Time
	WaitProbability float64
	Moments         Moments
}

// MaxMoment is the highest order of [Moments].
const MaxMoment = 4

// Moments are the means of the powers of the times, by order.
type Moments struct{ Wait, Response [MaxMoment + 1]float64 }

// addMoments mixes in a class with some share, whose jobs wait and then have exponential service.
// reduced gives the wait's k-th moment over k!, in the pool's unit. The result is in the user's.
func (p *pool) addMoments(m *Moments, share float64, c stage, reduced func(k int) float64) {
	wait, response, scale := 1.0, 0.0, 1.0
	for k := range m.Wait {
		if k > 0 {
			scale *= float64(k) * p.unit
			wait = scale * reduced(k)
		}
		response = wait + float64(k)*c.Service*p.unit*response
		m.Wait[k] += share * wait
		m.Response[k] += share * response
	}
}

// conditional finds the factorial moments of the queue's length, which is the
// head and the Poisson arrivals since its own.
func (st *steady) conditional() (m Moments) {
	for _, c := range st.classes {
		st.addMoments(&m, c.Share, c, func(k int) float64 { return floats.Sum(st.aged[k-1])/st.arrivalRate + floats.Sum(st.aged[k]) })
	}
	return m
}

// starts returns the weights that turn the density of the head's age into the density of one
// class's wait. A job starts when a departure unblocks it, or at once on becoming head.
func (st *steady) starts(class int) []float64 {
	c, fits := st.classes[class], make([]float64, len(st.kept))
	for i, m := range st.kept {
		if c.Need <= m.free {
			fits[i] = 1
		}
	}
	weights := markov.MulVec(st.clears, fits)
	for i, m := range st.kept {
		st.whileBlocked(m, func(started int, _ *mix, rate float64) {
			if started == class {
				weights[i] += rate / c.Share / st.arrivalRate
			}
		})
	}
	return weights
}

// times returns the times of all jobs and of each class, in the user's unit. Their tails are weighted
// sums of a mass that follows the age of the head, and then one stage of service for each class.
func (st *steady) times(ctx context.Context, rounds markov.Rounds) (all Times, classes []Times, err error) {
	n, size := len(st.kept), len(st.kept)+len(st.classes)
	rates, initial := mat.NewDense(size, size, nil), make([]float64, size)
	k, _ := st.ageing()
	rates.Copy(k)
	// The mass is the density over the arrival rate, which keeps all rates of one order.
	floats.ScaleTo(initial[:n], 1/st.arrivalRate, st.atAgeZero)
	// The first of the times is of all jobs. Each has two weights: for the wait, and for the response time.
	times, weights := make([]Times, 1+len(st.classes)), [][]float64{make([]float64, size), make([]float64, size)}
	for h, c := range st.classes {
		starts := st.starts(h)
		for i, w := range starts {
			rates.Set(i, n+h, w*st.arrivalRate)
		}
		rates.Set(n+h, n+h, -1/c.Service)
		for i, m := range st.mixes {
			if c.Need <= m.free {
				initial[n+h] += st.noQueue[i]
			}
		}
		waiting := make([]float64, size)
		floats.ScaleTo(waiting[:n], st.arrivalRate, markov.MulVec(st.integral, starts))
		present := slices.Clone(waiting)
		present[n+h] = 1
		weights = append(weights, waiting, present)
		floats.AddScaled(weights[0], c.Share, waiting)
		floats.AddScaled(weights[1], c.Share, present)
		reduced := func(k int) float64 { return floats.Dot(st.aged[k], starts) }
		st.addMoments(&times[0].Moments, c.Share, c, reduced)
		st.addMoments(&times[1+h].Moments, 1, c, reduced)
	}
	curves, err := markov.Decay(ctx, initial, rates, weights, rounds)
	if err != nil {
		return all, nil, err
	}
	for i := range times {
		t := &times[i]
		t.Wait, t.Response = st.time(t.Moments.Wait[:], curves[2*i]), st.time(t.Moments.Response[:], curves[2*i+1])
		t.WaitProbability = min(1, floats.Dot(initial, weights[2*i]))
	}
	return times[0], times[1:], nil
}

func (p *pool) time(moments []float64, tail markov.Curve) queue.Time {
	return queue.Time{Mean: moments[1], M2: moments[2], Tail: func(t float64) float64 {
		if t < 0 {
			return 1
		}
		return min(1, tail.At(t/p.unit))
	}}
}

// Cantelli bounds P(response time > deadline) by its first two moments. The
// deadline must be above the mean.
func (t Times) Cantelli(deadline float64) (float64, error) {
	mean := t.Response.Mean
	if !(deadline > mean) {
		return 0, analytic.NotApplicable("Cantelli's bound needs a deadline above the mean response time %.6g", mean)
	}
	variance := t.Response.M2 - mean*mean
	return variance / (variance + (deadline-mean)*(deadline-mean)), nil
}

// Markov bounds P(response time > deadline) by the mean alone.
func (t Times) Markov(deadline float64) float64 {
	return t.Response.Mean / max(deadline, t.Response.Mean)
}
