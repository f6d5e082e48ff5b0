package parallel

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

func fig1(l *lab.Lab) {
	l.Given("exponential sizes with mean 1")
	l.Chosen("n = 200 servers", "d from 1 to 4", "the loads")
	solved := l.Run("solve parallel --servers 200 --method mean-field --sweep degree=1..4 --sweep load=0.02..0.92:0.02")
	checked := l.Run("check parallel --servers 200 --precision %s --sweep degree=1..4 --sweep load=%s",
		lab.Size(l, "1%", "5% --replications 6"), lab.Size(l, "0.1..0.9:0.1", "0.5,0.7,0.9"))
	panel := l.Draw("n = 200", loadAxis, queueAxis)
	for d := 1.0; d <= 4; d++ {
		group := fmt.Sprintf("d = %g", d)
		panel.Add(solved.Where("degree", d).Line(group, "load", "mean-field", queue), checked.Where("degree", d).Dots(group, "load", queue))
	}
	byDegree := func(load float64) lab.Values { return checked.Where("load", load).Simulated(queue) }
	alone, shared := checked.Where("degree", 1), checked.Between("degree", 2, 4)
	addRow := l.Table("Simulated mean queue length", "λ", "d = 1", "d = 2", "d = 3", "d = 4")
	for _, load := range alone.Params("load") {
		m := byDegree(load.Mean)
		addRow(load, m[0], m[1], m[2], m[3])
	}

	l.Claim("The mean queue length falls as d grows.", byDegree(0.9).Falling()).Shown("At λ = 0.9 it is %v for d = 1 to 4.", byDegree(0.9))
	drop := func(d int, load float64) lab.Value { return byDegree(load)[d-1].Minus(byDegree(load)[d]) }
	first := lab.Values{drop(1, 0.9), drop(1, 0.7), drop(1, 0.5)}
	l.Claim("The fall is greatest from d = 1 to d = 2, and at high load.",
		lab.All(lab.Less(drop(2, 0.9), first[0]), lab.Less(drop(3, 0.9), first[0]), first.Falling())).
		Shown("That step takes off %v at λ = 0.9, 0.7 and 0.5. The next takes off %v at 0.9.", first, drop(2, 0.9))
	l.Claim("Theorem 2: m is at most λ/(1 − λ), which d = 1 attains.", lab.All(
		alone.Simulated(queue).Pairs(lab.Equal, alone.Solved("bound", queue)),
		shared.Simulated(queue).Pairs(lab.AtMost, shared.Solved("bound", queue)))).
		Shown("We tested all %d points. At λ = 0.9 the bound is 9, and d = 1 gives %v.", len(checked), byDegree(0.9)[0])
	idle, spare := checked.Simulated("idle_probability"), lab.Map(checked.Params("load"), lab.Exact(1).Minus)
	l.Claim("A server is idle with probability 1 − λ, whatever d is.", idle.Pairs(lab.Equal, spare)).
		Shown("The largest difference is %v.", idle.With(lab.Value.Minus, spare).Largest())
	heavyTraffic(l)
}

// heavyTraffic tests Theorem 1, at loads that no simulation reaches.
func heavyTraffic(l *lab.Lab) {
	points := l.Run("solve parallel --servers 1e9 --method mean-field --sweep degree=2,3,4,1e6 " +
		"--sweep load=0.9,0.99,0.999,0.9999,0.99999,0.999999")
	panel := l.Draw("Heavy traffic", lab.LogAxis("1/(1 − λ)", ""), queueAxis)
	for _, p := range points {
		panel.Plot(figure.Line, "mean-field", fmt.Sprintf("d = %.0f", p.Param("degree")), 1/(1-p.Param("load")), meanField(p))
	}
	ratio := func(p lab.Point) lab.Value { return meanField(p).Times(-1 / math.Log1p(-p.Param("load"))) }
	// Laplace's method on the sum of the law gives the ratio's limit as λ → 1.
	l.Claim("Theorem 1: for d ≥ 2, the mean field's m is within a constant factor of ln(1/(1 − λ)). "+
		"We take the factor (d − 1)/(d − 1 − ln d).",
		lab.Each(points, func(p lab.Point) lab.Test {
			d := p.Param("degree")
			return lab.Between(ratio(p), 1, (d-1)/(d-1-math.Log(d)))
		})).Shown("Up to λ = 0.999999 the ratio is at most %v. There d = 1 has a million jobs a server, and d = 2 has %v.",
		points.Values(ratio).Largest(), meanField(points.At("load", 0.999999)))
	wide := points.Where("degree", 1e6).Values(ratio)
	l.Claim("As d grows, the mean field's m tends to ln(1/(1 − λ)) itself.", wide.Between(1-1e-4, 1+1e-4)).
		Shown("With d = 10⁶ the ratio is at most %.6f.", wide.Largest().Mean)
}

// A measurement is a system's solutions, and how far its simulated mean is above the mean field and the pair approximation.
type measurement struct {
	lab.Point
	mean, gap, pairGap lab.Value
}

