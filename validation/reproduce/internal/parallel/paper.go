// Package parallel reproduces the source on job parallelism.
package parallel

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// Items returns the items of the source.
func Items() []lab.Item {
	p := lab.Paper{
		ID:       "parallel",
		Title:    "Job parallelism",
		Citation: "Ganesh and Mukhopadhyay, “A Model of Job Parallelism for Latency Reduction in Large-Scale Systems”.",
		Caveat: "The text that we have lacks its formulas, the numbers of Table 1 and the figures' parameters. " +
			"The formulas were derived again from its prose, and every number here is ours.",
	}
	return []lab.Item{
		p.Item("fig1", "Mean queue length against the load", fig1),
		p.Item("table1", "Mean queue length by simulation and by the mean field", table1),
		p.Item("fig2", "The law of the queue length with d = 2", func(l *lab.Lab) { law(l, 2) }),
		p.Item("fig3", "The law of the queue length with d = 3", func(l *lab.Lab) { law(l, 3) }),
		p.Item("fig4", "The path from an empty system", fig4),
		p.Item("fig5", "The law of the queue length with Erlang sizes", fig5),
		p.Item("fig6", "The law of the queue length with hyperexponential sizes", fig6),
		p.Item("makespan", "The least makespan between its core bounds", makespan),
		p.Item("sharing", "Whether unequal sharing does better", sharing),
	}
}

const queue = "server_jobs"

var loadAxis, queueAxis = lab.Axis("load λ", ""), lab.Axis("mean queue length m", "jobs")

func meanField(p lab.Point) lab.Value { return p.Solved("mean-field", queue) }

func pair(p lab.Point) lab.Value { return p.Solved("pair", queue) }

func atLeast(k int) string { return fmt.Sprintf("level%d.at_least", k) }

// fixedRun returns the flags of 16 replications that measure the given jobs in all. With
// d ≥ 2 and sizes no more variable than the exponential, the mean field forgets its
// start in a time of under 1/(1 − λ); the warm-up is twelve times that.
func fixedRun(servers, load, jobs float64) string {
	return fmt.Sprintf("--replications 16 --warmup %.0f --jobs %.0f", servers*load*12/(1-load), jobs/16)
}

// controlled returns the mean queue length of a command that has no sweep, with most
// of its noise taken out.
//
// A replication that happens to get more work has longer queues. The mean of its
// utilization is exactly the load, so subtracting any fixed multiple of the
// difference leaves the mean as it was. The mean field's slope is near the best one.
func controlled(l *lab.Lab, p lab.Point) lab.Value {
	const step = 0.001
	load := p.Param("load")
	near := l.Run("solve parallel --servers 1000 --degree %g --method mean-field --sweep load=%.3f,%.3f",
		p.Param("degree"), load-step, load+step)
	slope := (meanField(near[1]).Mean - meanField(near[0]).Mean) / (2 * step)
	samples := p.Simulation.Samples(queue)
	for i, busy := range p.Simulation.Samples("utilization") {
		samples[i] -= slope * (busy - load)
	}
	return lab.Sampled(samples)
}

const controlNote = "Each simulated m in the table has a control variate: " +
	"from a replication's m we subtract the mean field's slope dm/dλ times " +
	"(utilization − λ), whose mean is exactly 0. That removes most of the noise and adds no bias."
