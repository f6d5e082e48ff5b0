package spec

import (
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Visit goes to a station, and then follows Next until that runs out.
type Visit struct {
	Name    string
	Station string
	Service dist.Dist // replaces that of the first visit, if not zero
	// Replicas is how many different copies of the station are visited at once; 1 if 0.
	// The first to finish withdraws the others. The step fails only if all do.
	Replicas int
}

func (v *Visit) name() string { return v.Name }

func (*Visit) lists() [][]Step { return nil }

func (v *Visit) declare(f *model.Flags) {
	declareName(f, &v.Station, "visit", "station to visit")
	f.Dist(&v.Service, "service", "time that the first visit needs").OrZero()
	f.Int(&v.Replicas, "replicas", "copies of the station that are visited at once").AtMost(MaxBranches)
}

// Pause waits, at no station. In a file it is the step "delay".
type Pause struct {
	Name string
	Time dist.Dist
}

func (p *Pause) name() string { return p.Name }

func (*Pause) lists() [][]Step { return nil }

func (p *Pause) declare(f *model.Flags) {
	f.Dist(&p.Time, "delay", "time to wait").OrZero()
}

// Chance runs Steps with a probability, and otherwise Else. Either may be empty.
type Chance struct {
	Name        string
	Probability float64
	Formula     Formula // in place of Probability; it may use what the condition of an [If] can
	Steps, Else []Step
}

func (c *Chance) name() string { return c.Name }

func (c *Chance) lists() [][]Step { return [][]Step{c.Steps, c.Else} }

func (c *Chance) declare(f *model.Flags) {
	f.Func("chance", "X", "probability of running the steps", func(r *notation.Reader, text string) (notation.Value, error) {
		probability, err := notation.ParseNumber(text)
		if c.Probability, c.Formula = probability, ""; err != nil {
			return c.Formula.read(r, text)
		}
		return notation.Numbers(probability), nil
	}).Range(0, 1)
}

// Repeat runs Steps a number of times, which may be 0.
type Repeat struct {
	Name  string
	Times int
	Steps []Step
}

func (r *Repeat) name() string { return r.Name }

func (r *Repeat) lists() [][]Step { return [][]Step{r.Steps} }

func (r *Repeat) declare(f *model.Flags) {
	f.Int(&r.Times, "repeat", "number of times to run the steps").Range(0, MaxRepeats)
}

// Hold queues, first come first served, for units of a pool, and keeps them until
// Steps end in any way.
type Hold struct {
	Name  string
	Pool  string
	Units int // taken at once; 1 if 0
	Steps []Step
}

func (h *Hold) name() string { return h.Name }

func (h *Hold) lists() [][]Step { return [][]Step{h.Steps} }

func (h *Hold) declare(f *model.Flags) {
	declareName(f, &h.Pool, "hold", "pool to take units of")
	f.Int(&h.Units, "units", "number of units to take").AtMost(1e9)
}

// Fork runs its branches at once. It goes on when Join of them have succeeded, and
// fails when that many no longer can. A class switch does not outlive it.
type Fork struct {
	Name     string
	Branches [][]Step
	Join     int  // all if 0
	Cancel   bool // withdraw the branches that are no longer needed, which otherwise run on
}

func (f *Fork) name() string { return f.Name }

func (f *Fork) lists() [][]Step { return f.Branches }

func (f *Fork) declare(flags *model.Flags) {
	flags.Int(&f.Join, "join", "branches that must succeed")
	flags.Bool(&f.Cancel, "cancel", "withdraw the branches that are no longer needed")
}

// Try runs Steps again when they fail or outlast their timeout.
type Try struct {
	Name     string
	Steps    []Step
	Timeout  dist.Dist // of each attempt; none if zero
	Attempts int       // the most in all; 1 if 0
	Backoff  dist.Dist // retry n waits for Backoff × Growthⁿ⁻¹; none if zero
	Growth   float64   // 1 if 0
	// Budget, if not nil, limits retries by a bucket of 10 tokens that starts full.
	// Each first attempt adds that many tokens, and each retry takes one.
	Budget  *float64
	Cancel  bool    // withdraw an attempt that times out, which otherwise runs on
	Breaker Breaker // none if zero
}

func (t *Try) name() string { return t.Name }

func (t *Try) lists() [][]Step { return [][]Step{t.Steps} }

func (t *Try) declare(f *model.Flags) {
	f.Dist(&t.Timeout, "timeout", "time after which an attempt is given up")
	f.Int(&t.Attempts, "attempts", "most attempts in all").AtMost(MaxRepeats)
	f.Dist(&t.Backoff, "backoff", "time before the first retry").OrZero()
	f.Number(&t.Growth, "growth", "factor by which each backoff exceeds the last").AtMost(1e6)
	f.Func("budget", "X", "retries that each first attempt earns", func(_ *notation.Reader, text string) (notation.Value, error) {
		tokens, err := notation.ParseNumber(text)
		t.Budget = &tokens
		return notation.Numbers(tokens), err
	})
	f.Bool(&t.Cancel, "cancel", "withdraw an attempt that times out")
}
