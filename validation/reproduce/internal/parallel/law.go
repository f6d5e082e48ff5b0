package parallel

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// closeLaws is the largest distance between two distribution functions that we call very close.
const closeLaws = 0.02

var lengthAxis, cdfAxis = lab.Axis("queue length k", "jobs"), lab.Axis("P(Q ≤ k)", "")

// drawCDF plots and returns P(Q ≤ k) for each k below some levels.
func drawCDF(panel *lab.Panel, style figure.Style, name, group string, levels int, tail func(metric string) lab.Value) (cdf lab.Values) {
	for k := range levels {
		cdf = append(cdf, lab.Exact(1).Minus(tail(atLeast(k+1))))
		panel.Plot(style, name, group, float64(k), cdf[k])
	}
	return cdf
}

// law is Figs. 2 and 3.
func law(l *lab.Lab, degree int) {
	const levels = 11
	l.Given(fmt.Sprint("d = ", degree), "exponential sizes with mean 1")
	l.Chosen("λ = 0.7 and 0.9", "n = 100 and 1,000")
	gaps := map[float64]lab.Values{}
	for _, load := range []float64{0.7, 0.9} {
		panel := l.Draw(fmt.Sprintf("λ = %g", load), lengthAxis, cdfAxis)
		field := l.Run("solve parallel --servers 1000 --degree %d --load %g --levels %d --method mean-field", degree, load, levels)[0]
		limit := drawCDF(panel, figure.Line, "mean-field", "", levels,
			func(metric string) lab.Value { return field.Solved("mean-field", metric) })
		for _, n := range []float64{100, 1000} {
			p := l.Run("check parallel --servers %g --degree %d --load %g --levels %d %s",
				n, degree, load, levels, fixedRun(n, load, lab.Size(l, 2.5e6, 4e4)/(1-load)))[0]
			simulated := drawCDF(panel, figure.Points, fmt.Sprint("simulation, n = ", n), "", levels, p.Simulated)
			gaps[n] = append(gaps[n], simulated.With(lab.Value.Minus, limit)...)
		}
	}
	l.Claim(fmt.Sprintf("In the larger system the distribution function can hardly be told from the mean field's: we ask for %g.",
		closeLaws),
		gaps[1000].Between(-closeLaws, closeLaws)).Shown("The largest difference is %v for n = 1,000.", gaps[1000].Largest())
	const median = levels + 3 // under the higher load; the largest gap's place would be picked by noise
	l.Claim("The smaller system is further from it.", lab.Less(gaps[100][median], gaps[1000][median])).
		Shown("At λ = 0.9 and k = 3 the difference is %v for n = 100, and %v for n = 1,000. The largest for n = 100 is %v.",
			gaps[100][median], gaps[1000][median], gaps[100].Largest())
}

// A shape is a distribution of sizes with mean 1.
type shape struct{ label, service string }

var exponential = shape{"exponential", "exp:1"}

func fig5(l *lab.Lab) {
	l.Given("d = 2", "Erlang sizes with 1, 2, 4 and 8 phases")
	sensitivity(l, -1, 28_000, exponential,
		shape{"2 phases", "erlang:1:k=2"}, shape{"4 phases", "erlang:1:k=4"}, shape{"8 phases", "erlang:1:k=8"})
}

func fig6(l *lab.Lab) {
	l.Given("two-phase hyperexponential sizes with mean 1")
	l.Chosen("d = 2", "squared coefficients of variation of 4 and 10, with balanced means")
	warmup := lab.Size(l, 150_000, 50_000) // the long phase lasts ten times the mean
	sensitivity(l, +1, warmup, exponential, shape{"SCV 4", "hyperexp:1:scv=4"}, shape{"SCV 10", "hyperexp:1:scv=10"})
}

// sensitivity compares shapes with the first. The last is the furthest from it,
// and sign says whether it is more variable or less.
func sensitivity(l *lab.Lab, sign float64, warmup int, shapes ...shape) {
	l.Chosen("n = 1,000", "λ = 0.7")
	l.Note(controlNote)
	laws := l.Draw("The law", lengthAxis, cdfAxis)
	means := l.Draw("Its mean, magnified",
		figure.Axis{Label: "sizes", Categories: lab.Map(shapes, func(s shape) string { return s.label })}, queueAxis)
	addRow := l.Table("Mean queue length", "sizes", "m", "above the exponential's by")
	var first, gaps lab.Values
	var firstMean, effect lab.Value // of the latest shape on m
	for i, s := range shapes {
		jobs := 250_000
		if i == 0 || i == len(shapes)-1 {
			jobs *= 5
		}
		p := l.Run("check parallel --servers 1000 --degree 2 --load 0.7 --service %s --levels 8 --replications %d --warmup %d --jobs %d",
			s.service, lab.Size(l, 16, 8), warmup, lab.Size(l, jobs, 25_000))[0]
		cdf, m := drawCDF(laws, figure.LinePoints, "simulation", s.label, 8, p.Simulated), controlled(l, p)
		means.Plot(figure.Points, "simulation", s.label, float64(i), m)
		if i == 0 {
			first, firstMean = cdf, m
			addRow(lab.Text(s.label), m)
			continue
		}
		gaps = append(gaps, cdf.With(lab.Value.Minus, first)...)
		effect = lab.Paired(m, firstMean).Times(1 / firstMean.Mean) // the runs share arrivals and servers
		addRow(lab.Text(s.label), m, effect.Percent())
	}
	l.Claim(fmt.Sprintf("The distribution functions are very close to that for exponential sizes: we ask for %g.", closeLaws),
		gaps.Between(-closeLaws, closeLaws)).Shown("The largest difference is %v.", gaps.Largest())
	l.Check("The paper conjectures that as n grows the law depends on the sizes only through their mean, "+
		"which no finite system can settle. "+
		"With 1,000 servers, more variable sizes give longer queues, by under 1%.", lab.Between(effect.Times(sign), 1e-9, 0.01)).
		Shown("With %s, m differs from the exponential's by %s.", shapes[len(shapes)-1].label, effect.Percent())
}
