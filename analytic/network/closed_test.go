package network

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

// A stop is a station with one stage.
type stop struct {
	Station
	service Time
	next    []Route
}

// fcfs returns an exponential FCFS station. Its routes are pairs of an index and a probability.
func fcfs(service float64, servers int, routes ...float64) stop {
	s := stop{Station: Station{Name: "s", Servers: servers}, service: exponential(service)}
	for i := 0; i < len(routes); i += 2 {
		s.next = append(s.next, Route{To: int(routes[i]), Probability: routes[i+1]})
	}
	return s
}

// oneClass returns the network in which a class starts at the first of some stops.
func oneClass(c Class, stops ...stop) Network {
	n := Network{Classes: []Class{c}}
	for i, s := range stops {
		n.Stations, n.Stages = append(n.Stations, s.Station), append(n.Stages, Stage{Station: i, Service: s.service, Next: s.next})
	}
	return n
}

func exact(t *testing.T, c Class, stops ...stop) (ClassSolution, []StageSolution) {
	s := expect.Must(oneClass(c, stops...).BCMP(t.Context()))
	return s.Classes[0], s.Stages
}

// The network is an example of Bolch, Greiner, de Meer and Trivedi.
func TestClosedTextbookNetwork(t *testing.T) {
	delay := stop{Station: Station{Discipline: Delay}, service: Time{Mean: 1}}
	s, stages := exact(t, clients(3, 0), fcfs(0.5, 2, 1, 0.5, 2, 0.5), fcfs(0.6, 1, 3, 1), fcfs(0.8, 1, 3, 1), delay)
	expect.Near(t, "the throughput", s.Throughput, 1.217460634, 1e-9)
	expect.Near(t, "the response time", s.ResponseTime, 2.464145383, 1e-9)
	expect.Near(t, "the jobs at the first", stages[0].Jobs(), 0.6236794897, 1e-9)
	expect.Near(t, "the jobs at the third", stages[2].Jobs(), 0.685987642, 1e-9)
}

// One station and thinking clients are a birth-death chain, summed here in logarithms.
func TestClosedStaysAccurateOnManyServers(t *testing.T) {
	for _, c := range []struct {
		clients, servers int
		think            float64
	}{{400, 300, 0.3}, {400, 300, 0.01}, {20_000, 5000, 3}, {50, 1, 1e6}} {
		logs, top := []float64{0}, 0.0
		for k := 1; k <= c.clients; k++ {
			logs = append(logs, logs[k-1]+math.Log(float64(c.clients-k+1)/c.think/float64(min(k, c.servers))))
			top = max(top, logs[k])
		}
		var total, jobs, busy float64
		for k, l := range logs {
			w := math.Exp(l - top)
			total, jobs, busy = total+w, jobs+w*float64(k), busy+w*float64(min(k, c.servers))
		}
		s, _ := exact(t, clients(c.clients, c.think), fcfs(1, c.servers))
		expect.Near(t, "the throughput", s.Throughput, busy/total, 1e-9)
		expect.Near(t, "the jobs", s.Jobs, jobs/total, 1e-9)
	}
}

func TestClosedRingOfEqualStations(t *testing.T) {
	const stations, clients = 37, 5000
	var ring []stop
	for i := 1; i < stations; i++ {
		ring = append(ring, fcfs(1e-6, 1, float64(i), 1))
	}
	s, stages := exact(t, Class{Population: clients}, append(ring, fcfs(1e-6, 1))...)
	expect.Near(t, "the throughput", s.Throughput, 1e6*clients/(clients+stations-1), 1e-10)
	expect.Near(t, "one station's jobs", stages[11].Jobs(), clients/float64(stations), 1e-10)
}

func TestClosedHoldsItsPopulation(t *testing.T) {
	s, _ := exact(t, clients(400, 0.2), fcfs(0, 1, 1, 1), fcfs(1, 300, 2, 0.5, 3, 0.3), fcfs(0.2, 30, 1, 0.4), fcfs(0.01, 1))
	expect.Near(t, "jobs and thinkers", s.Jobs+0.2*s.Throughput, 400, 1e-12)
}

func TestClosedRefusals(t *testing.T) {
	constant := fcfs(1, 1)
	constant.service = Time{Mean: 1}
	for name, c := range map[string]struct {
		clients int
		station stop
		want    error
	}{
		"no clients":      {0, fcfs(1, 1), analytic.ErrInput},
		"no way out":      {2, fcfs(1, 1, 0, 1), analytic.ErrInput},
		"no such station": {2, fcfs(1, 1, 1, 1), analytic.ErrInput},
		"no time":         {2, fcfs(0, 1), analytic.ErrInput},
		"constant":        {2, constant, analytic.ErrNotApplicable},
		"too many":        {MaxPopulation + 1, fcfs(1, 1), analytic.ErrTooLarge},
	} {
		_, err := oneClass(Class{Population: c.clients}, c.station).BCMP(t.Context())
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// Clients that start together with constant times share each station to the end, which is not the product form.
func TestClientsInStepHaveNoProductForm(t *testing.T) {
	constant := func(routes ...float64) stop {
		s := fcfs(1, 1, routes...)
		s.Discipline, s.service = PS, Time{Mean: 1}
		return s
	}
	for name, c := range map[string]struct {
		Network
		want error
	}{
		"a ring":           {oneClass(clients(5, 0), constant(1, 1), constant()), analytic.ErrNotApplicable},
		"a constant think": {oneClass(Class{Population: 5, Think: Time{Mean: 3}}, constant()), analytic.ErrNotApplicable},
		"a random think":   {oneClass(clients(5, 3), constant(1, 1), constant()), nil},
		"a random route":   {oneClass(clients(5, 0), constant(1, 0.5), constant()), nil},
		"one station":      {oneClass(clients(5, 0), constant()), nil},
		"one client":       {oneClass(clients(1, 0), constant(1, 1), constant()), nil},
	} {
		if err := c.ProductForm(); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Two clients that never leave take turns at the server, so a job below them would wait for ever. The product form
// counts such states, though no job ever gets there. With two servers the line empties.
func TestAnLCFSLineThatNeverEmptiesHasNoProductForm(t *testing.T) {
	n := line([]Class{{Population: 2}, clients(3, 3)}, []Station{{Discipline: LCFS, Servers: 1}}, []float64{0.3}, []float64{0.3})
	if !errors.Is(n.ProductForm(), analytic.ErrNotApplicable) || !errors.Is(n.Linearizable(), analytic.ErrNotApplicable) {
		t.Errorf("got %v and %v", n.ProductForm(), n.Linearizable())
	}
	n.Stations[0].Servers = 2
	same(t, expect.Must(n.Markov(t.Context(), nil)), expect.Must(n.BCMP(t.Context())), 1e-9)
}
