package batching

import (
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const (
	size    = "batch-size"
	speedup = "--think 1 --batch-time linear:0.05:1"

	exact, meanField, throughput = "exact", "mean-field", "throughput"
)

// A search is the solutions of one system at every batch size.
type search struct {
	clients, servers float64
	lab.Points
}

// searches solves for every batch size with each number of servers.
func searches(l *lab.Lab, times string, clients int, servers string) (all []search) {
	points := l.Run("solve batching --clients %d %s --sweep servers=%s --sweep batch-size=1..%[1]d", clients, times, servers)
	for sizes := range slices.Chunk(points, clients) {
		all = append(all, search{float64(clients), sizes[0].Param("servers"), sizes})
	}
	return all
}

// best returns the first batch size with the most throughput by a method.
func (s search) best(method string) lab.Value {
	return s.Params(size)[s.Solved(method, throughput).Top()]
}

func (s search) exactAt(k lab.Value) lab.Value { return s.At(size, k.Mean).Solved(exact, throughput) }

// loss returns the share of the best exact throughput that a batch size gives up.
func (s search) loss(k lab.Value) lab.Value {
	return lab.Exact(1).Minus(s.exactAt(k).Over(s.exactAt(s.best(exact))))
}

func fig2(l *lab.Lab) {
	l.Chosen("100 and 300 clients", "a mean think time of 1", "a mean batch time of 0.05k + 1", "exponential times",
		"simulation in place of the database that the paper measures")
	l.Note("The throughput is flat near its best, so each simulated k* has a bar over the sizes whose intervals overlap that of the best.")
	addRow := l.Table("Best batch size", "clients", "servers", "exact", "mean field", "simulation", "mean field's loss")
	var falling, noBetter lab.Test
	var losses lab.Values
	for _, clients := range []int{100, 300} {
		panel := l.Draw(fmt.Sprintf("n = %d clients", clients), lab.Axis("servers m", ""), lab.LogAxis("best batch size k*", "jobs"))
		dots, all := figure.Series{Name: "simulation", Style: figure.Points}, searches(l, speedup, clients, "1..16")
		for i, s := range all {
			for _, method := range []string{exact, meanField} {
				panel.Plot(figure.Line, method, "", s.servers, s.best(method))
				falling = append(falling, lab.AtMost(s.best(method), all[max(0, i-1)].best(method))...)
			}
			if !slices.Contains(lab.Size(l, []float64{1, 2, 4, 6, 8, 12, 16}, []float64{2, 8}), s.servers) {
				continue
			}
			tried, found := s.simulate(l)
			optimum, k := s.exactAt(s.best(exact)), lab.Exact(found.Y)
			noBetter = append(noBetter, lab.Each(tried, func(v lab.Value) lab.Test { return lab.AtMost(v, optimum) })...)
			dots.Points, losses = append(dots.Points, found), append(losses, s.loss(k))
			addRow(lab.Exact(s.clients), lab.Exact(s.servers), s.best(exact), s.best(meanField), k, s.loss(s.best(meanField)).Percent())
		}
		panel.Add(dots)
	}
	l.Claim("The best batch size falls as servers are added.", falling).
		Shown("We compared each m from 2 to 16 with the one before, for the exact chain and for the mean field.")
	l.Check("No simulated batch size beats the exact optimum.", noBetter).
		Shown("%d were tried. By the exact chain, the simulation's choice loses at most %s.", len(noBetter), losses.Largest().Percent())
	testLimit(l)
	drawPeaks(l)
}

// simulate searches by simulation alone: on a coarse grid, and then around its best.
// It returns every throughput that it found, and the best size with the range of its rivals.
func (s search) simulate(l *lab.Lab) (lab.Values, figure.Point) {
	clients := int(s.clients)
	run := func(from, to, step, jobs int) (sizes, throughputs lab.Values) {
		points := l.Run("simulate batching --clients %d --servers %g %s --replications 8 --warmup %d --jobs %d --sweep "+
			"batch-size=%d..%d:%d",
			clients, s.servers, speedup, 20*clients, jobs*clients, from, to, step)
		return points.Params(size), points.Simulated(throughput)
	}
	step := clients / lab.Size(l, 25, 12)
	sizes, coarse := run(step/2, clients*2/3, step, lab.Size(l, 200, 30))
	centre := int(sizes[coarse.Top()].Mean)
	reach := max(step, centre/4)
	sizes, fine := run(max(1, centre-reach), centre+reach, max(1, reach/lab.Size(l, 10, 4)), lab.Size(l, 1000, 100))

	k := sizes[fine.Top()].Mean
	found := figure.Point{X: s.servers, Y: k, Low: k, High: k}
	for i, v := range fine {
		if v.At(0).High >= fine.Largest().At(0).Low {
			found.Low, found.High = min(found.Low, sizes[i].Mean), max(found.High, sizes[i].Mean)
		}
	}
	return append(coarse, fine...), found
}

// testLimit tests the mean field's choice of batch size as the clients grow: with
// servers in proportion, as the theorem has it, and with a fixed few.
func testLimit(l *lab.Lab) {
	l.Chosen("300, 1,000 and 3,000 clients, with 4 servers or with one for every 25 clients")
	addRow := l.Table("The mean field's choice as the clients grow", "clients", "servers", "exact", "mean field", "loss")
	var losses [2]lab.Values // with few servers, and with many
	var all []search
	for _, clients := range []int{300, 1000, 3000} {
		for i, s := range searches(l, speedup, clients, fmt.Sprint("4,", clients/25)) {
			loss := s.loss(s.best(meanField))
			losses[i], all = append(losses[i], loss), append(all, s)
			addRow(lab.Exact(s.clients), lab.Exact(s.servers), s.best(exact), s.best(meanField), loss.Percent())
		}
	}
	accurate := l.ClaimOver("The mean field's optimum is accurate at practical sizes: we ask that it lose under 1% of the throughput.",
		"%s")
	accurate.At("a server for every 25 clients", losses[1].Between(0, 0.01))
	accurate.At("4 servers", losses[0].Between(0, 0.01))
	accurate.Shown("With 300, 1,000 and 3,000 clients it loses %s with servers in proportion, and %s with 4. "+
		"The paper says this of its own database, whose parameters it does not give.", losses[1].Percent(), losses[0].Percent())

	s := all[3]
	maximum := s.Solved(meanField, active).Largest().Times(1 / s.clients)
	l.Erratum("In equation (3), k* is the maximum over k of w*.",
		lab.Error{Name: "Equation (3) has max for argmax", Why: "A misprint: the maximum is a share of the clients, and no batch size."},
		lab.All(lab.Less(maximum, lab.Exact(1)), lab.Equal(s.best(meanField), s.best(exact)))).
		Shown("With 1,000 clients and 40 servers the maximum is %v. It is reached at k = %v, and the exact optimum is %v.",
			maximum, s.best(meanField), s.best(exact))
}

// drawPeaks shows why a search must try every batch size.
func drawPeaks(l *lab.Lab) {
	l.Chosen("a mean batch time of √k for the last panel")
	s := searches(l, "--think 1 --batch-time power:1:0.5", 1000, "4")[0]
	curve, best := s.Solved(exact, throughput), s.best(exact)
	var peaks lab.Values
	for i := 1; i+1 < len(curve); i++ {
		if curve[i].Mean > max(curve[i-1].Mean, curve[i+1].Mean) {
			peaks = append(peaks, lab.Exact(s.Points[i].Param(size)))
		}
	}
	l.Draw("n = 1000, m = 4, batch time √k", lab.Axis("batch size k", "jobs"), lab.Axis(throughput, "per think time"),
		s.Line("", size, exact, throughput), s.Line("", size, meanField, throughput)).
		Mark(figure.Spot, best.Mean, s.exactAt(best).Mean, "k* = "+best.String())
	l.Check("The exact throughput can have several peaks in k, so a search must try every size.", lab.That(len(peaks) > 1)).
		Shown("With %g clients and %g servers it peaks at k = %v.", s.clients, s.servers, peaks)
}
