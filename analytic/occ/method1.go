package occ

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// colourCounts is a state of Method I: the red and green transactions that execute
// (r1, g1) and that are at the validator (r2, g2). The others commit.
type colourCounts struct {
	r1, g1, r2, g2 uint8
	// halfMarked is the instant between marking the queue and marking those that
	// execute. Marking in two steps takes g1 + g2 transitions where one step takes
	// g1·g2, and leaving these instants out of the averages gives the same law.
	halfMarked bool
}

// method1States lists the states so that most flow runs forwards in the list.
func method1States(k uint8) []colourCounts {
	var states []colourCounts
	for queued := range k + 1 {
		for executing := range k - queued + 1 {
			for _, halfMarked := range []bool{true, false} {
				if halfMarked && queued+executing == k {
					continue // the transaction that marks is in neither count
				}
				for g2 := range queued + 1 {
					for g1 := range executing + 1 {
						if s := (colourCounts{executing - g1, g1, queued - g2, g2, halfMarked}); s.r1+s.r2 < k {
							states = append(states, s)
						}
					}
				}
			}
		}
	}
	return states
}

// method1 solves the chain of colour counts, in which the validator serves a
// transaction picked at random and not the one that has waited longest.
func method1(ctx context.Context, b Box, k int, progress Progress) (Solution, error) {
	states := method1States(uint8(k))
	index := make(map[colourCounts]int, len(states))
	for i, s := range states {
		index[s] = i
	}
	mu, marks := b.rates(), markings(k, b.Conflict)
	var builder markov.Builder
	for i, s := range states {
		if i%4096 == 0 && ctx.Err() != nil {
			return Solution{}, ctx.Err()
		}
		move := func(rate float64, r1, g1, r2, g2 uint8, halfMarked bool) {
			if rate > 0 {
				builder.Add(i, index[colourCounts{r1, g1, r2, g2, halfMarked}], rate)
			}
		}
		if s.halfMarked {
			for m := range s.g1 + 1 {
				move(mu.validate*marks[s.g1][m], s.r1+m, s.g1-m, s.r2, s.g2, false)
			}
			continue
		}
		move(float64(s.r1)*mu.execute, s.r1-1, s.g1, s.r2+1, s.g2, false)
		move(float64(s.g1)*mu.execute, s.r1, s.g1-1, s.r2, s.g2+1, false)
		move(float64(uint8(k)-s.r1-s.g1-s.r2-s.g2)*mu.commit, s.r1, s.g1+1, s.r2, s.g2, false)
		each := mu.validate / float64(max(1, s.r2+s.g2))
		move(float64(s.r2)*each, s.r1, s.g1+1, s.r2-1, s.g2, false)
		for m := range s.g2 {
			move(float64(s.g2)*each*marks[s.g2-1][m], s.r1, s.g1, s.r2+m, s.g2-1-m, true)
		}
	}
	chain, err := builder.Build()
	if err != nil {
		return Solution{}, err
	}
	law, err := chain.Stationary(ctx, markov.Options{Tolerance: tolerance, Progress: progress})
	if err != nil {
		return Solution{}, err
	}
	var total, busy, succeeding float64
	for i, s := range states {
		if s.halfMarked {
			continue
		}
		total += law[i]
		if queued := s.r2 + s.g2; queued > 0 {
			busy += law[i]
			succeeding += law[i] * float64(s.g2) / float64(queued)
		}
	}
	return b.closedSolution(k, busy/total, succeeding/busy), nil
}
