package occ

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

// The largest population or number of CPUs that each method takes.
const (
	MaxExactClosed = 22
	MaxExactOpen   = 16
	MaxMethod1     = 60 // and Method III
	MaxMethod2     = 100_000
)

// ClosedStates returns the number of reachable states of the chain that a method
// solves for a population of k, at no cost. Method II has no chain, and counts
// its k steps. The result is a float because the exact chain has about 2^(k+3).
func ClosedStates(method Method, k int) float64 {
	n := float64(k)
	// All chains lack the k+1 states in which every transaction is red.
	switch method {
	case Exact:
		// The sum over queue lengths i of 2^i·C(k−i+2, 2).
		return math.Pow(2, n+3) - 1 - (n + 3) - (n+3)*(n+2)/2 - (n + 1)
	case Method1:
		return (n+1)*(n+2)*(n+3)*(n+4)/24 - (n + 1)
	case Method3:
		return (n+1)*(n+2)*(2*n+3)/6 - (n + 1)
	default:
		return n
	}
}

// checkSize refuses an unknown method, and a size past the method's limit.
func checkSize(method Method, size int, what string, exactLimit int) error {
	if size < 1 {
		return analytic.Invalid("the system has %d %s; it needs at least one", size, what)
	}
	limit, instead := MaxMethod2, "simulate"
	switch method {
	case Exact:
		limit, instead = exactLimit, "use method2 or simulate"
	case Method1, Method3:
		limit, instead = MaxMethod1, "use method2 or simulate"
	case Method2, Method2Basic:
	default:
		return analytic.Invalid("there is no method %q; choose %s, %s, %s, %s or %s",
			method, Exact, Method1, Method2, Method2Basic, Method3)
	}
	if size <= limit {
		return nil
	}
	states := ""
	if n := ClosedStates(method, size); limit != MaxMethod2 && !math.IsInf(n, 0) {
		states = fmt.Sprintf(" make %.3g states", n)
	}
	return fmt.Errorf("%w: %d %s%s, and the limit of %s is %d %s; %s",
		analytic.ErrTooLarge, size, what, states, method, limit, what, instead)
}
