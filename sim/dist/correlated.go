package dist

import (
	"errors"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/schedule"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// MMPP returns the gaps between arrivals that come in bursts: a Poisson process that
// runs at ratio times its calm rate for the given share of the time, in exponential
// bursts of the given mean length. The mean is that of all gaps.
//
// Its gaps depend on one another. Moment, SCV, Survival and Quantile describe one gap,
// which is not enough to solve a queue. Draw from it with a
// [Sampler], which remembers whether a burst is on.
func MMPP(mean, ratio, share, burst float64) Dist {
	d := Dist{name: "mmpp", mean: mean, law: exponential{}}
	switch {
	case !(ratio >= 1 && ratio <= 1e6):
		d.err = fmt.Errorf("mmpp needs ratio from 1 to 1e+06, not %g", ratio)
	case !(share >= 1e-6 && share <= 1-1e-6):
		d.err = fmt.Errorf("mmpp needs share from 1e-06 to below 1, such as 0.1 or 10%%, not %g", share)
	case !(burst/share >= mean/100 && burst/share <= 1e9*mean && burst > 0):
		// Faster switching would cost a draw a switch, and is as good as Poisson.
		d.err = fmt.Errorf("mmpp needs burst from %.6g to %.6g at this mean and share, not %g",
			share*mean/100, share*1e9*mean, burst)
	case ratio == 1:
		return Exponential(mean)
	default:
		d.law = newMMPP(ratio, share, burst/mean)
	}
	return d
}

// DrawsInACycle returns the mean number of gaps of an [MMPP] from the start of one burst to the next. It is 0 for any other distribution.
func (d Dist) DrawsInACycle() float64 {
	m, _ := d.law.(mmpp)
	return m.stay[calm] + m.stay[bursting]
}

// A correlatedLaw is one whose draws depend on those before. Its other methods describe a single draw.
type correlatedLaw interface {
	fillFrom(at *phase, s *stream.Stream, dst []float64, mean float64)
}

// IsCorrelated reports whether d's draws depend on one another. No result for renewal
// arrivals holds for them then.
func (d Dist) IsCorrelated() bool {
	_, is := d.law.(correlatedLaw)
	return is
}

// The states of an mmpp.
const (
	calm = iota
	bursting
)

type mmpp struct {
	branches     // the law of one gap
	ratio, share float64
	rate, stay   [2]float64 // by state
}

func newMMPP(ratio, share, burst float64) mmpp {
	calmRate := 1 / (1 + share*(ratio-1))
	m := mmpp{ratio: ratio, share: share}
	m.rate = [2]float64{calmRate, ratio * calmRate}
	m.stay = [2]float64{burst * (1 - share) / share, burst}

	// A gap mixes two exponentials, whose rates are the eigenvalues of the rates at which
	// a state is left, by an arrival or a switch. Their shares follow from the mean of 1.
	toBurst, toCalm := 1/m.stay[calm], 1/m.stay[bursting]
	a, b := m.rate[calm]+toBurst, m.rate[bursting]+toCalm
	fast := (a + b + math.Hypot(a-b, 2*math.Sqrt(toBurst*toCalm))) / 2
	slow := (m.rate[calm]*b + toBurst*m.rate[bursting]) / fast
	slowShare := min(1, max(0, slow*(fast-1)/(fast-slow)))
	m.branches = branches{share: slowShare, first: 1 / slow, second: 1 / fast}
	return m
}

// A phase is where correlated draws stand between two of them. The zero phase is their start.
type phase struct {
	started bool
	state   int                // of an mmpp
	left    float64            // of its stay
	clock   *schedule.Arrivals // of scheduled gaps
}

// fillFrom starts from the steady state.
func (m mmpp) fillFrom(at *phase, s *stream.Stream, dst []float64, mean float64) {
	if !at.started {
		at.started = true
		if s.Float64() < m.share {
			at.state = bursting
		}
		at.left = m.stay[at.state] * s.Exponential()
	}
	for i := range dst {
		// The next arrival comes when the integral of the rate reaches an exponential draw.
		due, gap := s.Exponential(), 0.0
		for due > m.rate[at.state]*at.left {
			due -= m.rate[at.state] * at.left
			gap += at.left
			at.state = 1 - at.state
			at.left = m.stay[at.state] * s.Exponential()
		}
		rest := due / m.rate[at.state]
		at.left = max(0, at.left-rest)
		dst[i] = mean * (gap + rest)
	}
}

func (m mmpp) spell(mean float64, time func(float64) string) string {
	return "mmpp:" + time(mean) + ":ratio=" + given(m.ratio) + ":share=" + given(m.share) +
		":burst=" + time(computed(m.stay[bursting]*mean))
}

// dyingOut is the share of its peak that stands for the rate of a schedule that ends at 0.
const dyingOut = 1e-9

// Scheduled returns the gaps between Poisson arrivals whose rate follows a schedule,
// from time 0. Draw from it with a [Sampler], which keeps the time.
//
// Its gaps depend on one another. Its Mean is that of the long run, and its other
// figures are those of an exponential gap with that mean.
func Scheduled(rates schedule.Schedule) Dist {
	d := Dist{name: "schedule", law: exponential{}, err: rates.Err()}
	if d.err == nil && rates.Peak() == 0 {
		d.err = errors.New("every rate is 0, so no job would arrive")
	}
	if d.err == nil {
		d.mean = 1 / max(rates.Mean(), dyingOut*rates.Peak())
		d.law = scheduled{rates: rates, mean: d.mean}
	}
	return d
}

// Schedule returns the rates of [Scheduled] gaps. For any other distribution it is zero.
func (d Dist) Schedule() schedule.Schedule {
	l, ok := d.law.(scheduled)
	if !ok || l.mean == d.mean {
		return l.rates
	}
	return l.rates.Scaled(l.mean / d.mean)
}

type scheduled struct {
	exponential
	rates schedule.Schedule
	mean  float64 // at which the rates are as given
}

func (l scheduled) fillFrom(at *phase, s *stream.Stream, dst []float64, mean float64) {
	if at.clock == nil {
		at.clock = l.rates.Arrivals()
	}
	l.fill(s, dst, mean/l.mean)
	for i, draw := range dst {
		dst[i] = at.clock.Gap(draw)
	}
}

func (l scheduled) spell(mean float64, _ func(float64) string) string {
	return l.rates.Scaled(l.mean / mean).String()
}
