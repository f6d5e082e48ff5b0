package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/splitting"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// RoughPrecision is that of a rare event's estimate that nobody asked for.
const RoughPrecision = 0.5

// A search is one call of EstimateRare.
type search struct {
	*plan
	RareEvent
	Question

	pilots       []pilot
	outcomes     []splitting.Outcome // by replication, added up over the places
	found        Rarity
	jobs, events atomic.Int64
	started      int // replications, before those that measure
}

// A pilot is the plan for one place.
type pilot struct {
	splitting.Plan
	place string
}

func (s *search) run() (possible bool, err error) {
	event := splitting.Event{Final: s.Kind != Loss, Top: math.Inf(1), Floor: 1 / s.Longest, Warmup: int(2000 + 40*s.model.Scale)}
	places := []string{""}
	switch s.Kind {
	case Collapse:
		if event.Top, err = s.probe(event.Warmup); event.Top == 0 || err != nil {
			return false, err
		}
		places[0] = s.found.Place
	case Loss:
		places, event.Floor, s.found.Place = s.Places, threshold.RarestExcursion, strings.Join(s.Places, ", ")
	}
	if s.Unfit != "" {
		s.found.Withheld = "splitting cannot restore or redraw " + s.Unfit
		return true, nil
	}
	rate := 0.0
	for _, place := range places {
		t, err := s.newTrajectory(place)
		if err != nil {
			return false, err
		}
		p := pilot{place: place}
		if p.Plan, err = splitting.Pilot(t, event); err != nil {
			return true, err
		}
		if t.close(); s.Kind == Deadlock {
			s.found.Place = t.Fault()
		}
		if rate += p.Rate; p.Rate > 0 {
			s.pilots = append(s.pilots, p)
		}
	}
	switch {
	case s.Kind == Loss && rate > threshold.CountableLoss, s.Kind != Collapse && rate == 0:
		return false, nil
	case rate == 0:
		s.found.Withheld = "no trial got near the collapse, as the jobs at " + s.found.Place + " were watched"
		return true, nil
	}
	return true, s.measure()
}

// probe asks whether the system recovers from a backlog: first as a whole, and then at the place that
// this finds at fault. If it does neither time, it returns the backlog there that marks a collapse.
func (s *search) probe(warmup int) (top float64, err error) {
	for range 2 {
		t, err := s.newTrajectory(s.found.Place)
		if err != nil {
			return 0, err
		}
		if top, err = splitting.Collapses(t, s.Backlog, warmup); top == 0 || err != nil {
			return 0, err
		}
		if t.close(); s.found.Place == "" {
			s.found.Place = t.Fault()
		}
	}
	return top, nil
}

// measure runs rounds of replications until the estimate is precise, or the budget ends.
func (s *search) measure() error {
	beyond := !slices.ContainsFunc(s.pilots, func(p pilot) bool { return !p.Truncated })
	if !beyond { // the places that are past the floor add next to nothing
		s.pilots = slices.DeleteFunc(s.pilots, func(p pilot) bool { return p.Truncated })
	}
	for count, pilotEvents := threshold.SplitReplications, s.events.Load(); ; {
		if err := s.replicate(count); err != nil {
			return err
		}
		s.found.Roots = splitting.EffectiveRoots(s.outcomes)
		factor := max(splitting.LeastRoots/s.found.Roots, s.shortfall(beyond))
		done, spent := len(s.outcomes), s.events.Load()
		affordable := float64(s.Budget-spent) / float64(spent-pilotEvents) * float64(done)
		count = int(min(max(threshold.SplitReplications/3, (1.1*factor-1)*float64(done)), float64(done), affordable))
		hopeless := done >= 4*threshold.SplitReplications && s.found.Roots*(1+affordable/float64(done)) < splitting.LeastRoots/2
		if factor <= 1 || count < 1 || hopeless {
			s.conclude(beyond)
			return nil
		}
	}
}

// shortfall returns how many times more replications the precision takes.
func (s *search) shortfall(beyond bool) float64 {
	e, _ := s.found.At(s.Confidence)
	sure, _ := s.found.At(threshold.SplitDecided)
	precision := s.Precision
	if beyond || s.Kind != Loss && sure.Low > s.Longest || s.Limit > 0 && (sure.High < s.Limit || sure.Low > s.Limit) {
		precision = max(precision, RoughPrecision)
	}
	if ratio := e.HalfWidth() / e.Value / precision; ratio >= 0 {
		return ratio * ratio
	}
	return math.Inf(1)
}

