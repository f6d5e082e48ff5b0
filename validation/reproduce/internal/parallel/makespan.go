package parallel

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// margin is how far from a core's threshold a load must be for a finite instance to
// be held to the limit.
const margin = 0.06

func makespan(l *lab.Lab) {
	servers := lab.Size(l, 4000, 2000)
	l.Given("λn unit jobs, each on d random servers")
	l.Chosen(fmt.Sprintf("n = %d", servers), "d = 2 and 3", "the loads")
	l.Note("The paper has the bounds and no figure. The dots are exact optima of random instances; k is the largest core of a large " +
		"system.")
	sampled := l.Run("simulate makespan --servers %d --replications %d --sweep degree=2,3 --sweep load=%s",
		servers, lab.Size(l, 8, 3), lab.Size(l, "0.2..3:0.2", "0.6..3:0.6"))
	solved := l.Run("solve makespan --servers 1e6 --method cores --sweep degree=2,3 --sweep load=0.01..3.1:0.01")
	limit := func(d, load float64, metric string) lab.Value {
		return solved.Where("degree", d).At("load", load).Solved("cores", metric)
	}
	limitCore := func(p lab.Point) lab.Value { return limit(p.Param("degree"), p.Param("load"), "core") }
	for d := 2.0; d <= 3; d++ {
		curve := solved.Where("degree", d)
		cores := curve.Solved("cores", "core")
		l.Draw(fmt.Sprintf("d = %g", d), lab.Axis("jobs for each server λ", ""), lab.Axis("makespan", "job sizes"),
			sampled.Where("degree", d).Dots("", "load", "makespan"), curve.Series(figure.Steps, "upper bound k", "", "load", cores),
			curve.Series(figure.Steps, "lower bound k/d", "", "load", cores.Times(1/d)),
			curve.Series(figure.Line, "even split, λ", "", "load", curve.Params("load")))
	}
	addRow := l.Table("Least makespan", "d", "λ", "makespan", "core", "core of a large system")
	for _, p := range sampled {
		addRow(lab.Exact(p.Param("degree")), lab.Exact(p.Param("load")), p.Simulated("makespan"), p.Simulated("core"), limitCore(p))
	}

	bounds := func(points lab.Points, cores lab.Values) lab.Test {
		times := points.Simulated("makespan")
		return lab.All(cores.With(lab.Value.Over, points.Params("degree")).Pairs(lab.AtMost, times), times.Pairs(lab.AtMost, cores))
	}
	l.Claim("Lemma 3: the makespan lies from k/d to k, where k is the instance's largest core.",
		bounds(sampled, sampled.Simulated("core"))).
		Shown("We tested the means at %d points.", len(sampled))
	// With d = 2 a few servers may form a cycle at any load, as the paper notes.
	apart := sampled.Filter(func(p lab.Point) bool {
		d, load := p.Param("degree"), p.Param("load")
		return load > (1+margin)*limit(d, load, "core_threshold").Mean && load < (1-margin)*limit(d, load, "next_threshold").Mean &&
			(d > 2 || load > 0.7)
	})
	thresholds := func(d float64) lab.Values {
		return lab.Values{limit(d, 1, "core_threshold"), limit(d, 2, "core_threshold")}
	}
	l.Claim("Theorem 5: the k-core appears at the load λ*ₖ.", apart.Simulated("core").Pairs(lab.Equal, apart.Values(limitCore))).
		Shown("We tested the %d points that are %g%% or more from a threshold. λ*₂ and λ*₃ are %v for d = 2, and %v for d = 3.",
			len(apart), 100*margin, thresholds(2), thresholds(3))
	l.Claim("Corollary 2: the thresholds bound the makespan.", bounds(apart, apart.Values(limitCore))).
		Shown("We tested the same %d points.", len(apart))

	large := lab.Size(l, 50_000, 5000)
	at := l.Run("simulate makespan --load 0.9 --replications 16 --sweep degree=1,2 --sweep servers=500,%d", large).Simulated("makespan")
	l.Claim("With d ≥ 2 the makespan does not grow with n, as it does with d = 1.",
		lab.All(lab.Less(at[0], at[1]), lab.Within(at[3], at[2], 0.1))).
		Shown("At λ = 0.9, with 500 and %d servers, it is %v for d = 1, and %v for d = 2.", large, at[:2], at[2:])
}
