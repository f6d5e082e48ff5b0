package network

import (
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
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

// reportTimes names the times of whole jobs.
func (s *simulation) reportTimes() {
	r := s.run
	if s.Population == 0 || !slices.ContainsFunc(s.Stations, s.starves) {
		station.ReportTimes(r, "", &s.times)
		return
	}
	station.ReportStarved(r, &s.times, s.present.Total, s.waiting)
}