func (s *search) replicate(count int) error {
	first := len(s.outcomes)
	s.outcomes = append(s.outcomes, make([]splitting.Outcome, count)...)
	err := each(s.Workers, count, func(i int) error {
		sum := &s.outcomes[first+i]
		for k, p := range s.pilots {
			t, err := s.trajectory(s.started+(first+i)*len(s.pilots)+k, p.place, math.MaxInt64)
			if err != nil {
				return err
			}
			o, err := p.Replicate(t)
			if t.close(); err != nil {
				return err
			}
			sum.Rate, sum.Squares = sum.Rate+o.Rate, sum.Squares+o.Squares
		}
		return nil
	})
	for _, o := range s.outcomes[first:] {
		s.found.rates = append(s.found.rates, o.Rate)
	}
	return err
}

// conclude withholds an estimate that cannot be trusted, and turns one that is past the floor into a bound.
func (s *search) conclude(beyond bool) {
	e, _ := s.found.At(s.Confidence)
	plainJobs := float64(len(s.outcomes)) * s.pilots[0].Exposure
	if s.Kind != Loss {
		plainJobs *= s.JobRate
	}
	unmet := slices.IndexFunc(s.model.Parts, func(p Part) bool {
		return p.Share > 0 && p.Time*s.JobRate > 1 && p.Share*plainJobs < threshold.FewMeetings
	})
	switch {
	case s.found.Roots < splitting.LeastRoots:
		s.found.Withheld = fmt.Sprintf("splitting on the jobs at %s found %.0f effective roots; "+
			"the budget of %.3g events cannot give the %d that it needs",
			s.found.Place, s.found.Roots, float64(s.Budget), splitting.LeastRoots)
	case unmet >= 0:
		s.found.Withheld = fmt.Sprintf("splitting has hardly met %s, which could set it off", s.model.Parts[unmet].Name)
	case s.Kind == Loss && beyond:
		s.found.Beyond = threshold.RarestLoss * max(1, e.High/threshold.RarestExcursion)
	case s.Kind != Loss && (beyond || e.Low > s.Longest):
		s.found.Beyond = min(e.Low, s.Longest)
	}
}

// meanRate averages the rates. A mean time is its inverse, and not the mean of theirs.
func meanRate(rates []float64, confidence float64) Estimate {
	ratio := estimate.Ratio{Sums: rates, Weights: slices.Repeat([]float64{1}, len(rates))}
	return Estimate(estimate.Mean(ratio, estimate.Terms{Confidence: confidence}))
}

// A trajectory is a replication as package splitting moves it.
type trajectory struct {
	Splittable
	search      *search
	replication *Replication
	steps, most int64 // events, and the work of saving and restoring in those
	checked     int64 // the steps at the latest look at the context
	hits        int
	random      *stream.Stream
}

// newTrajectory starts one of the replications that prepare the search. It may use what is left of the budget.
func (s *search) newTrajectory(place string) (*trajectory, error) {
	s.started++
	return s.trajectory(s.started-1, place, s.Budget-s.events.Load())
}

func (s *search) trajectory(index int, place string, most int64) (*trajectory, error) {
	// The indices are apart from those of the ordinary run.
	t := &trajectory{search: s, replication: s.blank(maxReplications + index), most: most}
	t.random = t.replication.stream("splitting")
	t.Splittable = s.Start(t.replication, place)
	return t, t.replication.Engine.Advance(0, 0)
}

func (t *trajectory) close() {
	ended, _ := t.Jobs()
	t.search.jobs.Add(int64(ended))
	t.search.events.Add(t.steps)
	t.replication.close()
}

func (t *trajectory) Step() (importance float64, hits int, err error) {
	e, before := &t.replication.Engine, t.hits
	fired := e.Fired()
	switch err := e.Advance(math.Inf(1), 1); {
	case err != nil:
		return 0, 0, err
	case e.Fired() == fired:
		return 0, 0, splitting.ErrIdle
	}
	if t.steps++; t.steps >= t.checked+slice {
		if t.search.report(slice); t.steps > t.most {
			return 0, 0, errBudget
		}
		t.checked, err = t.steps, t.search.ctx.Err()
	}
	importance, t.hits = t.Watch()
	return importance, t.hits - before, err
}

func (t *trajectory) Exposure() float64 {
	if ended, _ := t.Jobs(); t.search.Kind == Loss {
		return ended
	}
	return t.replication.Engine.Now()
}

func (t *trajectory) Uniform() float64 { return t.random.Float64() }

func (t *trajectory) Save() *engine.Snapshot {
	snapshot := new(engine.Snapshot)
	t.replication.Engine.Save(snapshot)
	t.Splittable.Save(snapshot)
	t.steps += 2 * int64(snapshot.Len())
	return snapshot
}

func (t *trajectory) Restore(snapshot *engine.Snapshot) {
	snapshot.Restore()
	t.Redraw()
	t.steps += int64(snapshot.Len())
	_, t.hits = t.Watch()
}
