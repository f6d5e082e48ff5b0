package network

import (
	"maps"
	"slices"
)

// merge returns the stations with their classes merged into one, when each lets in a share of
// its arrivals. It also returns the visits of a job to each stage.
func (n Network) merge(admitted admissions) (nodes []node, visits []float64, err error) {
	if visits, err = n.visits(admitted); err != nil {
		return nil, nil, err
	}
	m := merger{Network: n, visits: visits, onward: map[int]map[int]float64{}}
	for i, stages := range n.stagesAt() {
		nodes = append(nodes, m.node(i, stages))
	}
	for _, c := range n.Classes {
		entries := map[int]float64{}
		m.spread(entries, c.Entry, 1)
		for i, p := range entries {
			share := p / float64(n.Stations[i].copies())
			rate := share * c.jobRate()
			nodes[i].outside += rate
			nodes[i].outsideSquares += rate * rate
			nodes[i].outsideExcess += rate * share * (min(c.Arrivals.scv(), maxSCV) - 1)
		}
	}
	return nodes, visits, nil
}

type merger struct {
	Network
	visits []float64
	onward map[int]map[int]float64 // for each junction, the chance that each station comes next
}

// spread adds weight to the stations that a job on its way to a stage comes to first.
func (m merger) spread(stations map[int]float64, stage int, weight float64) {
	s := &m.Stages[stage]
	if s.Station != Junction {
		stations[s.Station] += weight
		return
	}
	if m.onward[stage] == nil {
		m.onward[stage] = map[int]float64{}
		for _, route := range s.Next {
			m.spread(m.onward[stage], route.To, route.Probability)
		}
	}
	for i, p := range m.onward[stage] {
		stations[i] += weight * p
	}
}

// node merges the stages of a station. It joins a job's consecutive visits into one stay, as
// their arrivals are far from a renewal stream, and the mean number of jobs is the same.
func (m merger) node(station int, stages []int) node {
	at, next := node{Station: m.Stations[station], repeats: 1}, map[int]float64{}
	var total, work, squares, direct float64
	for _, k := range stages {
		s := &m.Stages[k]
		rate := m.visits[k] * m.Classes[s.Class].jobRate()
		if rate == 0 {
			continue
		}
		total, work, squares, at.tail = total+rate, work+rate*s.Service.Mean, squares+rate*s.Service.m2(), s.Service.Tail
		for _, route := range s.Next {
			m.spread(next, route.To, rate*route.Probability)
			if m.Stages[route.To].Station == station {
				direct += rate * route.Probability
			}
		}
	}
	if total == 0 {
		return at
	}
	stays := total - next[station]
	at.repeats, at.entries, at.service = total/stays, (total-direct)/stays, work/stays
	at.planned = stays / float64(at.copies())
	if work > 0 {
		at.scv = 1 + (max(squares/work*total/work-1, 0)-1)/at.repeats
	}
	for _, to := range slices.Sorted(maps.Keys(next)) {
		if to != station {
			at.next = append(at.next, Route{to, next[to] / stays / float64(m.Stations[to].copies())})
		}
	}
	return at
}
