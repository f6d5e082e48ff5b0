package validation

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/internal/relative"
)

// rounding is the relative difference that is put down to arithmetic.
const rounding = 1e-7

// fewJobs is the number of measured jobs below which a run can refute nothing.
const fewJobs = 30

// Check solves and simulates a system, and judges every figure that both give.
func Check(ctx context.Context, s *model.System, o Options) (Point, error) {
	p := newPoint(s)
	if err := simulable(s); err != nil {
		return p, err
	}
	if methods, err := chosen(s, o.Methods); err == nil && o.Run.Horizon > 0 && !slices.ContainsFunc(methods, followsRun) {
		return p, model.Errorf("horizon", "the methods describe the steady state, not a run from empty; use simulate")
	}
	proven, err := p.solve(ctx, s, o)
	if err == nil && !p.Stable && o.Run.Horizon == 0 { // a capacity has an answer at any load
		_, err = s.Stability(ctx)
	}
	if err != nil {
		return p, err
	}
	p.Tolerance = o.Tolerance
	run := &Simulation{system: s, before: p}
	err = run.start(ctx, proven, o)
	defer run.Close()
	if err == nil {
		err = run.checkNames(p.Solutions)
	}
	if err != nil {
		return run.point(nil, err)
	}
	if p, err = run.runOn(ctx, o); err != nil {
		return p, err
	}
	p.judgeAll(o)
	err = p.refine(ctx, run, o)
	return p, err
}

// ending matches that of a moment or a quantile.
var ending = regexp.MustCompile(`_[mp][\d.]+$`)

// checkNames refuses a figure whose name means nothing to the simulation, and which would pass unjudged.
// A method may give one of a metric that the model has elsewhere, or only under other options.
func (s *Simulation) checkNames(solutions []Solution) error {
	split := func(name string) (part, base string) {
		name = ending.ReplaceAllString(name, "")
		part, _, _ = strings.Cut(name[:strings.LastIndex(name, ".")+1], ".")
		return part, name[strings.LastIndex(name, ".")+1:]
	}
	known, parts, bases, byPart := s.Figures(), map[string]bool{"": true}, map[string]bool{}, map[string]bool{}
	for _, name := range slices.Concat(known, s.system.SolvedOnly) {
		part, base := split(name)
		parts[part], bases[base], byPart[base] = true, true, byPart[base] || part != ""
	}
	for _, solution := range solutions {
		for _, name := range slices.Sorted(maps.Keys(solution.Metrics)) {
			if part, base := split(name); !bases[base] && model.Standard(base) == nil || !parts[part] && byPart[base] {
				return analytic.Invalid("method %s gives %q, which the simulation does not%s",
					solution.Method, name, notation.Hint(name, known))
			}
		}
	}
	return nil
}

// judge gives the verdicts. Exact figures and bounds share the chance of a false
// alarm equally (Bonferroni), so each is tested against a far wider interval than
// the one reported. Half of that chance is held back, because so far out an interval
// is only roughly right.
func (p *Point) judge(o Options) {
	judged := func(s Solution) []string {
		return slices.DeleteFunc(slices.Sorted(maps.Keys(s.Metrics)), func(name string) bool {
			e, ok := p.Simulation.Metrics[name]
			return !ok || !e.HasInterval()
		})
	}
	strict := 0
	for _, s := range p.Solutions {
		if s.Kind != model.Approximation {
			strict += len(judged(s))
		}
	}
	var withheld []string
	run := p.Simulation
	unsound := run.Jobs-run.Warmup*int64(run.Replications) < fewJobs
	confidence := 1 - cmp.Or(o.FalseAlarm, 0.01)/2/float64(max(1, strict))
	for _, s := range p.Solutions {
		for _, name := range judged(s) {
			x, e := s.Metrics[name], p.Simulation.Metrics[name]
			j := Judgement{Method: s.Method, Metric: name, Error: relative.Error(x, e.Value)}
			j.setInterval(x, e)
			if s.Kind == model.Approximation {
				j.Verdict = approximate(x, e, cmp.Or(o.Tolerance, defaultTolerance))
			} else {
				wide, _ := p.Simulation.At(name, confidence)
				j.Verdict = strictly(s, x, inflateUpperLimit(wide), resolution(run, confidence))
			}
			if j.Verdict.Refutes() && (unsound || run.Doubts(name)) {
				withheld = append(withheld, name)
				continue
			}
			p.Checks = append(p.Checks, j)
		}
	}
	if slices.Sort(withheld); withheld != nil {
		p.Warnings = append(p.Warnings, "these differ from theory, but their intervals are not sound enough for a verdict: "+
			strings.Join(slices.Compact(withheld), ", "))
	}
	if len(p.Checks) == 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("nothing was judged: method %s gives no figure that has a simulated interval",
			p.Solutions[0].Method))
	}
}

// resolution returns the relative difference that a run cannot show. A figure that
// never varied has no width, yet in a random system it may differ for a share of the
// jobs too small for the run to have met one.
func resolution(run *sim.Result, confidence float64) float64 {
	headline := run.Metrics[run.Headline]
	measured := run.Jobs - run.Warmup*int64(run.Replications)
	if measured < fewJobs || headline.HalfWidth() <= rounding*math.Abs(headline.Value) {
		return rounding
	}
	return max(rounding, -math.Log(1-confidence)/float64(measured))
}

// inflateUpperLimit raises an upper limit for a run that met none of the long, rare busy
// periods: its estimate is low, and its spread lower still. The limit is that of a
// score test in which the spread grows as the square of the value, to three terms.
// It adds a twentieth to a limit 2% above the estimate, and triples one 50% above.
func inflateUpperLimit(e sim.Estimate) sim.Estimate {
	if e.Value > 0 {
		h := min(1, e.High/e.Value-1)
		e.High += (e.High - e.Value) * (2*h + 5*h*h)
	}
	return e
}

// strictly judges an exact figure or a bound.
func strictly(s Solution, x float64, e sim.Estimate, resolution float64) Verdict {
	slack := resolution * math.Abs(x)
	tooLow, tooHigh := x+slack < e.Low, x-slack > e.High
	switch {
	case s.Kind != model.Bound && (tooLow || tooHigh):
		return Disagrees
	case s.Kind != model.Bound:
		return Agrees
	case s.Lower && tooHigh, !s.Lower && tooLow:
		return Violated
	}
	return Holds
}

// approximate judges by the values of the truth for which x is within tolerance.
func approximate(x float64, e sim.Estimate, tolerance float64) Verdict {
	if x < 0 {
		x, e = -x, sim.Estimate{Value: -e.Value, Low: -e.High, High: -e.Low}
	}
	least, most := x/(1+tolerance), math.Inf(1)
	if tolerance < 1 {
		most = x / (1 - tolerance)
	}
	switch {
	case e.Low >= least && e.High <= most:
		return Within
	case e.High < least || e.Low > most:
		return Outside
	}
	return Undecided
}
