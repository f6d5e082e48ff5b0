package occ

import (
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// colours is the paper's literal state: the executing transactions by colour, and
// the colour ('r' or 'g') at each place in the validator's queue, head first.
type colours struct {
	red, green int
	queue      string
}

// mark reports every way in which one commit marks the greens, tossing a coin for
// each: first the unmarked that execute, then those in the queue from place on.
func (s colours) mark(unmarked, place int, p, rate float64, move func(colours, float64)) {
	next := strings.IndexByte(s.queue[place:], 'g')
	switch {
	case unmarked > 0:
		s.mark(unmarked-1, place, p, rate*(1-p), move)
		colours{s.red + 1, s.green - 1, s.queue}.mark(unmarked-1, place, p, rate*p, move)
	case next >= 0:
		place += next
		s.mark(0, place+1, p, rate*(1-p), move)
		colours{s.red, s.green, s.queue[:place] + "r" + s.queue[place+1:]}.mark(0, place+1, p, rate*p, move)
	default:
		move(s, rate)
	}
}

// solveColours builds the chain of colours by search, sharing nothing with the exact chain.
func solveColours(t *testing.T, b Box, k int) (states int, throughput, success float64) {
	t.Helper()
	list, index := []colours{{green: k}}, map[colours]int{{green: k}: 0}
	var builder markov.Builder
	for i := 0; i < len(list); i++ {
		s := list[i]
		move := func(to colours, rate float64) {
			if rate == 0 {
				return
			}
			if _, seen := index[to]; !seen {
				index[to], list = len(list), append(list, to)
			}
			builder.Add(i, index[to], rate)
		}
		move(colours{s.red - 1, s.green, s.queue + "r"}, float64(s.red)/b.Execute)
		move(colours{s.red, s.green - 1, s.queue + "g"}, float64(s.green)/b.Execute)
		move(colours{s.red, s.green + 1, s.queue}, float64(k-s.red-s.green-len(s.queue))/b.Commit)
		if rest, failed := strings.CutPrefix(s.queue, "r"); failed {
			move(colours{s.red, s.green + 1, rest}, 1/b.Validate)
		} else if s.queue != "" {
			colours{s.red, s.green, s.queue[1:]}.mark(s.green, 0, b.Conflict, 1/b.Validate, move)
		}
	}
	law := must(must(builder.Build()).Stationary(t.Context(), markov.Options{}))
	validations := 0.0
	for i, s := range list {
		throughput += law[i] * float64(k-s.red-s.green-len(s.queue)) / b.Commit
		if s.queue != "" {
			validations += law[i] / b.Validate
		}
	}
	return len(list), throughput, throughput / validations
}

func TestExactChainEqualsChainOfColours(t *testing.T) {
	for _, b := range []Box{caseC, box(1/0.7, 1/2.3, 1/1.1, 0.37), box(0.1, 5, 0.3, 1)} {
		for k := 1; k <= 8; k++ {
			states, throughput, success := solveColours(t, b, k)
			got := must(SolveClosed(t.Context(), Closed{b, k}, Exact, nil))
			near(t, "throughput", got.Throughput, throughput, 1e-9)
			near(t, "success", got.SuccessProbability, success, 1e-9)
			if counted := ClosedStates(Exact, k); b.Conflict < 1 && counted != float64(states) {
				t.Errorf("k = %d: %d states were reached, and %g counted", k, states, counted)
			}
		}
	}
}
