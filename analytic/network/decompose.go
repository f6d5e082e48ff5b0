package network

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A decomposition holds the stream of stays that arrives at one copy of each station.
type decomposition struct {
	*model
	onward                       map[int]map[int]float64 // for each junction, the chance that each station comes next
	nodes                        []node
	visits                       []float64  // by stage
	entering                     admissions // the share of visits from elsewhere that is let in
	lossless                     []float64  // the rates if no job were lost
	rates, scvs, admitted, loads []float64
}

// decompose finds the streams. Losses make the traffic equations non-linear, but a station's
// output is concave in its input, so Newton's method falls to the answer from the flows without
// loss. Plain iteration would oscillate in a tight loop. Losses also change the mix of classes
// downstream, so each round merges them anew.
func (n Network) decompose(ctx context.Context) (d *decomposition, err error) {
	if err := n.Decomposable(); err != nil {
		return nil, err
	}
	ones := slices.Repeat([]float64{1}, len(n.Stations))
	d = &decomposition{model: n.model(), onward: map[int]map[int]float64{}, nodes: make([]node, len(ones))}
	d.scvs, d.admitted, d.entering, d.loads = ones, slices.Clone(ones), slices.Clone(ones), slices.Clone(ones)
	limited := slices.ContainsFunc(n.Stations, func(s Station) bool { return s.Limit > 0 })
	for round := 0; round < 500; round++ {
		if err := cmp.Or(ctx.Err(), d.merge()); err != nil {
			return nil, err
		}
		for i := 0; round == 0 && i < len(d.nodes); i++ {
			d.rates = append(d.rates, d.nodes[i].planned)
			d.lossless = d.rates
		}
		rates, scvs, entering := d.rates, d.scvs, slices.Clone(d.entering)
		if err := d.updateRates(limited); err != nil {
			return nil, err
		}
		if err := d.updateSCVs(); err != nil {
			return nil, err
		}
		least := 1e-12 * floats.Norm(d.rates, 1)
		if !limited || settled(rates, d.rates, least) && settled(scvs, d.scvs, 1e-8) && settled(entering, d.entering, 0) {
			return d, nil
		}
		for i := 0; round > 20 && i < len(scvs); i++ { // rates and SCVs are pulling against each other
			d.scvs[i] = (d.scvs[i] + scvs[i]) / 2
		}
	}
	return nil, analytic.NotApplicable("the estimates of the losses at the stations' limits do not settle")
}

func settled(before, after []float64, floor float64) bool {
	return slices.EqualFunc(before, after, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b+floor })
}

// balance solves x[j] = source[j] + Σ weight(i, route)·x[i], over the routes from each copy of
// any i to j. Flows and their variabilities both have this shape.
func (d *decomposition) balance(source []float64, weight func(from int, route Route) float64) ([]float64, error) {
	routes := make([][]Route, len(d.nodes))
	for i := range d.nodes {
		for _, route := range d.nodes[i].next {
			routes[i] = append(routes[i], Route{route.To, float64(d.nodes[i].Copies) * weight(i, route)})
		}
	}
	return Traffic(routes, source)
}

// inflows returns the rates into each node from outside, and from the given output of the others.
func (d *decomposition) inflows(output func(i int) float64) []float64 {
	inflows := make([]float64, len(d.nodes))
	for i := range d.nodes {
		s := &d.nodes[i]
		inflows[i] += s.outside
		out := float64(s.Copies) * output(i)
		for _, route := range s.next {
			inflows[route.To] += out * route.Probability
		}
	}
	return inflows
}

// updateRates takes one step of Newton's method, if there are losses.
func (d *decomposition) updateRates(limited bool) (err error) {
	if limited {
		slopes := make([]float64, len(d.rates))
		source := d.inflows(func(i int) float64 {
			const h = 1e-6
			here, _ := d.nodes[i].limited(d.rates[i], d.scvs[i])
			above, _ := d.nodes[i].limited(d.rates[i]*(1+h), d.scvs[i])
			slopes[i] = min(max(above+(above-here)/h, 0), here)
			return (here - slopes[i]) * d.rates[i]
		})
		d.rates, err = d.balance(source, func(from int, route Route) float64 { return slopes[from] * route.Probability })
	}
	for i, rate := range d.rates {
		s := &d.nodes[i]
		d.admitted[i], _ = s.limited(rate, d.scvs[i])
		d.loads[i] = s.load(rate * d.admitted[i])
		d.entering[i] = d.admitted[i] * s.entries / (d.admitted[i]*s.entries + (1 - d.admitted[i]))
	}
	return err
}

