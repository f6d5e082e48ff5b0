package dist

import (
	"errors"

	"github.com/sojourn-sim/sojourn/sim/schedule"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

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

func (l scheduled) fill(s *stream.Stream, dst []float64, mean float64) {
	l.fillFrom(l.rates.Arrivals(), s, dst, mean)
}

func (l scheduled) fillFrom(arrivals *schedule.Arrivals, s *stream.Stream, dst []float64, mean float64) {
	l.exponential.fill(s, dst, mean/l.mean)
	for i, draw := range dst {
		dst[i] = arrivals.Gap(draw)
	}
}

func (l scheduled) spell(mean float64, _ func(float64) string) string {
	return l.rates.Scaled(l.mean / mean).String()
}
