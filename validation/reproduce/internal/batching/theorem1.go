package batching

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const active = "active_clients"

// scaled is the system with the given clients for each server.
func scaled(clients, each int) string {
	return fmt.Sprintf("batching --clients %d --servers %d --think 1 --batch-size 10 --batch-time 1", clients, clients/each)
}

func theorem1(l *lab.Lab) {
	l.Given("m = αn servers", "instant batching", "exponential times")
	l.Chosen("k = 10 and λ = μ = 1", "α = 0.04 for the paths, which start with every client active",
		"α = 0.04, 0.05 and 0.1 for the throughput: too few servers, just enough, and more than enough")
	testPaths(l)
	testThroughput(l)
	testBatcher(l)
}

func testPaths(l *lab.Lab) {
	times := lab.Size(l, "0.05..5:0.05", "0.2..5:0.2")
	panel := l.Draw("One path for each n", lab.Axis("time t", "mean think times"), lab.Axis("share of clients active, w", ""))
	var distances lab.Values
	for _, clients := range []int{100, 1000, 10_000} {
		solved, each := l.Run("solve %s --sweep at=%s", scaled(clients, 25), times), 1/float64(clients)
		paths, distance := l.Paths(scaled(clients, 25), times, solved, active)
		distances = append(distances, distance.Times(each))
		panel.Add(paths[0].Series(figure.Line, "simulation", fmt.Sprint("n = ", clients), "at", paths[0].Simulated(active).Times(each)))
		if clients == 10_000 {
			panel.Add(solved.Series(figure.Line, meanField, "n = ∞", "at", solved.Solved(meanField, active).Times(each)))
		}
	}
	l.Claim("Theorem 1(i): the share of active clients keeps ever closer to the differential equation's path as n grows.",
		distances.Falling()).
		Shown("Its largest distance up to t = 5 averages %v for n = 100, 1,000 and 10,000.", distances)

	var ends, formulas lab.Values
	for _, each := range []int{25, 10} {
		ends = append(ends, l.Run("solve %s --at 50", scaled(1000, each))[0].Solved(meanField, active).Times(1e-3))
		formulas = append(formulas, lab.Exact(min(1.0/2, 10/float64(each))))
	}
	l.Claim("Theorem 1(ii): the path ends at w* = min(μ/(λ + μ), αkμ/λ).", ends.Pairs(lab.Equal, formulas)).
		Shown("With α = 0.04 and 0.1 it is %v at t = 50, and w* is %v.", ends, formulas)
}

func testThroughput(l *lab.Lab) {
	panel := l.Draw("Steady state", lab.LogAxis("clients n", ""), lab.Axis("throughput / n", "per mean think time"))
	addRow := l.Table("How far the exact throughput is below the mean field", "α", "clients", "exact", "mean field", "gap")
	var closes, bounded lab.Test
	var last lab.Values
	for _, each := range []int{25, 20, 10} {
		group, gap := fmt.Sprintf("α = %g", 1/float64(each)), lab.Exact(1)
		for _, clients := range []int{100, 300, 1000, 3000, 10_000, 100_000, 1_000_000} {
			command, n := "solve "+scaled(clients, each), float64(clients)
			if clients <= 10_000 {
				command = fmt.Sprintf("check %s --replications 8 --warmup %d --jobs %d", scaled(clients, each), 20*clients,
					lab.Size(l, 1_000_000, 50_000))
			}
			p := l.Run("%s", command)[0]
			solved, limit := p.Solved(exact, throughput), p.Solved(meanField, throughput)
			panel.Plot(figure.Line, exact, group, n, solved.Times(1/n))
			panel.Plot(figure.Line, meanField, group, n, limit.Times(1/n))
			panel.Plot(figure.Points, "simulation", group, n, p.Simulated(throughput).Times(1/n))
			next := solved.Error(limit).Times(-1)
			closes, gap = append(closes, lab.AtMost(next, gap.Plus(lab.Exact(1e-12)))...), next
			bounded = append(bounded, lab.AtMost(solved, p.Solved("bound", throughput))...)
			addRow(lab.Exact(1/float64(each)), lab.Exact(n), solved, limit, lab.Exact(max(0, gap.Mean)).Percent())
		}
		last = append(last, gap)
	}
	l.Claim("Theorem 1(iii): the throughput for each client tends to λw*.", lab.All(closes, last.Between(-1e-12, 1e-3))).
		Shown("The gap never widens from n = 100 to 10⁶, where it is at most %s.", last.Largest().Percent())
	l.Claim("Equation (2) bounds the throughput.", bounded).Shown("It is at or above the exact throughput in all %d systems.", len(bounded))
}

// testBatcher solves the paper's full chain, which it sets aside as too costly, and so
// measures what is lost by taking the batcher to be instant.
func testBatcher(l *lab.Lab) {
	clients := lab.Size(l, 30_000, 3000)
	l.Given("a batcher 50 times as fast as a server")
	l.Chosen(fmt.Sprintf("%d clients and α = 0.1, for the chain with a batcher", clients))
	instant := l.Run("solve %s --method exact", scaled(clients, 10))[0].Solved(exact, throughput)
	p := l.Run("check %s --batcher-rate 50 --method exact --replications 8 --warmup %d --jobs %d", scaled(clients, 10), 20*clients,
		30*clients)[0]
	solved, simulated := p.Solved(exact, throughput), p.Simulated(throughput)
	l.Check("The chain with a batcher can be solved for many clients, since few of its states count. "+
		"Taking the batcher to be instant, as the paper's theorem does, overstates the throughput by under 2%.",
		lab.All(lab.Equal(solved, simulated), lab.Between(instant.Error(solved), 0, 0.02))).
		Shown("With %d clients the throughput is %v, or %v simulated, and %v with an instant batcher.", clients, solved, simulated, instant)
}
