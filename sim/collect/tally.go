package collect

import "github.com/sojourn-sim/sojourn/sim/internal/vector"

// A Tally is the distribution of non-negative observations, such as response times.
type Tally struct {
	// Limit is the value that Exceeding counts observations above. Set it first.
	Limit float64

	sums      vector.Tally
	histogram Histogram
	lost      int64
	byWindow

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
	t.count(t.recent[:held])
}

// few reports whether all observations, with so many more, can stay where they wait. A
// short replication so never makes a histogram.
func (t *Tally) few(more int) bool { return t.histogram.Count == 0 && int(t.held)+more < len(t.recent) }

// AddAll records many observations. It gives the same totals as a call of Add for each.
func (t *Tally) AddAll(xs []float64) {
	if t.few(len(xs)) {
		t.held += uint(copy(t.recent[t.held:], xs))
		return
	}
	if t.held > 0 {
		t.flush()
	}
	t.count(xs)
}

func (t *Tally) count(xs []float64) {
	h := &t.histogram
	h.Count += int64(len(xs))
	for len(xs) > 0 {
		xs = t.sums.Add(xs, t.Limit, h.First, h.Buckets)
		switch {
		case len(xs) == 0:
		case vector.Bucket(xs[0]) >= h.First || h.Buckets == nil:
			h.makeRoom(xs, usualOctaves)
		default: // the few values that are far below the others would take most of the buckets
			var its [1]int64
			t.sums.Add(xs[:1], t.Limit, vector.Bucket(xs[0]), its[:])
			h.addLoose(xs[:1])
			xs = xs[1:]
		}
	}
}

// Total implements [Collector].
func (t *Tally) Total(float64) Total {
	if t.few(0) {
		return totalOf(t.recent[:t.held])
	}
	t.flush()
	return Total{Average, t.sums.Sum(), t.sums.Squares(), float64(t.histogram.Count)}
}

func totalOf(xs []float64) (t Total) {
	for _, x := range xs {
		t.Sum += x
		t.Squares += x * x
	}
	t.Weight = float64(len(xs))
	return t
}

// Reset implements [Collector].
func (t *Tally) Reset(float64) {
	if t.histogram.Count > 0 {
		clear(t.histogram.Buckets)
		t.histogram.Loose = t.histogram.Loose[:0]
	}
	t.held, t.sums, t.histogram.Count, t.lost = 0, vector.Tally{}, 0, 0
}

// AddTo implements [Distribution].
func (t *Tally) AddTo(h *Histogram) {
	if t.few(0) {
		h.Merge(&Histogram{Count: int64(t.held), Loose: t.recent[:t.held]})
		return
	}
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
		waiting := share(t.recent[:t.held], t.Limit, float64(t.lost))
		sum.Sum += waiting.Sum + float64(t.sums.Over)
		sum.Weight += waiting.Weight + float64(t.histogram.Count)
	}
	return sum
}

func (exceeding) Reset(float64) {}

// share returns the total of the jobs that took more than a limit, or were lost.
func share(times []float64, limit, lost float64) Total {
	t := Total{Kind: Probability, Sum: lost, Weight: lost + float64(len(times))}
	for _, x := range times {
		t.Sum += float64(vector.One(x > limit))
	}
	return t
}
