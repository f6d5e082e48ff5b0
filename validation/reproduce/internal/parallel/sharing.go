package parallel

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// sharing takes up the question that the paper leaves open: whether unequal sharing does better.
func sharing(l *lab.Lab) {
	const response = "response_time"
	l.Chosen("n = 100 and d = 2", "three distributions of sizes with mean 1", "the loads")
	l.Note("Under oldest, each server gives all its effort to its oldest job. Under shortest, " +
		"it gives it to the job with the least work left.")
	addRow := l.Table("Mean response time", "sizes", "λ", "equal", "oldest", "change", "shortest", "change")
	changes := map[string]lab.Values{} // by oldest, for each shape
	var shortest lab.Values
	for _, s := range []shape{{"constant", "det:1"}, exponential, {"SCV 4", "hyperexp:1:scv=4"}} {
		points := l.Run("simulate parallel --servers 100 --degree 2 --service %s --track-work --replications 16 --warmup 20000 --jobs %d "+
			"--sweep load=%s --sweep sharing=equal,oldest,shortest", s.service, lab.Size(l, 100_000, 5000),
			lab.Size(l, "0.3..0.9:0.2", "0.5,0.9"))
		panel := l.Draw("Sizes: "+s.label, loadAxis, lab.LogAxis("mean response time", "mean sizes"))
		if s == exponential { // oldest is then redundancy-d
			exact := l.Run("solve parallel --servers 100 --degree 2 --sharing oldest --sweep load=0.3..0.9:0.02")
			panel.Add(exact.Line("oldest", "load", "exact", response))
		}
		for three := range slices.Chunk(points, 3) {
			times, load := three.Simulated(response), three[0].Param("load")
			for i, p := range three {
				panel.Plot(figure.Points, "simulation", p.Params["sharing"].String(), load, times[i])
			}
			change := func(i int) lab.Value { return lab.Paired(times[i], times[0]).Times(1 / times[0].Mean) } // they see the same jobs
			changes[s.label], shortest = append(changes[s.label], change(1)), append(shortest, change(2))
			addRow(lab.Text(s.label), lab.Exact(load), times[0], times[1], change(1).Percent(), times[2], change(2).Percent())
		}
	}
	l.Check("Unequal sharing can do better: shortest beats equal sharing at every load and for all three distributions.",
		shortest.Between(-1, 0)).Shown("It changes the mean response time by up to %s.", shortest.Largest().Percent())
	l.Check("Oldest needs no knowledge of sizes. It beats equal sharing for constant and exponential sizes, "+
		"and loses to it for variable ones.",
		lab.All(changes["constant"].Between(-1, 0), changes["exponential"].Between(-1, 0), changes["SCV 4"].Between(0, math.Inf(1)))).
		Shown("From the lightest load to the heaviest, it changes the mean by %s for exponential sizes, and by %s for an SCV of 4.",
			changes["exponential"].Percent(), changes["SCV 4"].Percent())
}