// updateSCVs solves Whitt's linear equations for departure, splitting and merging.
// The unknowns are the SCVs less 1, which is 0 for a Poisson stream.
func (d *decomposition) updateSCVs() (err error) {
	n := len(d.nodes)
	ofArrivals := func(rate float64, to int) float64 {
		if !(d.rates[to] > 0) {
			return 0
		}
		return rate / d.rates[to]
	}
	share := func(from int, route Route) float64 {
		return ofArrivals(d.rates[from]*d.admitted[from]*route.Probability, route.To)
	}
	busy := func(i int) float64 { return min(d.loads[i], 1) }
	source, squares, weight := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range d.nodes {
		s := &d.nodes[i]
		squares[i] += ofArrivals(ofArrivals(s.outsideSquares, i), i)
		source[i] += ofArrivals(s.outsideExcess, i)
		for _, route := range s.next {
			q, copies := share(i, route), float64(s.Copies)
			squares[route.To] += copies * q * q
			source[route.To] += copies * q * route.Probability * busy(i) * busy(i) * s.busyOutput()
		}
	}
	for j := range weight { // many small streams merge into a Poisson one
		if squares[j] > 0 {
			weight[j] = 1 / (1 + 4*(1-busy(j))*(1-busy(j))*max(1/squares[j]-1, 0))
		}
		source[j] *= weight[j]
	}
	d.scvs, err = d.balance(source, func(from int, route Route) float64 {
		return weight[route.To] * share(from, route) * route.Probability * (1 - busy(from)*busy(from))
	})
	for j := range d.scvs {
		d.scvs[j] = max(d.scvs[j]+1, 0)
	}
	return err
}

// rate returns that of the visits to a stage.
func (d *decomposition) rate(stage int) float64 {
	return d.visits[stage] * d.Classes[d.Stages[stage].Class].jobRate()
}

// merge finds the visits, and merges the classes at each station into one, when each lets in its share of arrivals.
func (d *decomposition) merge() (err error) {
	if d.visits, err = d.model.visits(d.entering); err != nil {
		return err
	}
	for i := range d.nodes {
		d.nodes[i] = d.node(i)
	}
	for _, c := range d.Classes {
		entries := map[int]float64{}
		d.spread(entries, c.Entry, 1)
		for i, p := range entries {
			s := &d.nodes[i]
			share := p / float64(s.Copies)
			rate := share * c.jobRate()
			s.outside += rate
			s.outsideSquares += rate * rate
			s.outsideExcess += rate * share * (min(c.Arrivals.scv(), maxSCV) - 1)
		}
	}
	return nil
}

// spread adds weight to the stations that a job on its way to a stage comes to first.
func (d *decomposition) spread(stations map[int]float64, stage int, weight float64) {
	s := &d.Stages[stage]
	if s.Station != Junction {
		stations[s.Station] += weight
		return
	}
	if d.onward[stage] == nil {
		d.onward[stage] = map[int]float64{}
		for _, route := range s.Next {
			d.spread(d.onward[stage], route.To, route.Probability)
		}
	}
	for i, p := range d.onward[stage] {
		stations[i] += weight * p
	}
}

// node merges the stages of a station. It joins a job's consecutive visits into one stay, as
// their arrivals are far from a renewal stream, and the mean number of jobs is the same.
func (d *decomposition) node(station int) node {
	at, next := node{station: d.Stations[station], repeats: 1, entries: 1}, map[int]float64{}
	var total, work, squares, direct float64
	for _, k := range at.stages {
		s, rate := &d.Stages[k], d.rate(k)
		if rate == 0 {
			continue
		}
		total, work, squares, at.tail = total+rate, work+rate*s.Service.Mean, squares+rate*s.Service.m2(), s.Service.Tail
		for _, route := range s.Next {
			d.spread(next, route.To, rate*route.Probability)
			if d.Stages[route.To].Station == station {
				direct += rate * route.Probability
			}
		}
	}
	if total == 0 {
		return at
	}
	stays := total - next[station]
	at.repeats, at.entries, at.service = total/stays, (total-direct)/stays, work/stays
	at.planned = stays / float64(at.Copies)
	if work > 0 {
		at.scv = 1 + (max(squares/work*total/work-1, 0)-1)/at.repeats
	}
	for _, to := range slices.Sorted(maps.Keys(next)) {
		if to != station {
			at.next = append(at.next, Route{to, next[to] / stays / float64(d.Stations[to].Copies)})
		}
	}
	return at
}
