package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// maxRemarks is the most lines of notes or warnings that a sweep prints.
const maxRemarks = 20

const interrupted = "partial result: the command was interrupted"

// remarks returns the points' notes, with what their measurements leave open of some metrics, and their warnings.
func (v View) remarks(metrics []string) (notes, warnings []string) {
	if v.isSearch() {
		return v.searchRemarks(metrics)
	}
	notes = v.gather(func(p validation.Point) []string {
		notes := slices.Clip(p.Notes)
		if p.Bottleneck != "" {
			notes = append(notes, "The bottleneck is "+p.Bottleneck+".")
		}
		return append(notes, v.samplingNote(p.Sampling, metrics)...)
	})
	if v.Any(func(p *validation.Point) bool { return p.Unsettled() && p.Error == "" }) {
		notes = append(notes, unsettledNote)
	}
	warnings = v.gather(func(p validation.Point) []string { return p.Warnings })
	if v.Partial && !v.Any(func(p *validation.Point) bool { return p.Simulation != nil && p.Simulation.Partial }) {
		warnings = append(warnings, interrupted)
	}
	return notes, warnings
}

// groupPoints returns each key that some point has, in order, and the points that have it.
func groupPoints[K comparable](points []validation.Point, keysOf func(validation.Point) []K) (order []K, where map[K][]int) {
	where = map[K][]int{}
	for i, p := range points {
		for _, key := range keysOf(p) {
			if where[key] == nil {
				order = append(order, key)
			}
			where[key] = append(where[key], i)
		}
	}
	return order, where
}

// at names the first of some points, and counts the others.
func (v View) at(points []int) string {
	if len(points) == 1 {
		return "at " + v.Label(v.Points[points[0]])
	}
	return fmt.Sprintf("at %s and %d more", v.Label(v.Points[points[0]]), len(points)-1)
}

// gather gives each distinct remark once, naming its points unless it is on all.
func (v View) gather(of func(validation.Point) []string) []string {
	lines, where := groupPoints(v.Points, of)
	for i, text := range lines {
		if i == maxRemarks && len(v.Points) > 1 {
			return append(lines[:i], fmt.Sprintf("and %d more; --format json has them all", len(lines)-i))
		}
		if len(where[text]) < len(v.Points) {
			lines[i] = v.at(where[text]) + ": " + text
		}
	}
	return lines
}

// summary says what was run, counts the verdicts, and says where the details are.
func (v View) summary() (lines []string) {
	var first *sim.Result
	var jobs int64
	for _, p := range v.Points {
		if p.Simulation != nil {
			first, jobs = cmp.Or(first, p.Simulation), jobs+p.Simulation.Jobs
		}
	}
	if first != nil {
		lines = append(lines, "Simulated "+describeRun(first, jobs, len(v.Points) == 1)+".")
	}
	if verdicts := counted(v.Verdicts(), page.Verdicts...); verdicts != "" {
		lines = append(lines, "Verdicts on all metrics: "+verdicts+".")
	}
	if v.Any(HasDistributions) {
		lines = append(lines, "CSV and JSON have the distributions in full.")
	}
	if v.Any(hasReplications) {
		lines = append(lines, "CSV and JSON have every replication's values.")
	}
	return lines
}

// Verdicts counts those of all points.
func (v View) Verdicts() map[validation.Verdict]int {
	counts := map[validation.Verdict]int{}
	for _, p := range v.Points {
		for _, j := range p.Checks {
			counts[j.Verdict]++
		}
	}
	return counts
}

// counted lists the counts that are not 0, in the order given.
func counted[K ~string](counts map[K]int, order ...K) string {
	var parts []string
	for _, key := range order {
		if counts[key] > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", key, counts[key]))
		}
	}
	return strings.Join(parts, ", ")
}

// describeRun words the jobs of all runs, and the shape of one that is alone.
func describeRun(r *sim.Result, jobs int64, alone bool) string {
	text := count(jobs) + " jobs"
	if !slices.ContainsFunc(slices.Collect(maps.Values(r.Metrics)), sim.Estimate.HasInterval) { // as in a replay
		return text + ", without intervals"
	}
	if alone && r.Replications > 1 {
		text += fmt.Sprintf(" in %d replications", r.Replications)
	}
	if alone && r.Warmup > 0 {
		text += fmt.Sprintf(", with a warm-up of %s in each", count(r.Warmup))
	}
	return text + fmt.Sprintf("; %.6g%% intervals; seed %d", 100*r.Confidence, r.Seed)
}

// mostSampled is how many metrics a note gives the range of.
const mostSampled = 2

// samplingNote words what the number of a point's measurements leaves open of some metrics.
func (v View) samplingNote(s *validation.Sampling, metrics []string) []string {
	if s == nil {
		return nil
	}
	var ranges []string
	for _, name := range metrics {
		rounded := v.MetricScale(name).Roughly
		switch r, ok := s.Metrics[name]; {
		case !ok || len(ranges) == mostSampled:
		case r.High == nil:
			ranges = append(ranges, fmt.Sprintf("%s from %s up", name, rounded(r.Low)))
		default:
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", name, rounded(r.Low), rounded(*r.High)))
		}
	}
	if ranges == nil {
		return nil
	}
	note := fmt.Sprintf("Given only %s measurements, the %.4g%% range is: %s.",
		count(int64(s.Measurements)), 100*s.Confidence, strings.Join(ranges, "; "))
	if s.Overloaded > 0 {
		note += fmt.Sprintf(" In %d of %d resamples the system is overloaded.", s.Overloaded, s.Resamples)
	}
	return []string{note}
}
