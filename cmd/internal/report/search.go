package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

const (
	// maxRows is the most candidates in a table for people.
	maxRows = 9
	// fewMetrics is how many columns the model's chief metrics fill a table up to.
	fewMetrics = 3
)

func (v View) isSearch() bool { return v.Command == experiment.Optimize }

// Named returns the metrics that the goal of a search names, and then those that the user chose.
func (v View) Named() (names []string) {
	if v.isSearch() {
		names = []string{optimize.AllJobs + v.Objective.Name, v.Objective.Name}
	}
	for _, requirement := range v.Requirements {
		names = append(names, optimize.WorstWindow+requirement.Metric, requirement.Metric)
	}
	return append(names, v.Chosen...)
}

// nearBestTable returns the table of a search for people, unless no candidate was tried.
func (v View) nearBestTable() []page.Block {
	rows, severalMethods := v.nearBest(), len(v.judges()) != 1 // the notes name a lone one
	if len(rows) == 0 {
		return nil
	}
	return Tables(v.candidateTable(func(i int) bool { return v.Rows > 0 || slices.Contains(rows, i) }, severalMethods))
}

// nearBest picks the points to show: the best, then those that it was not told
// from, then its neighbours.
func (v View) nearBest() []int {
	best := max(0, slices.Index(v.Outcomes, optimize.Best))
	distance := func(i int) int {
		d := max(i-best, best-i)
		if o := v.Outcomes[i]; o != optimize.Best && o != optimize.Tie && o != optimize.Undecided {
			d += len(v.Points)
		}
		return d
	}
	var rows []int
	for i, o := range v.Outcomes {
		inner := i + cmp.Compare(best, i)
		if o != optimize.Unstable || v.Outcomes[inner] != o { // one is enough to show the edge
			rows = append(rows, i)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return distance(a) - distance(b) })
	return rows[:min(len(rows), maxRows)]
}

func (v View) candidateTable(shown func(point int) bool, withMethod bool) figure.Table {
	own, metrics := []string{"outcome"}, v.metrics()
	if withMethod {
		own = append(own, "method")
	}
	t := figure.Table{Columns: slices.Concat(v.Swept, own, metrics)}
	for i, p := range v.Points {
		if !shown(i) {
			continue
		}
		row := append(v.lead(&p), figure.Text(string(v.Outcomes[i])), figure.Text(methodOf(p)))[:len(v.Swept)+len(own)]
		for _, name := range metrics {
			row = append(row, v.judged(p, name))
		}
		t.Add(row...)
	}
	return t
}

// methodOf returns what judged a point, or "" if nothing could.
func methodOf(p validation.Point) string {
	switch {
	case p.Error != "":
		return ""
	case p.Simulation != nil:
		return optimize.Simulation
	}
	return p.Solutions[0].Method
}

// judged returns the figure by which a candidate was judged.
func (v View) judged(p validation.Point, metric string) figure.Cell {
	if p.Simulation == nil && p.Error == "" {
		return v.solved(&p.Solutions[0], metric)
	}
	return v.simulated(&p, metric)
}

// maxNames is the most candidates, or runs of them, that a sentence lists.
const maxNames = 12

// searchRemarks give the answer, its rivals, and how it was found.
func (v View) searchRemarks(metrics []string) (notes, warnings []string) {
	best := cmp.Or(v.Best, &validation.Point{})
	if v.Best != nil {
		notes = slices.Concat([]string{v.answer()}, v.spanNote(), v.samplingNote(best.Sampling, metrics))
	}
	switch names := v.candidates(optimize.Tie); {
	case names == "":
	case best.Simulation == nil && len(v.judges()) == 1 || slices.Contains(v.Swept, v.Objective.Name):
		notes = append(notes, fmt.Sprintf("As good: %s. Of equals, the first in --over is chosen.", names))
	default:
		notes = append(notes, fmt.Sprintf("Not to be told from the best: %s. A finer --precision may part them.", names))
	}
	if names := v.candidates(optimize.Undecided); names != "" && !v.Partial {
		i := slices.Index(v.Outcomes, optimize.Undecided)
		why := "no run showed the whole interval within the limits"
		for _, r := range v.Points[i].Requirements {
			why = cmp.Or(r.Why, why)
		}
		notes = append(notes, fmt.Sprintf("Undecided, as %s: %s. Longer runs may decide.", why, names))
	}
	if v.Loss != nil {
		notes = append(notes, v.loss())
	}
	notes = slices.Concat(notes, []string{v.tally()}, v.Notes, best.Notes)
	if best.Bottleneck != "" {
		notes = append(notes, "The bottleneck is then "+best.Bottleneck+".")
	}
	if slices.ContainsFunc(v.nearBest(), func(i int) bool { return v.Points[i].Unsettled() }) {
		notes = append(notes, unsettledNote)
	}
	warnings = slices.Concat(v.Warnings, best.Warnings)
	if v.Partial {
		warnings = append(warnings, "partial result: the search was interrupted, and another candidate may be better")
	}
	return notes, warnings
}