func table1(l *lab.Lab) {
	l.Given("exponential sizes with mean 1")
	l.Chosen("n = 100 and 1,000; d = 2 and 3; λ = 0.5, 0.7 and 0.9", "n = 10,000 too at λ = 0.9", "λ = 0.98 too at n = 100 and d = 2")
	l.Note(controlNote)
	addRow := l.Table("Mean queue length", "d", "λ", "n", "simulation", "mean field", "simulation above by", "pair",
		"simulation above pair by")
	measure := func(servers, degree, load, jobs float64) measurement {
		p := l.Run("check parallel --servers %g --degree %g --load %g %s", servers, degree, load, fixedRun(servers, load, jobs))[0]
		mean := controlled(l, p)
		m := measurement{p, mean, mean.Error(meanField(p)), mean.Error(pair(p))}
		addRow(lab.Exact(degree), lab.Exact(load), lab.Exact(servers), mean, meanField(p), m.gap.Percent(), pair(p), m.pairGap.Percent())
		return m
	}
	x, y := lab.LogAxis("servers n", ""), lab.Axis("excess of the simulated m", "%")
	aboveField := l.Draw("Above the mean field", x, y).Mark(figure.Horizontal, 0, 0, "")
	abovePair := l.Draw("Above the pair approximation", x, y).Mark(figure.Horizontal, 0, 0, "")
	near := l.ClaimOver("The simulation and the mean field match closely: we ask for 5%.", "λ = %s")
	largest := map[float64]measurement{} // system under the heaviest load, by degree
	var all lab.Values
	for _, load := range []float64{0.5, 0.7, 0.9} {
		sizes, jobs, before := []float64{100, 1000}, lab.Size(l, 3e6, 2e5), len(all)
		if load == 0.9 {
			sizes, jobs = lab.Size(l, append(sizes, 10_000), sizes), lab.Size(l, 12e6, 5e5)
		}
		for _, degree := range []float64{2, 3} {
			for _, servers := range sizes {
				m, group := measure(servers, degree, load, jobs), fmt.Sprintf("d = %g, λ = %g", degree, load)
				aboveField.Plot(figure.LinePoints, "simulation", group, servers, m.gap.Times(100))
				abovePair.Plot(figure.LinePoints, "simulation", group, servers, m.pairGap.Times(100))
				all, largest[degree] = append(all, m.gap), m
			}
		}
		near.At(fmt.Sprint(load), all[before:].Between(-0.05, 0.05))
	}
	crowded := measure(100, 2, 0.98, lab.Size(l, 24e6, 2e5))
	near.At("0.98", lab.Between(crowded.gap, -0.05, 0.05))
	near.Shown("Up to λ = 0.9 the largest gap is %s. At λ = 0.98 with 100 servers it is %s.", all.Largest().Percent(),
		crowded.gap.Percent())

	two, three := largest[2], largest[3]
	checkGap(l, "the law of the queue length", two.Point, two.mean)
	pairGaps := lab.Values{two.pairGap, three.pairGap}
	l.Check("The pair approximation is within 0.4% of a large system, at d = 2 and at d = 3.", pairGaps.Between(-0.004, 0.004)).
		Shown("At λ = 0.9 with %g servers, the simulation is above it by %s, and above the mean field by %s.",
			two.Param("servers"), pairGaps.Percent(), lab.Values{two.gap, three.gap}.Percent())
}

func fig4(l *lab.Lab) {
	const system = "parallel --servers %d --degree 2 --load 0.9 --levels 3"
	l.Given("an empty start", "the first three components of the law", "exponential sizes with mean 1")
	l.Chosen("d = 2", "λ = 0.9", "n = 100 and 2,000", "n = 5,000 and t = 20, for the gap to the limit")
	levels := []string{atLeast(1), atLeast(2), atLeast(3)}
	solved := l.Run("solve "+system+" --method mean-field --sweep at=0.05..10:0.05", 2000)
	addRow := l.Table("Largest distance of a path from equation (6), up to t = 10", "n", "mean over the paths")
	var distances lab.Values
	for _, n := range []int{100, 2000} {
		paths, distance := l.Paths(fmt.Sprintf(system, n), "0.25..10:0.25", solved, levels...)
		distances = append(distances, distance)
		addRow(lab.Exact(float64(n)), distance)
		panel := l.Draw(fmt.Sprint("One path, n = ", n), lab.Axis("time t", "mean sizes"),
			figure.Axis{Label: "share of servers with k jobs or more", Max: 1})
		for i, level := range levels {
			group := fmt.Sprint("k = ", i+1)
			panel.Add(solved.Line(group, "at", "mean-field", level), paths[0].Dots(group, "at", level))
		}
	}
	l.Claim("The path of the law concentrates near the solution of equation (6) as n grows.", distances.Falling()).
		Shown("Its largest distance up to t = 10 averages %v for n = 100 and 2,000.", distances)
	p := l.Run("check parallel --servers 5000 --degree 2 --load 0.9 --at 20 --method mean-field,pair --replications %d",
		lab.Size(l, 640, 16))[0]
	checkGap(l, "the path of the law", p, p.Simulated(queue))
}

// checkGap tests that a simulated mean is above the mean field's by two thirds to four thirds of what the pair approximation is.
func checkGap(l *lab.Lab, subject string, p lab.Point, simulated lab.Value) {
	l.Check("The paper conjectures that "+subject+" tends to the mean field's as n grows, which no finite system can settle. "+
		"In our largest a small gap remains, of about the size that the correlation between servers that share a job predicts.",
		lab.Between(simulated.Minus(meanField(p)).Over(pair(p).Minus(meanField(p))), 2.0/3, 4.0/3)).
		Shown("At d = 2 and λ = 0.9, with %g servers, the simulated m is above the mean field's by %s, and the pair approximation's by %s.",
			p.Param("servers"), simulated.Error(meanField(p)).Percent(), pair(p).Error(meanField(p)).Percent())
}
