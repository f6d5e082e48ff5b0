// Package usl evaluates Gunther's Universal Scalability Law,
//
//	X(N) = γN / (1 + α(N−1) + βN(N−1)),
//
// the throughput of N concurrent workers that queue for shared resources (α)
// and keep each other up to date (β).
package usl

import "math"

// Law is one scalability curve. Its methods assume that the coefficients are in their ranges,
// and that the concurrency is at least 1.
type Law struct {
	UnitThroughput float64 // γ, the throughput of one worker; positive
	Contention     float64 // α, the share of the work that is serial; 0 to 1
	Coherency      float64 // β, the cost of each pair of workers; 0 or more
}

// Speedup returns X(n)/X(1).
func (l Law) Speedup(n float64) float64 {
	// Dividing through by n keeps n² from overflowing.
	return 1 / (1/n + l.Contention*((n-1)/n) + l.Coherency*(n-1))
}

// Throughput returns X(n).
func (l Law) Throughput(n float64) float64 { return l.UnitThroughput * l.Speedup(n) }

// Peak returns the concurrency of the greatest throughput, √((1−α)/β), or 1 if
// the curve falls from the start. Without coherency there is no peak and ok is false.
func (l Law) Peak() (concurrency float64, ok bool) {
	if l.Coherency == 0 {
		return 0, false
	}
	return max(1, math.Sqrt(1-l.Contention)/math.Sqrt(l.Coherency)), true
}

// Ceiling returns γ/α, the throughput that contention alone allows. The curve
// approaches it when there is no coherency, and stays below it otherwise.
// Without contention there is no ceiling and ok is false.
func (l Law) Ceiling() (throughput float64, ok bool) {
	if l.Contention == 0 {
		return 0, false
	}
	return l.UnitThroughput / l.Contention, true
}
