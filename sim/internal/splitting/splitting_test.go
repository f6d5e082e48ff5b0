package splitting

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A chain is a birth-death process, made uniform at a rate of 4. An arrival at the limit is a hit.
type chain struct {
	chainState
	birth  func(jobs int) float64
	limit  int
	blind  bool // its importance hides all but the last bit of the state
	random *stream.Stream
}

type chainState struct {
	jobs       int
	time, lost float64
	stalled    bool
}

func (c *chain) Step() (float64, int, error) {
	c.time += 0.25
	hits := 0
	switch u := 4 * c.random.Float64(); {
	case u < c.birth(c.jobs) && c.jobs == c.limit:
		hits = 1
		c.lost++
	case u < c.birth(c.jobs):
		c.jobs++
	case u >= 3 && c.jobs > 0 && !c.stalled:
		c.jobs--
	}
	if c.blind {
		return float64(min(c.jobs, 3)), hits, nil
	}
	return float64(c.jobs), hits, nil
}

func (c *chain) Uniform() float64           { return c.random.Float64() }
func (c *chain) Exposure() float64          { return c.time }
func (c *chain) Restore(s *engine.Snapshot) { s.Restore() }
func (c *chain) Stall(stalled bool)         { c.stalled = stalled }
func (c *chain) Jobs() (float64, float64)   { return c.time, c.lost }

func (c *chain) Save() *engine.Snapshot {
	s := new(engine.Snapshot)
	engine.Keep(s, &c.chainState)
	return s
}

func (c chain) start(replication int) *chain {
	c.random = stream.New(1, replication, "chain")
	return &c
}

func estimate(t *testing.T, c chain, event Event) (plan Plan, outcomes []Outcome) {
	plan, err := Pilot(c.start(0), event)
	for i := 1; i <= 150 && err == nil; i++ {
		var o Outcome
		o, err = plan.Replicate(c.start(i))
		outcomes = append(outcomes, o)
	}
	if err != nil {
		t.Fatal(err)
	}
	return plan, outcomes
}

func expect(t *testing.T, outcomes []Outcome, want float64) {
	t.Helper()
	var rates []float64
	for _, o := range outcomes {
		rates = append(rates, o.Rate)
	}
	mean, spread := stat.MeanStdDev(rates, nil)
	if stderr := spread / math.Sqrt(float64(len(rates))); math.Abs(mean-want) > 4*stderr || stderr > 0.1*want {
		t.Errorf("the rate is %.4g ± %.2g, want %.4g", mean, stderr, want)
	}
	if got := EffectiveRoots(outcomes); got < LeastRoots {
		t.Errorf("%g effective roots", got)
	}
}

func half(int) float64 { return 0.5 }

// tipping is healthy below 15 jobs, and overloaded from there.
func tipping(jobs int) float64 {
	if jobs < 15 {
		return 0.5
	}
	return 1.5
}

func TestTheRateOfLossesInMM1K(t *testing.T) {
	_, outcomes := estimate(t, chain{birth: half, limit: 25}, Event{Top: math.Inf(1), Warmup: 100})
	expect(t, outcomes, 0.5*0.5*math.Pow(0.5, 25)/(1-math.Pow(0.5, 26)))
}

func TestTheMeanTimeToCollapse(t *testing.T) {
	const top = 200
	meanTime, passage := 0.0, 0.0
	for jobs := range top {
		passage = (1 + float64(min(jobs, 1))*passage) / tipping(jobs) // from jobs to one more
		meanTime += passage
	}
	plan, outcomes := estimate(t, chain{birth: tipping, limit: math.MaxInt}, Event{Final: true, Top: top, Warmup: 100})
	if expect(t, outcomes, 1/meanTime); plan.Top >= top || plan.Truncated {
		t.Errorf("the top stays at %g", plan.Top)
	}
}

// The climb to the top takes much of a plain run here, in some runs and not in others.
func TestAPilotCopesWithACollapseOfItsOwn(t *testing.T) {
	for replication := range 20 {
		c := chain{birth: func(jobs int) float64 { return tipping(jobs + 5) }, limit: math.MaxInt}
		if plan, err := Pilot(c.start(replication), Event{Final: true, Top: 1500}); err != nil || plan.Rate == 0 {
			t.Errorf("replication %d: %+v, %v", replication, plan, err)
		}
	}
}

func TestAPilotStopsAtTheFloor(t *testing.T) {
	plan, err := Pilot(chain{birth: half, limit: 1000}.start(0), Event{Top: math.Inf(1), Floor: 1e-6})
	if err != nil || !plan.Truncated || plan.Top > 30 {
		t.Errorf("%+v, %v", plan, err)
	}
}

func TestABlindImportanceGivesTooFewRoots(t *testing.T) {
	_, outcomes := estimate(t, chain{birth: half, limit: 20, blind: true}, Event{Top: math.Inf(1)})
	if EffectiveRoots(outcomes) >= LeastRoots {
		t.Errorf("%g effective roots", EffectiveRoots(outcomes))
	}
}

func TestRecovery(t *testing.T) {
	for name, c := range map[string]struct {
		chain
		top float64 // 0 if it recovers
	}{
		"a light load":          {chain{birth: half, limit: math.MaxInt}, 0},
		"a heavy load":          {chain{birth: func(int) float64 { return 0.98 }, limit: math.MaxInt}, 0},
		"overload at a limit":   {chain{birth: func(int) float64 { return 2 }, limit: 50}, 0},
		"a tipping point":       {chain{birth: tipping, limit: math.MaxInt}, 300},
		"tipping under a limit": {chain{birth: tipping, limit: 100}, 99},
	} {
		top, err := Collapses(c.start(0), 300, 2000)
		if err != nil || math.Abs(top-c.top) > 1 {
			t.Errorf("%s: the top is %g, %v", name, top, err)
		}
	}
}
