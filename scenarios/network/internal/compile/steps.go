package compile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// checkSteps replaces the steps of each class by checked copies.
func (g *Graph) checkSteps() (err error) {
	for _, c := range g.Classes {
		at := spec.Prefix(c.Name)
		switch {
		case len(c.Steps) > 0:
			c.Steps, err = scope{Graph: g, rounds: 1}.list(c.Steps, at+"steps")
		case c.Entry != "":
			c.Steps = []spec.Step{&spec.Visit{Station: c.Entry, Replicas: 1}}
			_, err = g.findStation(c.Entry, at+"entry")
		case c.Steps != nil && (c.Open() || c.Closed()):
			c.Steps = []spec.Step{}
		case len(g.Stations) == 0:
			err = errNoStations
		case c.Open() || c.Closed():
			err = model.Errorf(at+"entry", "is required: the station at which jobs start; or else give steps")
		default:
			c.Steps = nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A scope is the place of a step in its network.
type scope struct {
	*Graph
	depth  int
	rounds int // the product of the repeats around it
}

// list checks a list of steps, which is the given setting.
func (in scope) list(steps []spec.Step, setting string) (checked []spec.Step, err error) {
	in.depth++
	if in.depth > spec.MaxNesting && len(steps) > 0 {
		return nil, model.Errorf(setting, "%w: steps are nested deeper than the limit of %d", analytic.ErrTooLarge, spec.MaxNesting)
	}
	for i, given := range steps {
		if given == nil {
			return nil, model.Errorf(setting, "step %d is nil", i+1)
		}
		name := spec.NameOf(given)
		label := spec.StepLabel(name, setting, i)
		in.steps++
		if in.steps > spec.MaxSteps {
			return nil, model.Errorf(label, "%w: the network has more than the limit of %d steps", analytic.ErrTooLarge, spec.MaxSteps)
		}
		if name != "" {
			if err := in.claim(name, StepKind, 0, label+".name"); err != nil {
				return nil, err
			}
		}
		step, err := in.step(given, label)
		if err != nil {
			return nil, err
		}
		checked = append(checked, step)
	}
	return checked, nil
}

// body is list for one that must be given. Only a setting called steps may be empty.
func (in scope) body(steps []spec.Step, setting string) ([]spec.Step, error) {
	if steps == nil || len(steps) == 0 && !strings.HasSuffix(setting, ".steps") {
		return nil, model.Errorf(setting, "needs at least one step, as in [db]")
	}
	return in.list(steps, setting)
}

// step returns a checked copy of a step, whose settings start with label.
func (in scope) step(given spec.Step, label string) (spec.Step, error) {
	switch s := given.(type) {
	case *spec.Visit:
		if s.Station == "fail" && s.Name == "" && in.KindOf("fail") != StationKind {
			return &spec.Fail{}, nil
		}
		return checkCopy(*s, label, in.visit)
	case *spec.VisitAny:
		return checkCopy(*s, label, in.visitAny)
	case *spec.Fail:
		return s, nil
	case *spec.Throttle:
		return checkCopy(*s, label, in.throttle)
	case *spec.If:
		if s.Condition == "" {
			return nil, model.Errorf(label+".if", "is required: a condition, such as db.jobs > 20")
		}
		chance := &spec.Chance{Name: s.Name, Formula: s.Condition, Steps: s.Steps, Else: s.Else}
		return chance, in.branch(chance, label, "if")
	case *spec.Pause:
		return checkCopy(*s, label, in.pause)
	case *spec.Chance:
		return checkCopy(*s, label, in.chance)
	case *spec.Repeat:
		return checkCopy(*s, label, in.repeat)
	case *spec.Hold:
		return checkCopy(*s, label, in.hold)
	case *spec.Fork:
		return checkCopy(*s, label, in.fork)
	case *spec.Try:
		return checkCopy(*s, label, in.try)
	}
	return nil, model.Errorf(label, "a %T is not a step", given)
}

// checkCopy checks the declared settings of a copy of a step, and then the rest.
func checkCopy[T any, S interface {
	*T
	spec.Step
}](step T, label string, rest func(S, string) error) (spec.Step, error) {
	s := S(&step)
	if err := complete(spec.DeclareStep(s), label); err != nil {
		return nil, err
	}
	return s, rest(s, label)
}

func (in scope) visit(s *spec.Visit, label string) error {
	station, err := in.findStation(s.Station, label+".visit")
	if err != nil {
		return err
	}
	s.Replicas = max(1, s.Replicas)
	switch at := in.Stations[station]; {
	case s.Replicas > at.Copies:
		return model.Errorf(label+".replicas", "%d replicas need as many copies of station %s, which has %d",
			s.Replicas, at.Name, at.Copies)
	case s.Replicas > 1 && !at.Weights.IsZero():
		return model.Errorf(label+".replicas", "go to copies with equal chances, but station %s has weights", at.Name)
	case s.Replicas > 1 && at.Blocks():
		return model.Errorf(label+".replicas", "cannot wait for room at several copies at once; "+
			"let station %s drop when it is full", at.Name)
	}
	return nil
}

func (in scope) visitAny(s *spec.VisitAny, label string) error {
	if len(s.Stations) == 0 || len(s.Stations) > spec.MaxBranches {
		return model.Errorf(label+".visit", "needs from 1 to %d stations, not %d", spec.MaxBranches, len(s.Stations))
	}
	s.Balance = cmp.Or(s.Balance, spec.AtRandom)
	for i, name := range s.Stations {
		station, err := in.findStation(name, label+".visit")
		if err != nil {
			return err
		}
		if slices.Contains(s.Stations[:i], name) {
			return model.Errorf(label+".visit", "names station %s twice", name)
		}
		at := in.Stations[station]
		at.Watched = at.Watched || s.Balance != spec.AtRandom && s.Balance != spec.RoundRobin
		if s.Balance == spec.FirstFree {
			at.SharesLine = true
			if err := at.checkSharedLine(label + ".balance"); err != nil {
				return err
			}
		}
	}
	return nil
}

func (scope) throttle(s *spec.Throttle, label string) error {
	if s.Burst = max(1, s.Burst); s.Rate == 0 {
		return model.Errorf(label+".throttle", "is required: the rate at which jobs are let through")
	}
	return nil
}

func (scope) pause(s *spec.Pause, label string) error {
	if s.Time.IsZero() {
		return model.Errorf(label+".delay", "is required: the time to wait, such as det:20ms")
	}
	return nil
}

func (in scope) chance(s *spec.Chance, label string) error {
	switch {
	case !(s.Probability >= 0 && s.Probability <= 1):
		return model.Errorf(label+".chance", "must be from 0 to 1, not %g", s.Probability)
	case s.Probability > 0 && s.Formula != "":
		return model.Errorf(label+".chance", "is both a number and a formula; keep one")
	}
	return in.branch(s, label, "chance")
}

// branch checks the formula and the steps of a chance or an if. A formula without variables becomes a Probability.
func (in scope) branch(s *spec.Chance, label, key string) (err error) {
	condition, gives := &Condition{Boolean: key == "if"}, probability
	if condition.Boolean {
		gives = anyNumber
	}
	condition.Formula, err = in.formula(s.Formula, label+"."+key, gives, state...)
	switch {
	case err != nil:
		return err
	case s.Steps == nil && s.Else == nil:
		return model.Errorf(label+".steps", "is required: what a job does in that case, as in [db]")
	case condition.Formula == nil:
	case len(condition.Variables) > 0:
		in.Chances[s], s.Probability = condition, 0.5
	default:
		if s.Probability, err = condition.Evaluator().At(0); err != nil {
			return err
		}
		if condition.Boolean && s.Probability != 0 {
			s.Probability = 1
		}
	}
	if s.Steps, err = in.list(s.Steps, label+".steps"); err != nil {
		return err
	}
	s.Else, err = in.list(s.Else, label+".else")
	return err
}

func (in scope) repeat(s *spec.Repeat, label string) (err error) {
	in.rounds *= max(1, s.Times)
	if in.rounds > spec.MaxRepeats {
		return model.Errorf(label+".repeat", "%w: with the repeats around it, it makes %d rounds, and the limit is %d",
			analytic.ErrTooLarge, in.rounds, spec.MaxRepeats)
	}
	s.Steps, err = in.body(s.Steps, label+".steps")
	return err
}

func (in scope) hold(s *spec.Hold, label string) (err error) {
	switch {
	case len(in.Pools) == 0:
		return model.Errorf(label+".hold", "there are no pools; add one, as in pools: {%.60s: 10}", s.Pool)
	case in.KindOf(s.Pool) != PoolKind:
		return in.unknown(PoolKind, s.Pool, label+".hold")
	case s.Units > in.Pools[in.Number(s.Pool)].Size:
		return model.Errorf(label+".units", "must be at most the %d units of pool %s, not %d",
			in.Pools[in.Number(s.Pool)].Size, s.Pool, s.Units)
	}
	s.Units = max(1, s.Units)
	s.Steps, err = in.body(s.Steps, label+".steps")
	return err
}

func (in scope) fork(s *spec.Fork, label string) (err error) {
	count := len(s.Branches)
	s.Join = cmp.Or(s.Join, count)
	switch {
	case count == 0:
		return model.Errorf(label+".fork", "needs lists of steps to run at once, as in [[left], [right]]")
	case count > spec.MaxBranches:
		return model.Errorf(label+".fork", "%w: it has %d branches, and the limit is %d", analytic.ErrTooLarge, count, spec.MaxBranches)
	case s.Join > count:
		return model.Errorf(label+".join", "must be at most the %d branches, not %d", count, s.Join)
	}
	if s.Join == 1 && count > 1 && !s.Cancel && slices.ContainsFunc(s.Branches, startsLate) {
		in.Warnings = append(in.Warnings, label+" looks like a hedged request, but without cancel: true its delayed branch always runs")
	}
	s.Branches = slices.Clone(s.Branches)
	for i, branch := range s.Branches {
		if s.Branches[i], err = in.body(branch, spec.StepLabel("", label+".fork", i)); err != nil {
			return err
		}
	}
	return nil
}

// startsLate reports whether a branch goes on after a delay.
func startsLate(branch []spec.Step) bool {
	if len(branch) < 2 {
		return false
	}
	_, delayed := branch[0].(*spec.Pause)
	return delayed
}

func (in scope) try(s *spec.Try, label string) (err error) {
	if s.Budget != nil && !(*s.Budget >= 0 && *s.Budget <= spec.MaxRepeats) {
		return model.Errorf(label+".budget", "must be from 0 to %d, such as 0.1, not %g", spec.MaxRepeats, *s.Budget)
	}
	if err := complete(s.Breaker.Declare, label+".breaker"); err != nil {
		return err
	}
	if (s.Breaker.Failures == 0) != (s.Breaker.Open == 0) {
		return model.Errorf(label+".breaker", "needs both failures and open, as in {failures: 5, open: 10s}")
	}
	s.Attempts, s.Growth = max(1, s.Attempts), cmp.Or(s.Growth, 1)
	s.Steps, err = in.body(s.Steps, label+".try")
	return err
}
