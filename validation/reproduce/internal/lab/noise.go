package lab

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim"
)

// risks are the chances of a miss at which a simulated value's interval is kept.
// The risk of a comparison is known only when its item is done, and keeping the
// simulations until then would take gigabytes. Scaling one interval would not do:
// the simulator's are lopsided, the more so the wider they are.
var risks = [...]float64{0.05, 0.01, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10}

// Places in risks.
const (
	shown   = 0 // in tables and charts
	support = 1 // to hold a comparison; not corrected for their number, as that raises no alarm
)

// level returns the place of the largest risk that is at most the given one.
func level(risk float64) int {
	i := 0
	for i < len(risks)-1 && risks[i] > risk {
		i++
	}
	return i
}

// arms are the lengths of an interval on each side of its value.
type arms struct{ below, above float64 }

// A noise is a value's arms at each of the risks. They are infinite if the
// simulator can give no interval.
type noise [len(risks)]arms

func noiseOf(at func(confidence float64) sim.Estimate) (n noise) {
	for i, risk := range risks {
		n[i] = arms{math.Inf(1), math.Inf(1)}
		if e := at(1 - risk); e.HasInterval() {
			n[i] = arms{e.Value - e.Low, e.High - e.Value}
		}
	}
	return n
}

func (n noise) none() bool { return n == noise{} }

func (n noise) times(k float64) noise {
	if n.none() || k == 0 {
		return noise{}
	}
	for i, a := range n {
		if k < 0 {
			a.below, a.above = a.above, a.below
		}
		n[i] = arms{math.Abs(k) * a.below, math.Abs(k) * a.above}
	}
	return n
}

// plus adds independent noise, arm by arm in quadrature.
func (n noise) plus(m noise) noise {
	for i, a := range m {
		n[i] = arms{math.Hypot(n[i].below, a.below), math.Hypot(n[i].above, a.above)}
	}
	return n
}
