package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// byArea is a time whose mean is the area under a count of jobs, over those that
// finished. The mean of finished jobs alone would miss the starved ones, which
// hold most of it. Its second moment cannot be known.
type byArea struct {
	collect.Collector
	area func(now float64) collect.Total
}

func (b byArea) Total(now float64) collect.Total {
	t := b.Collector.Total(now)
	t.Sum, t.Squares = b.area(now).Sum, math.NaN()
	return t
}

// WithArea returns c with its mean taken by area, and any quantiles kept.
func WithArea(c collect.Collector, area func(now float64) collect.Total) collect.Collector {
	if d, ok := c.(collect.Distribution); ok {
		return spreadByArea{byArea{c, area}, d}
	}
	return byArea{c, area}
}

type spreadByArea struct {
	byArea
	spread collect.Distribution
}

func (s spreadByArea) AddTo(h *collect.Histogram) { s.spread.AddTo(h) }

// ReportStarved is ReportTimes where a job can wait for longer than any run. The
// means come from the areas under the number of jobs present and waiting.
func ReportStarved(r *sim.Replication, t *Times, present, waiting collect.View) {
	if !r.MayStarve() {
		ReportTimes(r, "", t)
		return
	}
	t.Response.Limit = r.Deadline()
	r.Report("response_time", WithArea(&t.Response, present))
	r.Report("wait_time", WithArea(&t.Wait, waiting))
	reportShares(r, "", t)
}
