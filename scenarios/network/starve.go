package network

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// starves reports whether a job can wait at s for longer than any run. LCFS and
// SRPT serve their last job only when the queue has all but emptied, and a
// population or a limit lets a station stay saturated without being unstable.
func (n *layout) starves(s Station) bool {
	return (s.Discipline == LCFS || s.Discipline == SRPT) && (n.Population > 0 || s.Limit > 0)
}

func (n *layout) starvationNotes() (notes []string) {
	for _, s := range n.Stations {
		if n.starves(s) {
			notes = append(notes, fmt.Sprintf("%s can starve jobs at station %s, so its simulated mean times include the time of jobs that are "+
				"still waiting; quantiles, and an open network's overall times, describe only those that finish", s.Discipline, s.Name))
		}
	}
	return notes
}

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

// withArea returns c with its mean taken by area, and any quantiles kept.
func withArea(c collect.Collector, area func(now float64) collect.Total) collect.Collector {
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

// reportTimes names the times of whole jobs.
func (s *simulation) reportTimes() {
	r := s.run
	if s.Population == 0 || !slices.ContainsFunc(s.Stations, s.starves) {
		station.ReportTimes(r, "", &s.times)
		return
	}
	r.Report("response_time", withArea(&s.times.Response, s.present.Total))
	r.Report("wait_time", withArea(&s.times.Wait, s.waiting))
	r.Report("wait_probability", s.times.Wait.Exceeding())
	if s.times.Response.Limit = r.Deadline(); r.Deadline() > 0 {
		r.Report("deadline_miss", s.times.Response.Exceeding())
	}
	r.Report("throughput", station.PerTime(func() float64 { return s.times.Response.Total(0).Weight }))
}
