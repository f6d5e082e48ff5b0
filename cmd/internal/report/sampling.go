package report

import (
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation"
)

// mostSampled is how many metrics a note gives the range of.
const mostSampled = 2

// samplingNote words what the number of a point's measurements leaves open of some metrics.
func (v View) samplingNote(p validation.Point, metrics []string) []string {
	s := p.Sampling
	if s == nil {
		return nil
	}
	var ranges []string
	for _, name := range metrics {
		r, ok := s.Metrics[name]
		if !ok || len(ranges) == mostSampled {
			continue
		}
		scale := v.MetricScale(name)
		if r.High == nil {
			ranges = append(ranges, fmt.Sprintf("%s from %s up", name, scale.Number(units.Round(r.Low, 3)).Text))
		} else {
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", name, scale.Number(units.Round(r.Low, 3)).Text,
				scale.Number(units.Round(*r.High, 3)).Text))
		}
	}
	if ranges == nil {
		return nil
	}
	note := fmt.Sprintf("Given only %s measurements, the %.4g%% range is: %s.",
		count(int64(s.Measurements)), 100*s.Confidence, strings.Join(ranges, "; "))
	if s.Overloaded > 0 {
		note += fmt.Sprintf(" In %d of %d resamples the system is overloaded.", s.Overloaded, s.Resamples)
	}
	return []string{note}
}

// samplingNotes word what the number of measurements leaves open of the answer.
func (v Search) samplingNotes() (notes []string) {
	if v.Best == nil {
		return nil
	}
	if s := v.Span; s != nil {
		given := fmt.Sprintf("Given only %s measurements, the best ", count(int64(s.Measurements)))
		level := fmt.Sprintf(" (%.4g%% confidence)", 100*s.Confidence)
		boldest := v.View.Label(validation.Point{Params: s.Boldest})
		if s.Safest == nil {
			notes = append(notes, given+"is "+boldest+" or beyond, and it may be that no candidate will do"+level+".")
		} else if safest := v.View.Label(validation.Point{Params: s.Safest}); safest == boldest {
			notes = append(notes, given+"is still "+boldest+level+".")
		} else {
			_, value, _ := strings.Cut(safest, "=")
			notes = append(notes, given+"is from "+boldest+" to "+value+level+". More measurements would narrow that.")
		}
	}
	return append(notes, v.View.samplingNote(*v.Best, v.metrics)...)
}
