package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// maxRemarks is the most lines of notes or warnings that a sweep prints.
const maxRemarks = 20

// notes are those of the points, with what their measurements leave open of some metrics.
func (v View) notes(metrics []string) []string {
	notes := v.remarks(func(p validation.Point) []string {
		notes := slices.Clip(p.Notes)
		if p.Bottleneck != "" {
			notes = append(notes, "The bottleneck is "+p.Bottleneck+".")
		}
		return append(notes, v.samplingNote(p, metrics)...)
	})
	if v.any(func(p validation.Point) bool { return p.Unsettled() && p.Error == "" }) {
		notes = append(notes, unsettledNote)
	}
	return notes
}

func (v View) warnings() []string {
	warnings := v.remarks(func(p validation.Point) []string { return p.Warnings })
	if v.Partial && !v.any(func(p validation.Point) bool { return p.Simulation != nil && p.Simulation.Partial }) {
		warnings = append(warnings, "partial result: the command was interrupted")
	}
	return warnings
}

// remarks gives each distinct remark once, naming its points unless it is on all.
func (v View) remarks(of func(validation.Point) []string) (lines []string) {
	var order []string
	where := map[string][]int{}
	for i, p := range v.Points {
		for _, text := range of(p) {
			if where[text] == nil {
				order = append(order, text)
			}
			where[text] = append(where[text], i)
		}
	}
	for _, text := range order {
		if len(lines) == maxRemarks && len(v.Points) > 1 {
			return append(lines, fmt.Sprintf("and %d more; --format json has them all", len(order)-maxRemarks))
		}
		switch at := where[text]; {
		case len(at) >= len(v.Points):
		case len(at) == 1:
			text = fmt.Sprintf("at %s: %s", v.Label(v.Points[at[0]]), text)
		default:
			text = fmt.Sprintf("at %s and %d more: %s", v.Label(v.Points[at[0]]), len(at)-1, text)
		}
		lines = append(lines, text)
	}
	return lines
}

// summary says what was run, and counts the verdicts.
func (v View) summary() (lines []string) {
	var first *sim.Result
	var jobs int64
	verdicts, total := map[validation.Verdict]int{}, 0
	for _, p := range v.Points {
		if p.Simulation != nil {
			jobs += p.Simulation.Jobs
			if first == nil {
				first = p.Simulation
			}
		}
		for _, j := range p.Checks {
			verdicts[j.Verdict]++
			total++
		}
	}
	if first != nil {
		lines = append(lines, describeRun(first, jobs, len(v.Points) == 1))
	}
	var counts []string
	for _, verdict := range []validation.Verdict{
		validation.Disagrees, validation.Violated, validation.Agrees, validation.Holds,
		validation.Within, validation.Undecided, validation.Outside,
	} {
		if n := verdicts[verdict]; n > 0 {
			counts = append(counts, fmt.Sprintf("%s %d", verdict, n))
		}
	}
	if total > 0 {
		lines = append(lines, fmt.Sprintf("Verdicts on all metrics: %s.", strings.Join(counts, ", ")))
	}
	return lines
}

// hasIntervals is false for a replay, which has nothing random in it.
func hasIntervals(r *sim.Result) bool {
	for _, e := range r.Metrics {
		if e.HasInterval() {
			return true
		}
	}
	return false
}

func describeRun(r *sim.Result, jobs int64, alone bool) string {
	if !hasIntervals(r) {
		return fmt.Sprintf("Simulated %s jobs, without intervals.", Count(jobs))
	}
	shape := ""
	if alone && r.Replications > 1 {
		shape = fmt.Sprintf(" in %d replications", r.Replications)
	}
	if alone && r.Warmup > 0 {
		shape += fmt.Sprintf(", with a warm-up of %s in each", Count(r.Warmup))
	}
	return fmt.Sprintf("Simulated %s jobs%s; %.6g%% intervals; seed %d.", Count(jobs), shape, 100*r.Confidence, r.Seed)
}
