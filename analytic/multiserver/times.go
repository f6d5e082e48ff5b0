package multiserver

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// starts returns, for each class, the weights that turn the density of the head's
// age into the density of that class's wait. A job starts when a departure
// unblocks it, or at once on becoming head.
func (st *steady) starts() [][]float64 {
	weights := make([][]float64, len(st.classes))
	fits := make([]float64, len(st.kept))
	for h, c := range st.classes {
		for i, m := range st.kept {
			if fits[i] = 0; c.Need <= m.free {
				fits[i] = 1
			}
		}
		weights[h] = markov.MulVec(st.clears, fits)
	}
	for i, m := range st.kept {
		st.whileBlocked(m, func(h, _ int, rate float64) {
			if h != stillBlocked {
				weights[h][i] += rate / st.classes[h].Share / st.arrivalRate
			}
		})
	}
	return weights
}

// tails tabulates the tails of each class's wait and response time, in turn. It
// follows the age of the head, and then one stage of service for each class.
func (st *steady) tails(ctx context.Context, starts [][]float64, rounds markov.Rounds) ([]markov.Curve, error) {
	n, size := len(st.kept), len(st.kept)+len(st.classes)
	rates, initial := mat.NewDense(size, size, nil), make([]float64, size)
	k, _ := st.ageing()
	rates.Copy(k)
	// The mass is the density over the arrival rate, which keeps all rates of one order.
	floats.ScaleTo(initial[:n], 1/st.arrivalRate, st.atAgeZero)
	var weights [][]float64
	for h, c := range st.classes {
		for i, w := range starts[h] {
			rates.Set(i, n+h, w*st.arrivalRate)
		}
		rates.Set(n+h, n+h, -1/c.Service)
		for i, m := range st.mixes {
			if c.Need <= m.free {
				initial[n+h] += st.noQueue[i]
			}
		}
		waiting, present := make([]float64, size), make([]float64, size)
		floats.ScaleTo(waiting[:n], st.arrivalRate, markov.MulVec(st.integral, starts[h]))
		copy(present, waiting)
		present[n+h] = 1
		weights = append(weights, waiting, present)
	}
	return markov.Decay(ctx, initial, rates, weights, rounds)
}

// times returns the times of all jobs and of each class, in the user's unit.
func (st *steady) times(ctx context.Context, rounds markov.Rounds) (all Times, classes []Times, moments Moments, err error) {
	starts := st.starts()
	curves, err := st.tails(ctx, starts, rounds)
	if err != nil {
		return all, nil, moments, err
	}
	unit := st.unit
	var shares []float64
	var waits, responses []queue.Time
	for h, c := range st.classes {
		wait := st.waitMoments(func(k int) float64 { return floats.Dot(st.aged[k], starts[h]) })
		moments.add(c.Share, wait, c.Service*unit)
		mean, m2, service := wait[1], wait[2], c.Service*unit
		t := Times{
			Wait:            queue.Time{Mean: mean, M2: m2, Tail: tail(curves[2*h], unit)},
			Response:        queue.Time{Mean: mean + service, M2: m2 + 2*service*(mean+service), Tail: tail(curves[2*h+1], unit)},
			WaitProbability: min(1, floats.Dot(st.aged[0], starts[h])),
		}
		all.WaitProbability += c.Share * t.WaitProbability
		classes, shares = append(classes, t), append(shares, c.Share)
		waits, responses = append(waits, t.Wait), append(responses, t.Response)
	}
	all.Wait, all.Response = mixture(shares, waits), mixture(shares, responses)
	return all, classes, moments, nil
}

func tail(curve markov.Curve, unit float64) func(float64) float64 {
	return func(t float64) float64 {
		switch {
		case t < 0:
			return 1
		case math.IsNaN(t):
			return t
		}
		return min(1, curve.At(t/unit))
	}
}

func mixture(shares []float64, parts []queue.Time) queue.Time {
	whole := queue.Time{Tail: func(t float64) float64 {
		sum := 0.0
		for i, part := range parts {
			sum += shares[i] * part.Tail(t)
		}
		return min(1, sum)
	}}
	for i, part := range parts {
		whole.Mean += shares[i] * part.Mean
		whole.M2 += shares[i] * part.M2
	}
	return whole
}

// Cantelli bounds P(response time > deadline) by its first two moments. The
// deadline must be above the mean.
func (t Times) Cantelli(deadline float64) (float64, error) {
	mean := t.Response.Mean
	if !(deadline > mean) {
		return 0, fmt.Errorf("%w: Cantelli's bound needs a deadline above the mean response time %.6g",
			analytic.ErrNotApplicable, mean)
	}
	variance := t.Response.M2 - mean*mean
	return variance / (variance + (deadline-mean)*(deadline-mean)), nil
}

// Markov bounds P(response time > deadline) by the mean alone.
func (t Times) Markov(deadline float64) float64 {
	return t.Response.Mean / max(deadline, t.Response.Mean)
}
