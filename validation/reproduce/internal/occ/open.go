package occ

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const (
	capacity = "capacity"
	// yardstick is the error above which the paper remarks on an approximation.
	yardstick = 0.1
)

// openCurves checks each case for N = 1 to 20, and draws it.
func openCurves(l *lab.Lab, p float64, rates [3]float64) (curves [3]lab.Points) {
	giveCases(l)
	l.Given(fmt.Sprint("p = ", p), "μ₀ = 40", "N = 1 to 20")
	l.Chosen(fmt.Sprintf("λ = %g, %g and %g in cases a, b and c: the paper says only that λ is 0.6 to 0.8 of the capacity of 8 CPUs", rates[0], rates[1], rates[2]))
	l.Note("A run that does not settle within its budget, very near the capacity, is left off the chart. Method I is drawn wherever it finds the system stable. " +
		"The exact curve ends where its Markov chain grows too large.")
	var loads []any
	var inRange lab.Test
	for i, c := range cases {
		sizes := lab.Size(l, "1..10,12,14,17,20", "4,5,6,8,12") // these curves are flat from N = 10 on
		if i == caseC && p >= 0.1 {
			sizes = lab.Size(l, "1..20", "3,4,5,6,8,13,17")
		}
		curves[i] = l.Run("check occ %s --conflict %g --dispatch 1/40 --arrival-rate %g %s --sweep cpus=%s", c.flags(), p, rates[i],
			lab.Size(l, "--precision 1% --budget 2e7", "--replications 16 --jobs 2000 --warmup 3000"), sizes)
		l.Draw(drawOpen(l, c, p, rates[i], curves[i]))
		load := lab.Exact(rates[i]).Over(curves[i].At(cpus, 8).Solved(exact, capacity))
		loads, inRange = append(loads, load.Mean), append(inRange, lab.Between(load, 0.6, 0.8)...)
	}
	l.Check("Our arrival rates are in the paper's range.", inRange).Shown("They are %.2f, %.2f and %.2f of the capacity of 8 CPUs.", loads...)
	return curves
}

// believed returns what a method says of a system, even one that is overloaded.
func believed(l *lab.Lab, method occ.Method, box occ.Box, rate, n float64) (time, capacity lab.Value) {
	l.Called("analytic/occ.SolveOpen, for what the methods say of an overloaded system")
	s, err := occ.SolveOpen(l.Context(), occ.Open{Box: box, CPUs: int(n), ArrivalRate: rate, Dispatch: 1.0 / 40}, method, nil)
	if errors.Is(err, analytic.ErrUnstable) {
		return lab.Missing(), lab.Exact(s.Capacity)
	}
	l.Must(err)
	return lab.Exact(s.ResponseTime), lab.Exact(s.Capacity)
}

func stable(p lab.Point) bool { return p.Stable }

// flooded keeps the points that are overloaded for having too many CPUs.
func flooded(points lab.Points) lab.Points {
	return between(points, cpus, 8, 20).Filter(func(p lab.Point) bool { return !p.Stable })
}

func drawOpen(l *lab.Lab, c speeds, p, rate float64, points lab.Points) figure.Panel {
	first := points.Line("", cpus, methodI, response)
	panel := figure.Panel{
		Title: fmt.Sprintf("%s, λ = %g", c.name, rate),
		X:     figure.Axis{Label: "CPUs N", Min: 0.5, Max: 20.5}, Y: figure.Axis{Label: "response time", Unit: executions},
		Regions: []figure.Region{{Label: "unstable", From: math.Inf(-1), To: points.Filter(stable)[0].Param(cpus) - 0.5}},
	}
	for i, point := range flooded(points) {
		n := point.Param(cpus)
		if i == 0 {
			panel.Regions = append(panel.Regions, figure.Region{Label: "unstable", From: n - 0.5, To: math.Inf(1)})
		}
		time, _ := believed(l, occ.Method1, c.box(p), rate, n)
		first.Points[slices.IndexFunc(first.Points, func(q figure.Point) bool { return q.X == n })] = time.At(n)
	}
	settled := points.Filter(func(p lab.Point) bool { return p.Simulation != nil && !p.Simulation.Unsettled })
	panel.Series = []figure.Series{
		points.Line("", cpus, exact, response), settled.Dots("", cpus, response), points.Line("", cpus, methodII, response), first,
	}
	const tallest = 10 // near the capacity the curves have no bound
	for _, s := range panel.Series {
		if slices.ContainsFunc(s.Points, func(q figure.Point) bool { return q.Y > tallest || q.High > tallest }) {
			panel.Y.Max = tallest
		}
	}
	return panel
}

func accurate(points lab.Points) lab.Test {
	return lab.All(errs(points, methodI, -yardstick, yardstick), errs(points, methodII, -yardstick, yardstick))
}

// aggregationErrs tests that a method is far off although it has the box's throughput right.
func aggregationErrs(points lab.Points, method string, atLeast float64) lab.Test {
	return lab.All(errs(points, method, atLeast, math.Inf(1)),
		points.Each(func(p lab.Point) lab.Test {
			return lab.Within(p.Solved(method, capacity), p.Solved(exact, capacity), 0.002)
		}))
}