func (v View) answer() string {
	text := "Best: "
	if v.Partial {
		text = "Best so far: "
	}
	text += v.Label(*v.Best) + v.objectiveAt(*v.Best)
	var limits []string
	for _, r := range v.Requirements {
		limits = append(limits, r.String())
	}
	if limits != nil {
		text += "; it meets " + strings.Join(limits, " and ")
	}
	return text + "."
}

// objectiveAt words a point's objective, unless its label says it.
func (v View) objectiveAt(p validation.Point) string {
	if slices.Contains(v.Swept, v.Objective.Name) {
		return ""
	}
	name := v.Objective.Name
	if p.Has(optimize.AllJobs + name) {
		name = optimize.AllJobs + name
	}
	return fmt.Sprintf(", with %s %s", name, v.judged(p, name).Text)
}

// candidates lists those with an outcome, and writes neighbours as a range.
func (v View) candidates(outcome optimize.Outcome) string {
	var names []string
	for i := 0; i < len(v.Points) && len(v.Swept) > 0; i++ {
		if v.Outcomes[i] != outcome {
			continue
		}
		if len(names) == maxNames {
			return strings.Join(names, ", ") + fmt.Sprintf(" and more, %d in all", v.Counts[outcome])
		}
		name, last := v.Label(v.Points[i]), i
		if len(v.Swept) == 1 && names != nil {
			name = v.SweptText(&v.Points[i], v.Swept[0])
		}
		_, isNumber := v.Points[i].Params[v.Swept[0]].Number()
		for isNumber && len(v.Swept) == 1 && last+1 < len(v.Points) && v.Outcomes[last+1] == outcome {
			last++
		}
		if last > i+1 {
			name, i = name+" to "+v.SweptText(&v.Points[last], v.Swept[0]), last
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

func (v View) loss() string {
	l := v.Loss
	switch {
	case l.Optimum == nil:
		return "By an exact method, no candidate is feasible."
	case !l.Feasible:
		return fmt.Sprintf("By an exact method this choice is not feasible; the exact optimum is %s%s.",
			v.Label(*l.Optimum), v.objectiveAt(*l.Optimum))
	case v.Label(l.Chosen) == v.Label(*l.Optimum):
		return fmt.Sprintf("This is the exact optimum too%s.", v.objectiveAt(l.Chosen))
	}
	text := fmt.Sprintf("The exact optimum is %s%s. This choice loses %.3g%%",
		v.Label(*l.Optimum), v.objectiveAt(*l.Optimum), 100*l.Share)
	if exactly := v.objectiveAt(l.Chosen); exactly != "" {
		text += exactly + " by the exact method"
	}
	return text + "."
}

// judges words each way in which candidates were judged.
func (v View) judges() (methods []string) {
	for _, p := range v.Points {
		text := methodOf(p)
		switch {
		case text == "":
			continue
		case p.Simulation != nil:
			text += " (" + describeRun(p.Simulation, v.Jobs, false) + ")"
		case p.Solutions[0].Kind == model.Exact:
			text = "method " + text
		default:
			text = fmt.Sprintf("method %s (%s)", text, p.Solutions[0].Kind)
		}
		if !slices.Contains(methods, text) {
			methods = append(methods, text)
		}
	}
	return methods
}

// tally counts the candidates by outcome.
func (v View) tally() string {
	text := "Candidates: "
	if v.Rows > 0 {
		text = "Each row was searched by itself: "
	}
	text += counted(v.Counts, optimize.Best, optimize.Tie, optimize.Undecided, optimize.Worse, optimize.Infeasible,
		optimize.Unstable, optimize.Unanswered, optimize.Invalid, optimize.Untried) + "."
	if methods := v.judges(); methods != nil {
		text += " Judged by " + strings.Join(methods, " and ") + "."
	}
	return text
}

// spanNote words what the number of measurements leaves open of the answer.
func (v View) spanNote() []string {
	s := v.Span
	if s == nil {
		return nil
	}
	given := fmt.Sprintf("Given only %s measurements, the best is ", count(int64(s.Measurements)))
	level := fmt.Sprintf(" (%.4g%% confidence).", 100*s.Confidence)
	optimistic, conservative := v.Label(validation.Point{Params: s.Optimistic}), v.Label(validation.Point{Params: s.Conservative})
	switch _, value, _ := strings.Cut(conservative, "="); {
	case s.Conservative == nil:
		return []string{given + optimistic + " or beyond, and it may be that no candidate will do" + level}
	case conservative == optimistic:
		return []string{given + "still " + optimistic + level}
	default:
		return []string{given + "from " + optimistic + " to " + value + level + " More measurements would narrow that."}
	}
}
