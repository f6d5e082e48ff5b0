package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// compileVisitAny returns the visit to one of several stations.
func (s *simulation) compileVisitAny(step *spec.VisitAny, next action) action {
	var nodes []*node
	var visits []action
	for _, visit := range step.Visits() {
		nodes, visits = append(nodes, s.nodes[s.Number(visit.Station)]), append(visits, s.compileVisit(visit, next))
	}
	if step.Balance == spec.FirstFree {
		return visitBy(s.sharedLine(nodes), draw.NewTime(step.Service), next)
	}
	turn := new(int)
	s.turns = append(s.turns, turn)
	var choose action
	choose = func(t *task) action {
		if !s.AnyBlocks && t.visit.at != nil { // with blocking it must know where it goes before it leaves
			t.leave()
		}
		if t.visit.at == nil && s.postponed(t, choose) {
			return nil
		}
		switch random := t.sideStream(); {
		case step.Balance == spec.AtRandom || len(nodes) == 1:
			return visits[random.IntN(len(nodes))]
		case step.Balance == spec.RoundRobin:
			*turn++
			return visits[(*turn-1)%len(nodes)]
		case step.Balance == spec.LeastBusy:
			return visits[t.leastBusy(nodes)]
		}
		return visits[t.lessBusyOfTwo(nodes)]
	}
	return choose
}

// others returns the number of jobs at a station besides the task.
func (t *task) others(at *node) int {
	return int(at.gauge.Jobs.Value()) - count(at.holds && t.visit.at != nil && t.visit.at.node == at)
}

func (t *task) leastBusy(nodes []*node) (chosen int) {
	fewest, ties := t.others(nodes[0]), 0
	for i, at := range nodes {
		switch jobs := t.others(at); {
		case jobs < fewest:
			chosen, fewest, ties = i, jobs, 1
		case jobs == fewest:
			if ties++; t.sideStream().IntN(ties) == 0 {
				chosen = i
			}
		}
	}
	return chosen
}

func (t *task) lessBusyOfTwo(nodes []*node) int {
	first := t.sideStream().IntN(len(nodes))
	second := (first + 1 + t.sideStream().IntN(len(nodes)-1)) % len(nodes)
	if t.others(nodes[second]) < t.others(nodes[first]) {
		return second
	}
	return first
}
