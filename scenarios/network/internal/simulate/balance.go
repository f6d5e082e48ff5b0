package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A balancer is what a station remembers in order to choose among its copies.
type balancer struct {
	turn  int   // under RoundRobin
	order []int // of the copies, which is shuffled in part and put back
	swaps []int
}

// choose returns the copy that a task goes to.
func (at *node) choose(t *task) *instance {
	if len(at.copies) == 1 {
		return &at.copies[0]
	}
	return &at.copies[at.balance(t.sideStream())]
}

func (at *node) balance(random *stream.Stream) int {
	count := len(at.copies)
	switch at.def.Balance {
	case spec.RoundRobin:
		chosen := at.turn
		at.turn = (at.turn + 1) % count
		return chosen
	case spec.LeastBusy:
		return at.leastBusy(random)
	case spec.TwoChoices:
		first := random.IntN(count)
		second := (first + 1 + random.IntN(count-1)) % count
		if at.copies[second].present < at.copies[first].present {
			return second
		}
		return first
	}
	return random.IntN(count)
}

func (at *node) leastBusy(random *stream.Stream) int {
	fewest, tied := at.copies[0].present, 0
	for i := range at.copies {
		switch present := at.copies[i].present; {
		case present < fewest:
			fewest, tied = present, 1
		case present == fewest:
			tied++
		}
	}
	skip := random.IntN(tied)
	for i := 0; ; i++ {
		if at.copies[i].present != fewest {
			continue
		}
		if skip == 0 {
			return i
		}
		skip--
	}
}

// eachOf calls visit for so many different copies, taken at random.
func (at *node) eachOf(count int, random *stream.Stream, visit func(*instance)) {
	for i := len(at.order); i < len(at.copies); i++ {
		at.order = append(at.order, i)
	}
	order, swaps := at.order, at.swaps[:0]
	for i := range count {
		other := i + random.IntN(len(order)-i)
		order[i], order[other] = order[other], order[i]
		swaps = append(swaps, other)
		visit(&at.copies[order[i]])
	}
	for i := count - 1; i >= 0; i-- { // so that the next job's choice depends on its draws alone
		order[i], order[swaps[i]] = order[swaps[i]], order[i]
	}
	at.swaps = swaps
}
