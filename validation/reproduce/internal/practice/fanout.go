package practice

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

func fanout(l *lab.Lab) {
	const (
		work, merge, fanin = 100.0, 0.1, 5.0
		query              = "fanout --work det:100 --merge 0.1"
		run                = "--replications 2 --jobs 10 --warmup 0 --sweep leaves=5,25,125,625,3125"
		widths             = "--sweep leaves=1..125,130..625:5,650..3125:25"
	)
	l.Given("a fan-in f of 5")
	l.Chosen("S = 100 and β = 0.1", "the range of N",
		"the natural logarithm for the chart; the talk names no base, so 2, e, 5 and 10 are tested")
	l.Note("The tree's curve has steps, because a level is added just past each power of 5.")
	flatRuns, treeRuns := l.Run("simulate %s %s", query, run), l.Run("simulate %s --fanin 5 %s", query, run)
	flatCurve, treeCurve := l.Run("solve %s %s", query, widths), l.Run("solve %s --fanin 5 %s", query, widths)
	time := func(p lab.Point) lab.Value { return lab.Exact(p.Simulated(response).Mean) } // nothing in these runs is random
	flat, tree := flatRuns.Values(time), treeRuns.Values(time)
	// formula is S/N + factor·β·log N.
	formula := func(points lab.Points, factor, base float64) lab.Values {
		return points.Values(func(p lab.Point) lab.Value {
			return lab.Exact(work/p.Param("leaves") + factor*merge*math.Log(p.Param("leaves"))/math.Log(base))
		})
	}
	best := slices.MinFunc(flatCurve, func(a, b lab.Point) int {
		return cmp.Compare(a.Solved("exact", response).Mean, b.Solved("exact", response).Mean)
	})
	width, least := best.Param("leaves"), best.Solved("exact", response)
	l.Draw("", lab.LogAxis("leaves N", ""), lab.LogAxis("time of a query", "units of time"),
		flatCurve.Line("flat", "leaves", "exact", response), flatRuns.Series(figure.Points, "simulation", "flat", "leaves", flat),
		treeCurve.Line("tree", "leaves", "exact", response), treeRuns.Series(figure.Points, "simulation", "tree", "leaves", tree),
		treeCurve.Series(figure.Line, "the talk's formula", "tree", "leaves", formula(treeCurve, 1, math.E))).
		Mark(figure.Spot, width, least.Mean, "best flat width")

	l.Claim("With one aggregator, a query gets quicker with N at first, and then slower.",
		lab.All(lab.Less(flat[1], flat[0]), lab.Less(flat[1], flat[2]), lab.Between(lab.Exact(width-math.Sqrt(work/merge)), -1, 1))).
		Shown("The best width is %g, next to √(S/β) = %.1f, where a query takes %v.", width, math.Sqrt(work/merge), least)
	corrected := formula(treeRuns, fanin, fanin)
	l.Erratum("A tree of fan-in f has height log(N)/f, so a query takes S/N + β·log N.", lab.Error{
		Name: "The height of the tree is misstated",
		Why:  "The height is log(N)/log(f), the logarithm to the base f, so a query takes S/N + f·β·log(N)/log(f).",
	}, lab.All(corrected.Pairs(lab.Equal, tree),
		lab.Each([]float64{2, math.E, fanin, 10},
			func(base float64) lab.Test { return formula(treeRuns, 1, base).Pairs(lab.Unequal, tree) }))).
		Shown("125 leaves need 3 levels, not %.2f. A query takes %v by the talk's formula, %v by the corrected one, "+
			"and %v in the simulation.",
			math.Log(125)/fanin, formula(treeRuns, 1, math.E)[2], corrected[2], tree[2])
	l.Claim("The tree scales better.", tree[1:].Pairs(lab.Less, flat[1:])).
		Shown("At N = 3125 a query takes %v in the tree, and %v with one aggregator.", tree[4], flat[4])
}
