package collect

import "github.com/sojourn-sim/sojourn/sim/internal/vector"

// A Tally is the distribution of non-negative observations, such as response times.
type Tally struct {
	// Limit is the value that Exceeding counts observations above. Set it first.
	Limit float64

	sums      vector.Tally
	histogram Histogram
	lost      int64
	parts     *parts

	// Observations wait here, so that Add inlines and AddAll's loop does the work.
	held   uint
	recent [256]float64
}

// Add records one observation.
func (t *Tally) Add(x float64) {
	t.recent[t.held%uint(len(t.recent))] = x
	if t.held++; t.held == uint(len(t.recent)) {
		t.flush()
	}
}

//go:noinline
func (t *Tally) flush() {
	held := t.held
	t.held = 0
	t.AddAll(t.recent[:held])
}

// AddAll records many observations. It gives the same totals as a call of Add for each.
func (t *Tally) AddAll(xs []float64) {
	if t.held > 0 {
		t.flush()
	}
	h := &t.histogram
	h.Count += int64(len(xs))
	for len(xs) > 0 {
		xs = t.sums.Add(xs, t.Limit, h.First, h.Buckets)
		if len(xs) > 0 {
			h.makeRoom(xs[0])
		}
	}
}

// Total implements [Collector].
func (t *Tally) Total(float64) Total {
	t.flush()
	return Total{Average, t.sums.Sum(), t.sums.Squares(), float64(t.histogram.Count)}
}

// Reset implements [Collector].
func (t *Tally) Reset(float64) {
	t.held, t.sums, t.histogram.Count, t.lost = 0, vector.Tally{}, 0, 0
	clear(t.histogram.Buckets)
}

// AddTo implements [Distribution].
func (t *Tally) AddTo(h *Histogram) {
	t.flush()
	h.Merge(&t.histogram)
}

// Exceeding returns the share of observations that are above t.Limit or lost. It is reset with t.
func (t *Tally) Exceeding() Collector { return Pool{t}.Exceeding() }

// A Pool is the distribution of several tallies' observations taken together, so
// that a job is recorded once, in its class.
type Pool []*Tally

// Total implements [Collector].
func (p Pool) Total(now float64) (sum Total) {
	for _, t := range p {
		sum = sum.Plus(t.Total(now))
	}
	return sum
}

// Reset implements [Collector].
func (p Pool) Reset(now float64) {
	for _, t := range p {
		t.Reset(now)
	}
}

// AddTo implements [Distribution].
func (p Pool) AddTo(h *Histogram) {
	for _, t := range p {
		t.AddTo(h)
	}
}

// Exceeding returns the share of observations above their tally's Limit. It is
// reset with the tallies.
func (p Pool) Exceeding() Collector { return exceeding{p} }

type exceeding struct{ pool Pool }

func (e exceeding) Total(float64) Total {
	sum := Total{Kind: Probability}
	for _, t := range e.pool {
		t.flush()
		sum.Sum += float64(t.sums.Over + t.lost)
		sum.Weight += float64(t.histogram.Count + t.lost)
	}
	return sum
}

func (exceeding) Reset(float64) {}
