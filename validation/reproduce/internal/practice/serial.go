package practice

import (
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// drawWaits adds a panel of the mean wait against the throughput, which is unstable from some capacity on.
func drawWaits(l *lab.Lab, capacity float64) *lab.Panel {
	x := figure.Axis{Label: "throughput λ", Unit: "jobs per unit of time", Max: 1.1 * capacity}
	return l.Draw("", x, lab.Axis("mean wait W", "units of time")).Unstable(capacity)
}

// oneServer draws a queue's exact curve up to some rate, and returns its simulation at others.
func oneServer(l *lab.Lab, panel *lab.Panel, name, service string, upTo float64, rates string) lab.Points {
	curve := l.Run("solve queue --service %s --method exact --sweep arrival-rate=0.01..%g:0.01", service, upTo)
	points := l.Run("check queue --service %s --method exact %s --sweep arrival-rate=%s", service, precision(l), rates)
	panel.Add(curve.Line(name, rate, "exact", wait), points.Dots(name, rate, wait))
	return points
}

func md1(l *lab.Lab) {
	l.Given("one server", "Poisson arrivals", "a constant service time S")
	l.Chosen("S = 1", "the range of λ")
	points := oneServer(l, drawWaits(l, 1), "", "det:1", 0.96, "0.1..0.9:0.1,0.95")
	formula := points.Values(func(p lab.Point) lab.Value { return lab.Exact(p.Param(rate) / (2 * (1 - p.Param(rate)))) })
	l.Claim("The mean wait is λS² / (2(1 − λS)).", formula.Pairs(lab.Equal, points.Simulated(wait))).
		Shown("At λ = 0.9 the formula gives %v, and the simulation %v.", formula[8], points[8].Simulated(wait))

	edge := l.Run("solve queue --service det:1 --method exact --sweep arrival-rate=0.999,0.999999,1")
	near, nearer := edge[0].Solved("exact", wait), edge[1].Solved("exact", wait)
	l.Claim("The wait grows without bound as the server saturates.",
		lab.All(lab.Less(near.Times(1000), nearer), lab.That(!edge[2].Stable))).
		Shown("It is %v at λ = 0.999 and %v at 0.999999, and at 1 there is no steady state.", near, nearer)

	idle := lab.Exact(1).Minus(l.Run("simulate queue --service 1 --arrival-rate 0.6 --kernel events %s",
		precision(l))[0].Simulated("utilization"))
	l.Claim("With exponential service, the server is idle with probability 1 − ρ.", lab.Equal(idle, lab.Exact(0.4))).
		Shown("At ρ = 0.6 it is idle for a share %v of the time.", idle)
}

func halving(l *lab.Lab) {
	l.Given("the M/D/1 queue", "half the service time, and twice the throughput")
	l.Chosen("S = 1 and S = 0.5", "the range of λ")
	panel := drawWaits(l, 2).Mark(figure.Vertical, 1, 0, "capacity at S = 1")
	slow, fast := oneServer(l, panel, "S = 1", "det:1", 0.93, "0.1..0.9:0.2"),
		oneServer(l, panel, "S = 0.5", "det:0.5", 1.92, "0.2..1.8:0.4")
	l.Claim("With half the service time, the wait improves even at twice the throughput.",
		fast.Simulated(wait).Pairs(lab.Less, slow.Simulated(wait))).
		Shown("It is %v at S = 1 and λ = 0.9, and %v at S = 0.5 and λ = 1.8.", slow[4].Simulated(wait), fast[4].Simulated(wait))
	l.Check("It is exactly halved.", fast.Solved("exact", wait).Times(2).Pairs(lab.Equal, slow.Solved("exact", wait))).
		Shown("The exact waits there are %v and %v.", slow[4].Solved("exact", wait), fast[4].Solved("exact", wait))
}

func variability(l *lab.Lab) {
	l.Chosen("one server with a mean service time of 1", "exponential sizes, and hyperexponential ones with an SCV of 4", "the range of λ")
	l.Note("In Kendall's notation, the first letter describes the arrivals and the second the sizes: D is constant, " +
		"M exponential and H hyperexponential.")
	panel := drawWaits(l, 1)
	waits := func(name, service string) lab.Values {
		return oneServer(l, panel, name, service, 0.91, lab.Size(l, "0.2..0.8:0.2,0.9", "0.2..0.8:0.2")).Simulated(wait)
	}
	variable, exponential, constant := waits("M/H/1", "hyperexp:1:scv=4"), waits("M/M/1", "exp:1"), waits("M/D/1", "det:1")
	even := l.Run("simulate queue --service det:1 --replications 2 --jobs 10000 " +
		"--sweep interarrival=det:1/0.2,det:1/0.4,det:1/0.6,det:1/0.8,det:1/0.9,det:1/0.99")
	for _, p := range even {
		panel.Plot(figure.Points, "simulation", "D/D/1", p.Simulated("throughput").Mean, lab.Exact(p.Simulated(wait).Mean))
	}

	longest := even.Simulated(wait).Largest().Mean // nothing in that run is random, so its waits are facts and not estimates
	l.Claim("Equal tasks at equal intervals never queue.", lab.That(longest == 0)).
		Shown("Up to λ = 0.99, the largest mean wait is %v.", longest)
	l.Claim("Variable arrivals alone cause waiting.", make(lab.Values, len(constant)).Pairs(lab.Less, constant)).
		Shown("With constant sizes and Poisson arrivals the wait at λ = 0.8 is %v.", constant[3])
	l.Claim("Variable sizes make it worse.", lab.All(constant.Pairs(lab.Less, exponential), exponential.Pairs(lab.Less, variable))).
		Shown("At λ = 0.8 the wait is %v with exponential sizes, and %v with hyperexponential ones.", exponential[3], variable[3])
}
