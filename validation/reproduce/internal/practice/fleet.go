package practice

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const longest = "max_server_jobs"

func assignment(l *lab.Lab) {
	l.Chosen("16 servers at load 0.8", "exponential service with mean 1", "the central queue, for comparison")
	cumulative := l.Draw("Cumulative distribution", figure.Axis{Label: "response time", Unit: services, Max: 16},
		lab.Axis("share of jobs done", ""))
	tail := l.Draw("Percentiles", figure.Axis{Label: "percentile", Categories: []string{"50", "90", "95", "99", "99.9"}},
		lab.LogAxis("response time", services))
	// run returns the percentiles and then the mean.
	run := func(policy string) (p lab.Point, times lab.Values) {
		p = l.Run("check fleet --servers 16 --load 0.8 --service 1 --policy %s %s", policy, precision(l))[0]
		for t := 0.0; t <= 16 && p.Solution("exact") != nil; t += 0.125 {
			cumulative.Plot(figure.Line, "exact", policy, t, lab.Exact(1-p.Solution("exact").Tail(t)))
		}
		for _, share := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95} {
			time, _ := p.Simulation.Quantile(response, share)
			cumulative.Plot(figure.Points, "simulation", policy, time.Value, lab.Exact(share))
		}
		for i, suffix := range []string{"_p50", "_p90", "_p95", "_p99", "_p999"} {
			times = append(times, p.Simulated(response+suffix))
			tail.Plot(figure.Points, "simulation", policy, float64(i), times[i])
		}
		return p, append(times, p.Simulated(response))
	}
	random, slow := run("random")
	least, fast := run("least-busy")
	central, _ := run("central")
	l.Claim("Sending each task to the least busy server gives lower latency than sending it at random.", fast.Pairs(lab.Less, slow)).
		Shown("The mean is %v against %v, and the 99th percentile %v against %v.", fast[5], slow[5], fast[3], slow[3])
	l.Claim("It also keeps the queues shorter.", lab.Less(least.Simulated(longest), random.Simulated(longest))).
		Shown("The longest holds %v jobs on average, against %v.", least.Simulated(longest), random.Simulated(longest))
	l.Check("One shared queue is better still, since no server idles while a job waits.",
		lab.Less(central.Solved("exact", response), least.Simulated(response))).Shown("Its mean is %v.", central.Solved("exact", response))
}

func queueing(l *lab.Lab) {
	const waits = "wait_probability"
	l.Given("a utilization ρ of 0.6")
	l.Chosen("exponential service with mean 1", "ρ = 0.8 too", "the range of N",
		"one shared queue as the optimal assignment, with least-busy beside it")
	l.Note("Least-busy queues fewer jobs than a shared queue does, because it lets a server idle while jobs wait at " +
		"another. Those that queue wait longer.")
	run := fmt.Sprintf("--service 1 --replications 16 --warmup 4000 --jobs %d --sweep load=0.6,0.8 --sweep servers=1,2,4,8,16,32,64",
		lab.Size(l, 40_000, 6000))
	shared, least := l.Run("check fleet --policy central %s", run), l.Run("simulate fleet --policy least-busy %s", run)
	curves := l.Run("solve fleet --policy central --service 1 --sweep load=0.6,0.8 --sweep servers=1..64")
	panel := l.Draw("", serversAxis, lab.Axis("probability of queueing", ""))
	for _, load := range []float64{0.6, 0.8} {
		group := fmt.Sprintf("ρ = %g, ", load)
		panel.Add(curves.Where("load", load).Line(group+"shared queue", "servers", "exact", waits),
			shared.Where("load", load).Dots(group+"shared queue", "servers", waits),
			least.Where("load", load).Dots(group+"least-busy", "servers", waits))
	}

	at := func(ps lab.Points, load, servers float64) lab.Value {
		return ps.Where("load", load).At("servers", servers).Simulated(waits)
	}
	l.Claim("With one server, the chance of queueing is its utilization ρ.", lab.Equal(at(shared, 0.6, 1), lab.Exact(0.6))).
		Shown("At ρ = 0.6 it is %v.", at(shared, 0.6, 1))
	several := slices.Concat(shared, least).Between("servers", 2, 64)
	l.Claim("With N servers it is below ρ.", several.Simulated(waits).Pairs(lab.Less, several.Params("load"))).
		Shown("At ρ = 0.6 and N = 8 it is %v with a shared queue, and %v under least-busy.", at(shared, 0.6, 8), at(least, 0.6, 8))
	l.Claim("Many servers can run at a higher utilization for the same chance of queueing.",
		lab.Less(at(least, 0.8, 16), at(least, 0.6, 1))).
		Shown("Under least-busy, 16 servers at ρ = 0.8 queue a share %v of jobs, and one server at 0.6 queues %v.",
			at(least, 0.8, 16), at(least, 0.6, 1))
	enough := l.Run("solve fleet --arrival-rate 60 --service 1 --policy central --sweep servers=61..100").
		Filter(func(p lab.Point) bool { return p.Solved("exact", waits).Mean <= 0.6 })
	needed := lab.Exact(append(enough, lab.Point{})[0].Param("servers"))
	l.Claim("N times the traffic needs fewer than N times the servers.", lab.Less(needed, lab.Exact(100))).
		Shown("100 times the traffic of one server at ρ = 0.6 queues no more often on %v servers.", needed)
}

