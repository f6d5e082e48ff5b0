package goal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// An implication returns the limits that a goal calls for at a point but leaves unsaid, and
// the sentences that tell the user so. It adds none on a metric that the goal limits itself.
type implication func(g *Goal, p *validation.Point) (limits []Limit, notes []string)

// implications are all that apply to every goal.
var implications = []implication{(*Goal).limitLoss, (*Goal).limitCollapse}

// implied returns the goal's limits at a point, its own first, and the notes on the others.
func (g *Goal) implied(p *validation.Point) (limits []Limit, notes []string) {
	limits = g.Limits
	for _, imply := range implications {
		more, said := imply(g, p)
		limits, notes = slices.Concat(limits, more), append(notes, said...)
	}
	return limits, notes
}

// Notes say what the goal was taken to mean at a point, beyond its words, and what rests on an approximation.
func (g *Goal) Notes(p *validation.Point) []string {
	limits, notes := g.implied(p)
	for _, l := range limits {
		for _, metric := range l.metrics() {
			if s := (evidence{point: p}).solution(metric); s != nil && s.Kind != model.Exact && g.Objective == nil {
				notes = Union(notes, []string{fmt.Sprintf("%s is judged by method %s, an approximation.", l, s.Method)})
			}
		}
	}
	return notes
}

// limits reports whether a requirement of the goal names a metric, other than to ask for more of it.
func (g *Goal) limits(metric string) bool {
	return slices.ContainsFunc(g.Limits, func(l Limit) bool { return slices.Contains(l.limited(), metric) })
}

// limited returns the metrics that a limit may hold down.
func (l Limit) limited() []string {
	if l.left.IsMetric() && !l.Relation.IsUpper() && l.right == nil {
		return nil
	}
	return l.metrics()
}

// limitLoss keeps a mean time from being met by losing the slow jobs.
func (g *Goal) limitLoss(p *validation.Point) (limits []Limit, notes []string) {
	var named []string
	if g.Objective != nil {
		named = g.Objective.Metrics
	}
	for _, l := range g.Limits {
		named = Union(named, l.limited())
	}
	for _, metric := range named {
		for _, group := range g.losses(p, metric) {
			lost := sumOf(group...)
			l := Limit{validation.Requirement{Metric: lost.Text, Relation: "<=", Limit: 0.01, Text: "1%", Implied: true}, lost, nil}
			own := strings.Join(group, " and ")
			if sim.ParseFigure(metric).Quantile > 0 {
				notes = append(notes, fmt.Sprintf("In the limit or goal on %s, lost jobs count as late, unless you limit %s.", metric, own))
			} else if !slices.ContainsFunc(limits, func(other Limit) bool { return other.Metric == l.Metric }) {
				limits = append(limits, l)
				notes = append(notes, fmt.Sprintf("As %s leaves out lost jobs, %s is required too, unless you limit %s.", metric, l, own))
			}
		}
	}
	return limits, notes
}

// limitCollapse keeps a goal from being met by a system that is sure to die.
func (g *Goal) limitCollapse(p *validation.Point) (limits []Limit, notes []string) {
	if !p.MayCollapse() || !g.needsAYear() {
		return nil, nil
	}
	year, text := validation.Rare{Seconds: g.Reader.Seconds()}.Year(g.System), "1 year"
	if !g.Reader.Seconds() {
		text = fmt.Sprintf("%.3g", year)
	}
	l := Limit{Requirement: validation.Requirement{Metric: sim.TimeToCollapse, Relation: ">=", Limit: year, Text: text, Implied: true}}
	l.left = sumOf(sim.TimeToCollapse)
	return []Limit{l}, []string{fmt.Sprintf("As the system can collapse, %s is required too, unless you limit %s.", l, sim.TimeToCollapse)}
}

// needsAYear reports whether the goal asks anything, and sets no limit of its own on the time to collapse.
func (g *Goal) needsAYear() bool {
	names := func(l Limit) bool { return slices.Contains(l.metrics(), sim.TimeToCollapse) }
	return (len(g.Limits) > 0 || g.Objective != nil) && !slices.ContainsFunc(g.Limits, names)
}

// Ask tells the search for rare events what the goal needs to know.
func (g *Goal) Ask(rare *validation.Rare) {
	rare.Seconds, rare.NeedsAYear, rare.Limits = g.Reader.Seconds(), g.needsAYear(), map[string]float64{}
	for _, l := range g.Limits {
		for _, metric := range l.metrics() {
			rare.Limits[metric] = 0
		}
		if l.left.IsMetric() && l.right == nil {
			rare.Limits[l.Metric] = l.Limit
		}
	}
}

// losses returns the groups of [model.Model.Losses], without the shares that the goal limits
// itself. A limit on the loss of the whole system covers its parts.
func (g *Goal) losses(p *validation.Point, metric string) (groups [][]string) {
	has := func(name string) bool { return p.Has(name) || slices.Contains(g.System.Shown, name) }
	isLimited := func(name string) bool {
		return g.limits(name) || model.ParseMetricName(name).Part != "" && g.limits(model.LossProbability)
	}
	for _, group := range g.Model.Losses(metric, has) {
		if group = slices.DeleteFunc(group, isLimited); len(group) > 0 {
			groups = append(groups, group)
		}
	}
	return groups
}
