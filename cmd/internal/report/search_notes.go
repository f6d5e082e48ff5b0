package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// maxNames is the most candidates, or runs of them, that a sentence lists.
const maxNames = 12

// notes give the answer, its rivals, and how it was found.
func (v Search) notes() (notes []string) {
	if v.Best != nil {
		notes = append(append(notes, v.answer()), v.samplingNotes()...)
	}
	switch names := v.names(optimize.Tie); {
	case names == "":
	case v.Best.Simulation == nil && len(v.methods()) == 1 || slices.Contains(v.Swept, v.Objective.Name):
		notes = append(notes, fmt.Sprintf("As good: %s. Of equals, the first in --over is chosen.", names))
	default:
		notes = append(notes, fmt.Sprintf("Not to be told from the best: %s. A finer --precision may part them.", names))
	}
	if names := v.names(optimize.Undecided); names != "" && !v.Partial {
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
	notes = append(append(notes, v.tally()), v.Notes...)
	if v.Best != nil {
		notes = append(notes, v.Best.Notes...)
		if v.Best.Bottleneck != "" {
			notes = append(notes, "The bottleneck is then "+v.Best.Bottleneck+".")
		}
	}
	if slices.ContainsFunc(v.nearBest(), func(i int) bool { return v.Points[i].Unsettled() }) {
		notes = append(notes, unsettledNote)
	}
	return notes
}

func (v Search) answer() string {
	text := "Best: "
	if v.Partial {
		text = "Best so far: "
	}
	text += v.View.Label(*v.Best) + v.objectiveAt(*v.Best)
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
func (v Search) objectiveAt(p validation.Point) string {
	if slices.Contains(v.Swept, v.Objective.Name) {
		return ""
	}
	name := v.Objective.Name
	if p.Has(optimize.AllJobs + name) {
		name = optimize.AllJobs + name
	}
	return fmt.Sprintf(", with %s %s", name, v.cell(p, name).Text)
}

// names lists the points with an outcome, and writes neighbours as a range.
func (v Search) names(outcome optimize.Outcome) string {
	if len(v.Swept) == 0 {
		return ""
	}
	prefix := v.Swept[0] + "="
	var names []string
	for i := 0; i < len(v.Points); i++ {
		if v.Outcomes[i] != outcome {
			continue
		}
		if len(names) == maxNames {
			return strings.Join(names, ", ") + fmt.Sprintf(" and more, %d in all", v.Counts[outcome])
		}
		name, last := v.View.Label(v.Points[i]), i
		if _, number := v.Points[i].Params[v.Swept[0]].Number(); number && len(v.Swept) == 1 {
			for last+1 < len(v.Points) && v.Outcomes[last+1] == outcome {
				last++
			}
		}
		if len(v.Swept) == 1 && names != nil {
			name = strings.TrimPrefix(name, prefix)
		}
		if last > i+1 {
			name, i = name+" to "+strings.TrimPrefix(v.View.Label(v.Points[last]), prefix), last
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

func (v Search) loss() string {
	l := v.Loss
	switch {
	case l.Optimum == nil:
		return "By an exact method, no candidate is feasible."
	case !l.Feasible:
		return fmt.Sprintf("By an exact method this choice is not feasible; the exact optimum is %s%s.",
			v.View.Label(*l.Optimum), v.objectiveAt(*l.Optimum))
	case v.View.Label(l.Chosen) == v.View.Label(*l.Optimum):
		return fmt.Sprintf("This is the exact optimum too%s.", v.objectiveAt(l.Chosen))
	}
	text := fmt.Sprintf("The exact optimum is %s%s. This choice loses %.3g%%",
		v.View.Label(*l.Optimum), v.objectiveAt(*l.Optimum), 100*l.Share)
	if exactly := v.objectiveAt(l.Chosen); exactly != "" {
		text += exactly + " by the exact method"
	}
	return text + "."
}

// methods words each way in which candidates were judged.
func (v Search) methods() (methods []string) {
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
func (v Search) tally() string {
	text := "Candidates: "
	if v.Rows > 0 {
		text = "Each row was searched by itself: "
	}
	text += counted(v.Counts, optimize.Best, optimize.Tie, optimize.Undecided, optimize.Worse, optimize.Infeasible,
		optimize.Unstable, optimize.Unanswered, optimize.Invalid, optimize.Untried) + "."
	if methods := v.methods(); methods != nil {
		text += " Judged by " + strings.Join(methods, " and ") + "."
	}
	return text
}

func (v Search) warnings() []string {
	warnings := slices.Clone(v.Warnings)
	if v.Best != nil {
		warnings = append(warnings, v.Best.Warnings...)
	}
	if v.Partial {
		warnings = append(warnings, "partial result: the search was interrupted, and another candidate may be better")
	}
	return warnings
}
