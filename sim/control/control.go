// Package control gathers the control variates of a replication. A model gets its own from package sim.
package control

// A Control follows a model's random draws and the backlog that each one met. They
// give control variates, which take most of the noise out of a mean, so that the same
// precision needs far fewer jobs. docs/background/statistics.md gives the method.
//
// Any backlog gives a valid estimate, if it does not depend on the draw that meets it
// or on later ones. The closer it is to the unfinished work, the more the run gains.
// A model with one queue needs only a [Workload].
type Control struct {
	// Backlog is the unfinished work in each part of the system. The model brings it
	// up to date before it adds a draw. Only the first [FewBacklogs] are used.
	Backlog []float64

	work     *backlogs // the start of Backlog, padded with zeros
	before   backlogs  // work when the totals were last taken
	terms    int       // how many those were
	inputs   []*Input
	branches []*Branch
	states   []state
	workload *Workload // nil unless the control is one
}

// FewBacklogs is the most that a control follows. Adding to all of them is quicker than a loop.
const FewBacklogs = 5

type backlogs [FewBacklogs]float64

// New returns a control with so many backlogs.
func New(n int) *Control {
	padded := make([]float64, max(n, FewBacklogs))
	return &Control{Backlog: padded[:n], work: (*backlogs)(padded)}
}

// HasDraws reports whether the control follows anything random.
func (c *Control) HasDraws() bool { return len(c.inputs)+len(c.branches) > 0 }

// An Input is a series of independent draws with known moments.
type Input struct {
	work           *backlogs
	mean, variance float64

	// The sums of each draw's deviation from the mean, of its square less the
	// variance, and of its product with each backlog.
	deviation, square float64
	products          backlogs
}

// Input adds a series of draws with the given mean and second moment.
func (c *Control) Input(mean, square float64) *Input {
	in := &Input{work: c.work, mean: mean, variance: square - mean*mean}
	if in.variance > 1e-12*square { // a constant explains nothing
		c.inputs = append(c.inputs, in)
	}
	return in
}

// Add records one draw. Whether a draw is recorded must not depend on its value.
func (in *Input) Add(x float64) {
	x -= in.mean
	in.deviation += x
	in.square += x*x - in.variance
	work := in.work
	in.products[0] += work[0] * x
	in.products[1] += work[1] * x
	in.products[2] += work[2] * x
	in.products[3] += work[3] * x
	in.products[4] += work[4] * x
}

// A Branch is a series of independent choices with known chances, as of a class.
type Branch struct{ ways []Way }

// A Way is one outcome of a Branch.
type Way struct {
	work   *backlogs
	chance float64
	count  int64
	sums   backlogs // of the work when it was taken
}

// Branch adds a series of choices whose outcomes have the given chances.
func (c *Control) Branch(chances []float64) *Branch {
	b := new(Branch)
	for _, chance := range chances {
		b.ways = append(b.ways, Way{work: c.work, chance: chance})
	}
	c.branches = append(c.branches, b)
	return b
}

// Add records one choice.
func (b *Branch) Add(outcome int) { b.ways[outcome].Add() }

// Way returns an outcome.
func (b *Branch) Way(outcome int) *Way { return &b.ways[outcome] }

// Add records that the way was taken.
func (w *Way) Add() {
	work := w.work
	w.count++
	w.sums[0] += work[0]
	w.sums[1] += work[1]
	w.sums[2] += work[2]
	w.sums[3] += work[3]
	w.sums[4] += work[4]
}

// appendTerms appends, for each way but the first, its count and its sums of n backlogs, less
// their expected part of those of all ways. It then clears them.
func (b *Branch) appendTerms(terms []float64, n int) []float64 {
	var all Way
	for _, w := range b.ways {
		all.count += w.count
		for k, sum := range w.sums {
			all.sums[k] += sum
		}
	}
	for i, w := range b.ways {
		if i > 0 {
			terms = append(terms, float64(w.count)-w.chance*float64(all.count))
			for k, sum := range w.sums[:n] {
				terms = append(terms, sum-w.chance*all.sums[k])
			}
		}
		b.ways[i] = Way{work: w.work, chance: w.chance}
	}
	return terms
}

// A state is a quantity that has a steady state, and its value when last taken.
type state struct {
	value  func() float64
	before float64
}

// State adds any other quantity that has a steady state, so that its change is 0 on
// average. It is read a few hundred times in a run.
func (c *Control) State(value func() float64) { c.states = append(c.states, state{value: value}) }

// Take returns the terms since it was last called. Each has a mean of 0: those of the
// draws always, and the changes in the backlogs and their products in steady state.
func (c *Control) Take() []float64 {
	terms := make([]float64, 0, c.terms)
	if c.workload != nil {
		c.workload.flush()
	}
	n := min(len(c.Backlog), FewBacklogs)
	for _, in := range c.inputs {
		terms = append(append(terms, in.deviation, in.square), in.products[:n]...)
		in.deviation, in.square, in.products = 0, 0, backlogs{}
	}
	for _, b := range c.branches {
		terms = b.appendTerms(terms, n)
	}
	for i, work := range c.work[:n] {
		terms = append(terms, work-c.before[i])
		for j, other := range c.work[:i+1] {
			terms = append(terms, work*other-c.before[i]*c.before[j])
		}
	}
	c.before = *c.work
	for i, s := range c.states {
		now := s.value()
		terms = append(terms, now-s.before)
		c.states[i].before = now
	}
	c.terms = len(terms)
	return terms
}