func fig7(l *lab.Lab) {
	curves := openCurves(l, 0.01, [3]float64{4.5, 3.9, 3.2})
	off := between(curves[caseC], cpus, 5, 6)
	rest := slices.Concat(curves[caseA], curves[caseB], between(curves[caseC], cpus, 7, 20)).Filter(stable)
	l.Claim("Both methods are within 10%, except in case c at N = 5 and 6.",
		lab.All(accurate(rest), errs(off, methodI, yardstick, math.Inf(1)), errs(off, methodII, yardstick, math.Inf(1)))).
		Shown("Method II is off by %s and %s there, and by %s at worst elsewhere.",
			errorOf(methodII)(off[0]).Percent(), errorOf(methodII)(off[1]).Percent(), worst(rest, methodII).Percent())
	l.Claim("That error comes of treating the box as one exponential server, and not of its throughput.",
		lab.All(aggregationErrs(off, methodI, yardstick), aggregationErrs(off, methodII, yardstick))).
		Shown("At N = 5 the box's throughput is %v by Method II and %v exactly.", off[0].Solved(methodII, capacity), off[0].Solved(exact, capacity))
}

func fig8(l *lab.Lab) {
	rates := [3]float64{3.2, 3, 2.4}
	curves := openCurves(l, 0.1, rates)
	testRemarks(l, 0.1, rates[caseC], curves)

	system := fmt.Sprintf("occ-closed %s --conflict 0.1", cases[caseC].flags())
	needed := l.Run("solve %s --population 14 --method exact", system)[0].Solved(exact, throughput)
	allowed := l.Run("solve %s --population 20 --method method1", system)[0].Solved(methodI, throughput)
	load := needed.Over(curves[caseC].At(cpus, 8).Solved(exact, capacity))
	l.Erratum("Case c is overloaded for N > 13, while Method I finds it stable up to N = 20.",
		"No arrival rate does both, and none in the paper's range overloads 14 CPUs.",
		lab.All(lab.Less(lab.Exact(0.8), load), lab.Less(allowed, needed))).
		Shown("Overloading 14 CPUs takes λ ≥ %v, or %.2f of the capacity of 8. Method I finds 20 CPUs stable only for λ < %v.", needed, load.Mean, allowed)
}

func fig9(l *lab.Lab) {
	rates := [3]float64{2.7, 2.6, 1.75}
	testRemarks(l, 0.2, rates[caseC], openCurves(l, 0.2, rates))
}

// testRemarks tests what the paper says of both Figure 8 and Figure 9.
func testRemarks(l *lab.Lab, p, rate float64, curves [3]lab.Points) {
	fast, all := slices.Concat(curves[caseA], curves[caseB]), slices.Concat(curves[:]...)
	roomy := between(fast, cpus, 7, 20)
	l.Claim("In cases a and b both methods are good once the CPUs are not heavily loaded: we ask for 10% from N = 7 on.", accurate(roomy)).
		Shown("The worst errors are %s for Method I and %s for Method II.", worst(roomy, methodI).Percent(), worst(roomy, methodII).Percent())

	six := all.Where(cpus, 6)
	l.Erratum("The methods are good from N = 6 on, in all three cases.",
		"At our arrival rates Method II is over 10% high at N = 6. The aggregation is the main cause: in cases a and b Method I has the box's throughput right, and is still over 7% high.",
		lab.All(errs(six, methodII, yardstick, math.Inf(1)), aggregationErrs(fast.Where(cpus, 6), methodI, 0.07))).
		Shown("Method II is off by %s, %s and %s.", errorOf(methodII)(six[caseA]).Percent(), errorOf(methodII)(six[caseB]).Percent(), errorOf(methodII)(six[caseC]).Percent())

	few := between(all, cpus, 1, 8).Filter(stable)
	l.Erratum("In the open system Method II is at least as good as Method I.",
		"Not with up to 8 CPUs. The aggregation overestimates; Method I's excess throughput offsets a little of that, and Method II's shortfall adds to it.",
		few.Each(func(p lab.Point) lab.Test {
			return lab.All(lab.Less(truth(p, response), p.Solved(methodI, response)), lab.Less(p.Solved(methodI, response), p.Solved(methodII, response)),
				lab.Less(p.Solved(methodII, capacity), p.Solved(exact, capacity)), lab.Less(p.Solved(exact, capacity), p.Solved(methodI, capacity)))
		})).
		Shown("Method I is the nearer at all %d such points. The worst errors are %s for it and %s for Method II.",
			len(few), worst(few, methodI).Percent(), worst(few, methodII).Percent())

	over := flooded(curves[caseC])
	l.Claim("With many CPUs case c is overloaded, which Method II sees and Method I does not.", over.Each(func(point lab.Point) lab.Test {
		_, first := believed(l, occ.Method1, cases[caseC].box(p), rate, point.Param(cpus))
		_, second := believed(l, occ.Method2, cases[caseC].box(p), rate, point.Param(cpus))
		return lab.All(lab.Less(second, lab.Exact(rate)), lab.Less(lab.Exact(rate), first))
	})).Shown("At λ = %g the overload starts at N = %g.", rate, append(over, lab.Point{})[0].Param(cpus))

	time := func(n float64) lab.Value { return truth(curves[caseC].At(cpus, n), response) }
	l.Claim("Some number of CPUs gives the least response time, and more make it worse.", lab.All(lab.Less(time(8), time(5)), lab.Less(time(8), time(13)))).
		Shown("In case c it is %v at N = 5, %v at N = 8 and %v at N = 13.", time(5), time(8), time(13))
}
