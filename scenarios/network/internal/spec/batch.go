package spec

import (
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// maxBatch is the most jobs in an arrival, on average.
const maxBatch = 100_000

// A Batch is the number of jobs in each arrival. The zero Batch is one job.
type Batch struct {
	Mean      float64 // a whole number, unless Geometric
	Geometric bool    // the size varies from 1 up
}

func (b *Batch) read(_ *notation.Reader, text string) (notation.Value, error) {
	number, geometric := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "geometric:")
	mean, err := notation.ParseNumber(number)
	if err != nil || mean == 0 {
		return notation.Value{}, fmt.Errorf("must be a number of jobs, such as 4 or geometric:4, not %.60q", text)
	}
	*b = Batch{Mean: mean, Geometric: geometric}
	if geometric {
		return notation.Texts(fmt.Sprint("geometric:", mean)), b.Err()
	}
	return notation.Numbers(mean), b.Err()
}

// Err says what is wrong with the batch, or returns nil.
func (b Batch) Err() error {
	switch {
	case b == Batch{}:
	case !(b.Mean >= 1 && b.Mean <= maxBatch):
		return fmt.Errorf("must be from 1 to %d jobs, not %g", maxBatch, b.Mean)
	case !b.Geometric && b.Mean != math.Trunc(b.Mean):
		return fmt.Errorf("must be a whole number, not %g; geometric:%[1]g has that mean", b.Mean)
	}
	return nil
}

// Single reports whether every arrival is one job.
func (b Batch) Single() bool { return b.Mean <= 1 }