func choices(l *lab.Lab) {
	l.Given("two random choices against one")
	l.Chosen("load 0.6", "exponential service with mean 1", "the range of N", "the time average of the longest queue as the maximum load")
	const fleet = "fleet --load 0.6 --service 1"
	var random, two lab.Points
	for _, n := range lab.Size(l, []int{4, 16, 64, 256, 1024, 4096}, []int{4, 16, 64, 256}) {
		// At this load a server forgets its past in about 12 of its own jobs.
		points := l.Run("check %s --servers %d --replications 8 --warmup %d --jobs %d --sweep policy=random,choices",
			fleet, n, max(2000, 150*n), max(lab.Size(l, 100_000, 20_000), 100*n))
		random, two = append(random, points[0]), append(two, points[1])
	}
	const wide = "--sweep servers=4,6,10,16,25,40,64,100,160,256,400,640,1024,1600,2500,4096," +
		"6400,1e4,1.6e4,2.5e4,4e4,6.4e4,1e5,1.6e5,2.5e5,4e5,6.4e5,1e6"
	exact, field := l.Run("solve %s --policy random %s", fleet, wide),
		l.Run("solve %s --policy choices --method mean-field %s", fleet, wide)
	l.Draw("", serversAxis, lab.Axis("longest queue", "jobs"),
		exact.Line("random", "servers", "exact", longest), random.Dots("random", "servers", longest),
		field.Line("two choices", "servers", "mean-field", longest), two.Dots("two choices", "servers", longest))

	// Squaring N doubles log N, and adds 1 to log₂ log N.
	small, large := lab.Size(l, 64.0, 16), lab.Size(l, 4096.0, 256)
	gain := func(ps lab.Points) lab.Value {
		return ps.At("servers", large).Simulated(longest).Minus(ps.At("servers", small).Simulated(longest))
	}
	byOne := func(n float64) lab.Value { return exact.At("servers", n).Solved("exact", longest) }
	byTwo := func(n float64) lab.Value { return field.At("servers", n).Solved("mean-field", longest) }
	solved, logarithmic := byOne(large).Minus(byOne(small)), lab.Exact(math.Log(large/small)/-math.Log(0.6))
	l.Claim("Under random assignment the longest queue grows as log N.",
		lab.All(lab.Equal(gain(random), solved), lab.Within(solved, logarithmic, 0.05))).
		Shown("From %g to %g servers it gains %v jobs, or %v in the simulation. The logarithm to the base 1/ρ gains %v.",
			small, large, solved, gain(random), logarithmic)
	l.Claim("With two choices it grows as log log N, so squaring N adds about one job.", lab.Between(gain(two), 0.5, 1.5)).
		Shown("From %g to %g servers it gains %v.", small, large, gain(two))
	l.Claim("That is nearly constant.", lab.Less(byTwo(1e6), byTwo(100).Times(2))).
		Shown("By the mean field it is %v at 100 servers and %v at a million, where random assignment gives %v.", byTwo(100), byTwo(1e6),
			byOne(1e6))
}
