package practice

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// The dispatcher's time for a task, and for each server that it looks at.
const α, β = 0.002, 0.0001

func coordination(l *lab.Lab) {
	l.Given("a task takes S, and assigning it takes α, or α + βN")
	l.Chosen(fmt.Sprintf("S = 1, α = %g and β = %g", α, β), "the range of N", "load 0.8 and exponential service, for the latency")
	l.Note("The talk assigns N tasks and then runs them, which gives its formulas. In a fleet the dispatcher works while the servers do, " +
		"so its throughput is the lesser of N/S and 1/(α + βN). That is above the talk's curve, and falls in the same way.")
	batchThroughput(l)
	fleetLatency(l)
}

func batchThroughput(l *lab.Lab) {
	panel := l.Draw("N tasks at a time", serversAxis, lab.LogAxis("throughput", "tasks per service time"))
	var law lab.Test
	var curve lab.Points
	for i, probe := range []float64{0, β} {
		curve = l.Run("solve usl --unit-throughput 1/%g --contention %.4g/%[1]g --coherency %[3]g/%[1]g "+
			"--sweep concurrency=1..9,10..95:5,100..1000:25", 1+α+probe, α+probe, probe)
		law = append(law, lab.Each(curve, func(p lab.Point) lab.Test {
			n := p.Param("concurrency")
			return lab.Equal(p.Solved("exact", "throughput"), lab.Exact(n/(probe*n*n+α*n+1)))
		})...)
		panel.Add(curve.Line([]string{"cost α", "cost α + βN"}[i], "concurrency", "exact", "throughput"))
	}
	l.Claim("The throughputs N / (αN + S) and N / (βN² + αN + S) are cases of the Universal Scalability Law.", law).
		Shown("With T = S + α + β, its unit throughput is 1/T, its contention (α + β)/T and its coherency β/T.")
	wide := curve.Between("concurrency", 100, 1000).Solved("exact", "throughput")
	l.Claim("At high parallelism, coordination degrades throughput.", wide.Falling()).
		Shown("By that law, with the cost α + βN, it is %v at N = 100 and %v at 1000.", wide[0], wide[len(wide)-1])
}

func fleetLatency(l *lab.Lab) {
	const load = 0.8
	points := l.Run("simulate fleet --load %g --service 1 --dispatch-cost %g --probe-cost %g --replications 8 %s "+
		"--sweep policy=random,choices,least-busy --sweep servers=%s", load, α, β,
		lab.Size(l, "--warmup 100000 --jobs 100000", "--warmup 50000 --jobs 20000"),
		lab.Size(l, "2,4,8,16,32,64,100,128,256", "2,8,32,128"))
	// The dispatcher of least-busy saturates where load·N·(α + βN) = 1.
	limit := (math.Sqrt(α*α+4*β/load) - α) / (2 * β)
	panel := l.Draw("A fleet at load 0.8", serversAxis, lab.Axis("mean latency", services))
	panel.Regions = []figure.Region{{Label: "least-busy unstable", From: limit, To: math.Inf(1)}}
	for _, p := range points {
		panel.Plot(figure.LinePoints, "simulation", p.Params["policy"].String(), p.Param("servers"), p.Simulated(response))
	}
	at := func(policy string, servers float64) lab.Point {
		return points.With("policy", policy).At("servers", servers)
	}
	spread := func(policy string) lab.Value {
		return at(policy, 8).Simulated(response + "_p99").Minus(at(policy, 8).Simulated(response + "_p50"))
	}
	l.Claim("At low parallelism, coordination makes latency more predictable.", lab.Less(spread("least-busy"), spread("random"))).
		Shown("On 8 servers the 99th percentile is %v above the median under least-busy, and %v under random.",
			spread("least-busy"), spread("random"))
	two, one := at("choices", 128).Simulated(response), at("random", 128).Simulated(response)
	l.Claim("Finding the best of many servers is too expensive, and two random choices keep much of its gain.",
		lab.All(lab.That(!at("least-busy", 128).Stable), lab.Less(two.Times(2), one))).
		Shown("The dispatcher of least-busy saturates above %.0f servers. At 128, two choices give a mean of %v, and random %v.",
			math.Floor(limit), two, one)
}
