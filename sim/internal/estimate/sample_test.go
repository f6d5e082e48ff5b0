package estimate

import (
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// sampled returns 32 sections of 1,000 jobs. Their times come in runs of so many alike, and none is ever lost.
func sampled(d dist.Dist, alike int) *Sample {
	s := &Sample{Metrics: []Metric{
		{Name: "time", Kind: Time, Distribution: true, Tail: math.Inf(1)},
		{Name: "loss", Kind: Share, Ratio: collect.Probability, Tail: math.Inf(1)},
	}}
	s.Histogram = func(section, metric int) *collect.Histogram { return &s.Sections[section].Histograms[metric] }
	s.Inputs.Include(d)
	draws := dist.NewSampler(d, stream.New(1, 0, "times"))
	for range 32 {
		var times collect.Tally
		for job, x := 0, 0.0; job < 1000; job++ {
			if job%alike == 0 {
				x = draws.Next()
			}
			times.Add(x)
		}
		section := Section{Jobs: 1000, Totals: []collect.Total{times.Total(0), {Weight: 1000}}, Histograms: make([]collect.Histogram, 2)}
		times.AddTo(&section.Histograms[0])
		s.Sections = append(s.Sections, section)
	}
	return s
}

func TestAnUnseenEventMayComeInBurstsAsLongAsTheMemory(t *testing.T) {
	limit := func(alike int) float64 {
		e, _ := sampled(dist.Exponential(1), alike).Estimate(Figure{Metric: 1}, 0.95)
		return e.High * 32_000
	}
	if independent, bursts := limit(1), limit(100); independent < 3 || independent > 15 || bursts < 300 || bursts > 1500 {
		t.Errorf("the upper limits are %g and %g jobs", independent, bursts)
	}
}

func TestALongTailLengthensAMeanAndASecondMomentMore(t *testing.T) {
	told, blind := sampled(dist.Lognormal(1, 10), 1), sampled(dist.Lognormal(1, 10), 1)
	blind.Inputs = Inputs{Random: true}
	for f, least := range map[Figure]float64{{}: 1.5, {Square: true}: 2.5} {
		a, _ := blind.Estimate(f, 0.95)
		if b, _ := told.Estimate(f, 0.95); b.High-b.Value < least*(a.High-a.Value) || b.Low != a.Low {
			t.Errorf("%v for %v", b, a)
		}
	}
}

func TestAFewEqualSectionsDoNotGiveANarrowInterval(t *testing.T) {
	equal := func(m Metric, sections int, total collect.Total) Estimate {
		m.Tail = math.Inf(1)
		section := Section{Jobs: 1000, Totals: []collect.Total{total}}
		s := Sample{Metrics: []Metric{m}, Sections: slices.Repeat([]Section{section}, sections), Inputs: Inputs{Random: true}}
		s.Queues = sections < 8
		e, _ := s.Estimate(Figure{}, 0.95)
		return e
	}
	// Three hits in 3,000 trials: the exact binomial interval is 0.00021 to 0.0029.
	loss := Metric{Kind: Share, Ratio: collect.Probability}
	if e := equal(loss, 3, collect.Total{Sum: 1, Weight: 1000}); e.Low > 0.00021 || e.High < 0.0029 {
		t.Errorf("got %v", e)
	}
	if e := equal(Metric{Kind: Rate, Ratio: collect.PerTime}, 2, collect.Total{Sum: 612, Weight: 500}); e.High < 613.0/500 {
		t.Errorf("two equal counts exclude the next: %v", e)
	}
	if e := equal(Metric{Kind: Rate, Ratio: collect.PerTime}, 8, collect.Total{Sum: 1, Weight: 3}); e.High == e.Low {
		t.Errorf("eight equal counts are exact: %v", e)
	}
	if e := equal(Metric{Kind: Count, Ratio: collect.PerTime}, 2, collect.Total{Sum: 37, Weight: 1}); e.High != e.Low {
		t.Errorf("a constant population is %v", e)
	}
}

func TestATimeThatNeverVariedIsExactOnlyIfNothingIsRandom(t *testing.T) {
	for _, random := range []bool{false, true} {
		s := sampled(dist.Deterministic(1), 1)
		s.Inputs.Random = random
		if e, _ := s.Estimate(Figure{}, 0.95); (e.High > 1) != random {
			t.Errorf("random is %v: %v", random, e)
		}
	}
}

// The top 1% is spread evenly, by luck, while the body shows that the jobs of a section share their fate.
func TestTheBodyShowsBurstsThatTheTailHasMissed(t *testing.T) {
	var d distribution
	for i := range 8 {
		var times collect.Tally
		for job := range 1000 {
			times.Add(map[bool]float64{true: 100 + float64(job), false: 1 + float64(i) + float64(job)/1000}[job < 20])
		}
		d.add(histogram(&times))
	}
	if e, _ := d.quantile(0.99, 0.95); !math.IsInf(e.High, 1) {
		t.Errorf("%v", e)
	}
}

func TestAQuantileNeedsAFewBurstsBeyondIt(t *testing.T) {
	s := sampled(dist.Exponential(1), 1)
	for beyond, want := range map[float64]Reason{5: 0, 1.5: FewBursts} {
		if e, why := s.Estimate(Figure{Quantile: 1 - beyond/32_000}, 0.95); why != want {
			t.Errorf("with %g jobs beyond it: %v, and the reason %d", beyond, e, why)
		}
	}
}

func TestARateThatSawNothingGetsThePoissonLimit(t *testing.T) {
	for _, jobs := range []int64{0, 50} { // that left meanwhile
		section := Section{Jobs: jobs, Totals: []collect.Total{{Weight: 2}}}
		rate := Metric{Kind: Rate, Ratio: collect.PerTime, Tail: math.Inf(1)}
		s := Sample{Metrics: []Metric{rate}, Sections: slices.Repeat([]Section{section}, 20), Inputs: Inputs{Random: true}}
		if e, _ := s.Estimate(Figure{}, 0.95); e.High*40 < -math.Log(0.025) || e.High*40 > 6 {
			t.Errorf("with %d jobs: %v", jobs, e)
		}
	}
}

// The square of a Pareto time of shape 3.5 has a mean, and no variance.
func TestASecondMomentOfInfiniteVarianceNeedsAKnownTail(t *testing.T) {
	d := dist.Pareto(1, 3.5)
	s := sampled(d, 1)
	s.Metrics[0].Tail = 3.5
	if e, why := s.Estimate(Figure{Square: true}, 0.95); why != 0 || e.Low > d.Moment(2) || e.High < d.Moment(2) {
		t.Errorf("%v, with the reason %d", e, why)
	}
	s.Inputs = Inputs{Random: true}
	if e, why := s.Estimate(Figure{Square: true}, 0.95); why != InfiniteVariance {
		t.Errorf("with no input to tell: %v", e)
	}
}

func TestControlsCorrectAMeanOnlyIfThatNarrowsItAndAllSectionsSawIt(t *testing.T) {
	s := sampled(dist.Exponential(1), 1)
	times := s.Ratio(0, false)
	rare := Ratio{slices.Concat([]float64{0}, times.Sums[1:]), times.Weights}
	for name, c := range map[string]struct {
		plain     Ratio
		explained float64 // the share of each section's luck
		want      bool
	}{"helpful": {times, 0.5, true}, "harmful": {times, -0.5, false}, "a rare event": {rare, 0.5, false}} {
		var explained []float64
		for _, sum := range c.plain.Sums {
			explained = append(explained, c.explained*(sum-1000*c.plain.Value()))
		}
		if got := s.correct(c.plain, explained); got.Used != c.want {
			t.Errorf("%s: used is %v", name, got.Used)
		}
	}
}

func TestAQuantileNeedsNoSecondMoment(t *testing.T) {
	s, median := sampled(dist.Exponential(1), 1), Figure{Quantile: 0.5}
	for _, section := range s.Sections {
		section.Totals[0].Squares = math.NaN()
	}
	e, _ := s.Estimate(median, 0.95)
	own := Own(median, s.Sections[0].Totals[0], func() *collect.Histogram { return s.Histogram(0, 0) })
	if math.Abs(e.Value-math.Ln2) > 0.02 || math.Abs(own-math.Ln2) > 0.1 {
		t.Errorf("%v, and %g in one replication", e, own)
	}
}

// The squares of exponential times have a coefficient of variation of √5.
func TestAFewSectionsThatAgreeOnASecondMomentMayDoSoByChance(t *testing.T) {
	s := sampled(dist.Exponential(1), 1)
	s.Sections, s.Queues = slices.Repeat(s.Sections[:1], 4), true
	if e, _ := s.Estimate(Figure{Square: true}, 0.95); e.High/e.Value-1 < 2*math.Sqrt(5.0/4000) {
		t.Errorf("%v", e)
	}
}
