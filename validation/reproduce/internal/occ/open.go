package occ

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

const capacity = "capacity"

func openRun(l *lab.Lab) string {
	return lab.Size(l, "--precision 1% --budget 2e7", "--replications 16 --jobs 2000 --warmup 3000")
}

// openCurves checks and draws each case for N = 1 to 20, and returns case c.
func openCurves(l *lab.Lab, p float64, rates ...float64) (points lab.Points) {
	giveCases(l, fmt.Sprint("p = ", p), "μ₀ = 40", "N = 1 to 20",
		"λ from 0.6 to 0.8 of μ(8), the capacity of 8 CPUs; the claims are tested over that range")
	l.Chosen(fmt.Sprintf("λ = %g, %g and %g in cases a, b and c, for the charts", rates[0], rates[1], rates[2]))
	l.Note("A run that does not settle within its budget, very near the capacity, is left off the chart. " +
		"Method I is drawn wherever it finds the system stable. The exact curve ends where its Markov chain grows too large.")
	for i, c := range cases {
		sizes := lab.Size(l, "1..10,12,14,17,20", "4..8,12") // these curves are flat from N = 10 on
		if i == caseC && p >= 0.1 {
			sizes = lab.Size(l, "1..20", "3,4,5,6,8,13,17")
		}
		points = l.Run("check %s %s --sweep cpus=%s", c.open(p, rates[i]), openRun(l), sizes)
		drawOpen(l, c, p, rates[i], points)
	}
	return points
}

func drawOpen(l *lab.Lab, c speeds, p, rate float64, points lab.Points) {
	settled := points.Filter(func(p lab.Point) bool { return p.Simulation != nil && !p.Simulation.Unsettled })
	panel := l.Draw(fmt.Sprintf("%s, λ = %g", c.name, rate), figure.Axis{Label: "CPUs N", Min: 0.5, Max: 20.5},
		lab.Axis("response time", executions),
		points.Line("", cpus, exact, response), settled.Dots("", cpus, response), points.Line("", cpus, methodII, response))
	stable := points.Filter(func(p lab.Point) bool { return p.Stable })
	panel.Regions = []figure.Region{{Label: "unstable", From: math.Inf(-1), To: stable[0].Param(cpus) - 0.5}}
	for _, point := range points {
		n, time := point.Param(cpus), point.Solved(methodI, response)
		if n > stable[len(stable)-1].Param(cpus) { // no command solves an overloaded system
			if len(panel.Regions) == 1 {
				panel.Unstable(n - 0.5)
			}
			l.Called("analytic/occ.SolveOpen, for what Method I says of an overloaded system")
			box := occ.Box{Execute: 1, Validate: 1 / c.validate, Commit: 1 / c.commit, Conflict: p}
			if s, err := occ.SolveOpen(l.Context(), occ.Open{Box: box, CPUs: int(n), ArrivalRate: rate, Dispatch: 1.0 / 40}, occ.Method1,
				nil); err == nil {
				time = lab.Exact(s.ResponseTime)
			}
		}
		panel.Plot(figure.Line, "Method I", "", n, time)
	}
	const tallest = 10 // near the capacity the curves have no bound
	for _, s := range panel.Series {
		if slices.ContainsFunc(s.Points, func(q figure.Point) bool { return q.Y > tallest || q.High > tallest }) {
			panel.Y.Max = tallest
		}
	}
}

// tail takes up what the paper calls a very important subject: the distribution of the response time.
func tail(l *lab.Lab) {
	giveCases(l, "p = 0.01, 0.1 and 0.2", "μ₀ = 40")
	l.Chosen("k and N up to 20", "λ = 0.6 and 0.8 of μ(8)")
	l.Note("The paper has no distribution. This one is ours, from Method II's assumptions. Each dot is one system, against the simulation.")
	run := lab.Size(l, "--replications 16 --jobs 40000 --warmup 4000", quick) + " --method method2"
	var closed, open lab.Points
	for _, c := range cases {
		for _, p := range []float64{0.01, 0.1, 0.2} {
			closed = append(closed, l.Run("check %s %s --sweep population=%s", c.closed(p), run, lab.Size(l, "2,4,8,12,16,20", "4,20"))...)
			for _, share := range []float64{leastShare, mostShare} {
				rate := share * closedCapacity(l, c, p, 8, exact).Mean
				open = append(open, l.Run("check %s %s --sweep cpus=%s", c.open(p, rate), run, lab.Size(l, "6,7,8,10,13", "8"))...)
			}
		}
	}
	for i, points := range []lab.Points{closed, open} {
		name := []string{"closed", "open"}[i]
		panel := l.Draw("The "+name+" system", lab.Axis("error of the mean", "%"), lab.Axis("error of the quantile", "%"))
		panel.Bands = []figure.Band{{Label: "within 10%", From: -10, To: 10}}
		near := map[string]lab.Values{}
		for _, p := range points {
			off := func(metric string) lab.Value { return p.Solved(methodII, metric).Error(p.Simulated(metric)) }
			for _, quantile := range []string{"p90", "p99"} {
				if mean := math.Abs(off(response).Mean); mean <= 0.05 {
					near[quantile] = append(near[quantile], off(response+"_"+quantile))
				}
				panel.Plot(figure.Points, quantile, "", 100*off(response).Mean, off(response+"_"+quantile).Times(100))
			}
		}
		l.Check("In the "+name+" system, Method II's 90th and 99th percentiles are within 10% wherever its mean is within 5%.",
			slices.Concat(near["p90"], near["p99"]).Between(-0.1, 0.1)).
			Shown("Over %d such systems, their worst errors are %s and %s.", len(near["p90"]), near["p90"].Largest().Percent(),
				near["p99"].Largest().Percent())
	}
}
