// Package occ solves the queueing model of optimistic concurrency control of
// Sassen, van der Wal and Bodlaender (Memorandum COSOR 95-43, Eindhoven, 1995).
//
// A transaction holds one CPU while it executes, queues for the one validator,
// and commits. It starts each run green. The end of a successful validation
// turns every other green transaction that is executing or queued red with a
// fixed probability, and a red transaction fails its validation and runs again.
// All times are exponential, except that Method II takes other [Shapes]. The stations
// behind the CPUs are the "box".
//
// [SolveClosed] keeps a fixed population in the box. [SolveOpen] feeds it from a
// Poisson stream through a dispatcher. Each takes a [Method]: the paper's
// approximations, or the exact chain, which the paper does not solve.
// [ClosedStates] says beforehand how large the problem is.
package occ

// Box describes the stations that a transaction visits while it holds a CPU.
type Box struct {
	Execute  float64 // mean time of one execution, 1/μ1
	Validate float64 // mean time of one validation, 1/μ2
	Commit   float64 // mean time to initialise and to commit, 1/μ3
	Conflict float64 // probability that two transactions conflict, p
	// Backoff is the mean pause before a rerun, for which the CPU is held. Only Method II takes one.
	Backoff float64
	Shapes  Shapes
	// Sizes, if any, take the place of Conflict in Method II. Each run draws its size anew.
	Sizes []Size
}

// A Size is one kind of transaction, as [Database.Conflict] gives it.
type Size struct {
	Share    float64
	Conflict []float64 // the probability of one with each size
}

// Shapes are the transforms of a box's times, each nil if the time is exponential. Only Method II
// takes others. Its network has product form, so of these only Execute affects a mean.
type Shapes struct {
	Execute, Commit, Backoff Transform
	// Spread is the coefficient of variation of Execute's narrowest peak. Too low a figure costs only time.
	Spread float64
}

// Closed is a box that replaces each committed transaction at once.
type Closed struct {
	Box
	Population int // transactions in the box, k
}

// Open is a box behind a first-come first-served queue for its CPUs.
type Open struct {
	Box
	CPUs        int     // most transactions in the box, N
	ArrivalRate float64 // λ
	Dispatch    float64 // mean time at the dispatcher, 1/μ0; zero leaves it out
}

// Solution holds long-run averages.
type Solution struct {
	ResponseTime         float64 // Boxtime in the closed system, E[S] in the open one
	Throughput           float64 // commits per unit of time, n_c
	SuccessProbability   float64 // share of validations that succeed, p_suc
	ValidatorUtilization float64 // share of time that the validator is busy
	InBox                float64 // mean number of transactions that hold a CPU
	Waiting              float64 // open system: mean number that wait for the dispatcher or a CPU
	Capacity             float64 // open system: the arrival rate at which this method finds it overloaded
	// Tail gives P(response time > t), by Method II only. Below 10⁻⁷ it gives 0.
	Tail func(t float64) float64

	commitsBySize []float64 // in Method II: the shares
}

// A Method is one way to solve the model.
type Method string

const (
	// Exact solves the model's own Markov chain.
	Exact Method = "exact"
	// Method1 is the paper's Method I: a chain that forgets the order of the
	// validator's queue, and so overrates the chance of success.
	Method1 Method = "method1"
	// Method2 is the paper's Method II in the improved form that its results use:
	// a recursion on the population, with commits taken to be a Poisson process.
	Method2 Method = "method2"
	// Method2Basic is Method II as first derived, the paper's Eq. (2).
	Method2Basic Method = "method2-basic"
	// Method3 is the chain that the paper tries and drops. It forgets even where the red
	// transactions are, and overrates the chance of success still more.
	Method3 Method = "method3"
)

// Progress is told, now and then, the share of the work done, from 0 to 1.
// It may be nil.
type Progress func(done float64)

// part maps the progress of one step onto its span of the whole.
func (p Progress) part(from, to float64) Progress {
	return func(done float64) {
		if p != nil {
			p(from + (to-from)*done)
		}
	}
}

// IsChain reports whether the method solves a Markov chain, and so needs exponential times.
func (m Method) IsChain() bool { return m != Method2 && m != Method2Basic }

// rates holds μ1, μ2 and μ3 in units of the mean execution time, so that the
// user's unit of time cannot make a chain overflow.
type rates struct{ execute, validate, commit float64 }

func (b Box) rates() rates { return rates{1, b.Execute / b.Validate, b.Execute / b.Commit} }

// markings returns the table B[n][m] of the chance that one commit marks m of n
// green transactions, for n up to k. Pascal's rule is exact at p = 0 and p = 1.
func markings(k int, p float64) [][]float64 {
	table := [][]float64{{1}}
	for n := 1; n <= k; n++ {
		row := make([]float64, n+1)
		for m, chance := range table[n-1] {
			row[m] += chance * (1 - p)
			row[m+1] += chance * p
		}
		table = append(table, row)
	}
	return table
}
