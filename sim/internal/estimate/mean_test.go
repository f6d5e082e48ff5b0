package estimate

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

var plain = Terms{Confidence: 0.95}

// misses returns how often an interval on n sections of unit weight lay wholly below
// the truth, and how often above. Each should be 2.5%.
func misses(n int, terms Terms, truth float64, draw func(*stream.Stream) float64) (low, high float64) {
	const trials = 4000
	s := stream.New(1, 0, "sections")
	for range trials {
		var r Ratio
		for range n {
			r.Sums, r.Weights = append(r.Sums, draw(s)), append(r.Weights, 1)
		}
		switch e := Mean(r, terms); {
		case e.High < truth:
			low++
		case e.Low > truth:
			high++
		}
	}
	return low / trials, high / trials
}

func TestFewSectionsGetStudentsInterval(t *testing.T) {
	e := Mean(Ratio{Sums: []float64{-2, -1, 0, 1, 2}, Weights: []float64{1, 1, 1, 1, 1}}, plain)
	half := 2.776445105 * math.Sqrt(0.5)
	if e.Value != 0 || math.Abs(e.High-half) > 1e-8 || math.Abs(e.Low+half) > 1e-8 {
		t.Errorf("%+v", e)
	}
}

// Far from 0, the unseen burst adds nothing. Student's interval misses 7% on the long side.
func TestWillinkCoversTheLongSide(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		low, high := misses(32, plain, 1000+sign, func(s *stream.Stream) float64 { return 1000 + sign*s.Exponential() })
		if max(low, high) > 0.042 {
			t.Errorf("skew %+g: %.3f of the intervals are too low, and %.3f too high", sign, low, high)
		}
	}
}

// A sample that lacks the large values has a small mean, a smaller spread and little skew.
func TestOneMoreBurstCoversASpreadThatGrowsWithTheValue(t *testing.T) {
	low, _ := misses(8, plain, 1, func(s *stream.Stream) float64 { return s.Exponential() })
	if low > 0.037 {
		t.Errorf("%.3f of the intervals are too low", low)
	}
}

// The run expects two bursts, and one time in seven sees none.
func TestUnseenBurstCoversRareEvents(t *testing.T) {
	burst := func(s *stream.Stream) float64 {
		if s.Exponential() > math.Log(16) {
			return 1
		}
		return 0
	}
	terms := Terms{Confidence: 0.95, Burst: 1.0 / 32}
	if low, _ := misses(32, terms, 1.0/16, burst); low > 0.025 {
		t.Errorf("%.3f of the intervals are too low", low)
	}
}

func TestAnIntervalGrowsWithoutALeapAsTheConfidenceRises(t *testing.T) {
	s, samples := stream.New(1, 0, "sections"), make([]float64, 32)
	for i := range samples {
		samples[i] = s.Exponential()
	}
	for score, last := 2.0, math.Inf(1); score < 7; score += 0.02 {
		_, _, above := willink(score, samples)
		if above > 1.03*last || above < last && score > 2 {
			t.Fatalf("at t = %.2f the long side goes from %g to %g", score, last, above)
		}
		last = above
	}
}

func TestShareStaysInItsRange(t *testing.T) {
	for _, sums := range [][]float64{{0, 0}, {0, 1}, {1, 1}, {1, 1 + 1e-9}, {-1e-12, 0}} {
		e := Proportion(Ratio{Sums: sums, Weights: []float64{1, 1}}, Terms{Confidence: 0.95, Burst: 0.5})
		if !(0 <= e.Low && e.Low <= e.Value && e.Value <= e.High && e.High <= 1) {
			t.Errorf("%v gives %+v", sums, e)
		}
	}
}

// Exponential values come in runs of 50 alike, so that a few runs make the top 1%.
func TestQuantileCoversATailMadeOfBursts(t *testing.T) {
	const trials, runs, length = 200, 16, 50
	s, truth, missed := stream.New(1, 0, "values"), math.Log(100), 0
	for range trials {
		var d distribution
		for range 8 {
			var tally collect.Tally
			for range runs {
				x := 1 + s.Exponential()
				for range length {
					tally.Add(x)
				}
			}
			d.add(histogram(&tally))
		}
		e, _ := d.quantile(0.99, 0.95)
		if e.Low > 1+truth || e.High < 1+truth {
			missed++
		}
	}
	if missed > trials/20 {
		t.Errorf("%d of %d intervals miss", missed, trials)
	}
}

func histogram(t *collect.Tally) *collect.Histogram {
	h := new(collect.Histogram)
	t.AddTo(h)
	return h
}

// In each section of 1,000 jobs about so many wait, and the others do not.
func TestAQuantileIsOneValueOnlyBeyondDoubt(t *testing.T) {
	for waiting, exact := range map[int]bool{90: false, 85: false, 20: true} {
		var d distribution
		for i := range 16 {
			var waits collect.Tally
			for job := range 1000 {
				waits.Add(float64(max(0, waiting+i%2*20-10-job)))
			}
			d.add(histogram(&waits))
		}
		if e, _ := d.quantile(0.905, 0.95); e.Value != 0 || exact && e.High > 0 || !exact && e.High < float64(waiting-83) {
			t.Errorf("if %d wait: %v", waiting, e)
		}
	}
}

// The sections agree on their exponential tail, and differ a little in their body: the tail has room for 1,000 such bursts.
func TestALongRunTrustsItsOwnTail(t *testing.T) {
	var d distribution
	for i := range 8 {
		var times collect.Tally
		for job := range 100_000 {
			if job > 1000 && job < 96_000 {
				job += 460*(i%2) - 230
			}
			times.Add(-math.Log(1 - float64(job)/100_000))
		}
		d.add(histogram(&times))
	}
	if e, _ := d.quantile(0.99, 0.95); e.High < math.Log(100) || e.High > 4.67 { // the body alone would give 4.68
		t.Errorf("%v", e)
	}
}
