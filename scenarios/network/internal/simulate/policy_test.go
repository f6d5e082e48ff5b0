package simulate

import (
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

func TestInvariantsOfPolicies(t *testing.T) { checkInvariants(t, (*maker).networkWithPolicies) }

func pick[T any](m *maker, choices ...T) T { return choices[m.upTo(len(choices)-1)] }

var balances = []spec.Balance{spec.AtRandom, spec.RoundRobin, spec.LeastBusy, spec.TwoChoices}

func (m *maker) policyStep(name string, depth int) spec.Step {
	switch m.upTo(2 + 4*min(1, depth)) {
	case 0:
		return &spec.VisitAny{Name: name, Stations: []string{"a", "c", "d"}, Balance: pick(m, balances...)}
	case 1:
		return &spec.VisitAny{Name: name, Stations: pick(m, []string{"d", "e"}, []string{"e", "d"}), Balance: spec.FirstFree}
	case 2:
		return &spec.Throttle{Name: name, Rate: 0.25 / m.unit, Burst: 2}
	case 3:
		condition := pick[spec.Formula](m, "a.jobs > 1", "p.in_use > q.queue_length", "e.queue_length")
		return &spec.If{Name: name, Condition: condition, Steps: m.steps(depth - 1), Else: []spec.Step{&spec.Fail{}}}
	case 4:
		return &spec.Chance{Name: name, Formula: "1/(1+c.jobs)", Steps: m.steps(depth - 1)}
	case 5:
		return &spec.Hold{Name: name, Pool: "p", Units: 2, Steps: m.steps(depth - 1)}
	}
	breaker := spec.Breaker{Failures: 2, Open: 9 * m.unit}
	return &spec.Try{Name: name, Steps: m.steps(depth - 1), Timeout: m.time(8), Attempts: 2, Breaker: breaker, Cancel: m.upTo(1) == 0}
}

func (m *maker) networkWithPolicies() spec.Params {
	m.policies = true
	p := m.network()
	for _, name := range []string{"d", "e"} {
		s := m.station(name, resource.FCFS, resource.LCFS, resource.Priority)
		s.Limit, s.WhenFull, s.Copies, s.Balance = 0, "", 1+m.upTo(2), pick(m, spec.FirstFree, spec.LeastBusy, spec.AtRandom)
		if s.Balance == spec.AtRandom {
			s.Weights.Zipf = 1
		}
		p.Stations = append(p.Stations, s)
	}
	p.Stations[2].Next = map[string]float64{"d": 0.2}
	p.Stations[3].Next = map[string]float64{"d": 0.1, "e": 0.3}
	for i := range p.Stations {
		s := &p.Stations[i]
		s.Speed = pick[spec.Formula](m, "", "1+1/jobs")
		if s.Discipline == resource.FCFS && i < 3 {
			s.Batch = spec.Batching{Max: 3, Min: 2, Wait: new(2 * m.unit), Scale: "0.5*size"}
		}
		if slices.Contains([]resource.Discipline{resource.Priority, resource.Preemptive}, s.Discipline) {
			s.Order = pick[spec.Formula](m, "size", "-now", "began+priority")
		}
	}
	p.Pools[0].Size++
	if pool := &p.Pools[m.upTo(1)]; m.upTo(1) == 0 {
		pool.Limit, pool.Timeout = new(m.upTo(3)), m.time(9)
	}
	return p
}
