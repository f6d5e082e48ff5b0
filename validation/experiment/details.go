package experiment

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// details are the controls that ask for more than each metric's estimate.
type details struct {
	times, counts []string // the metrics whose whole distribution is wanted
}

func (d *details) declare(f *model.Flags, run *sim.Options, m *model.Model) {
	f.Func("distribution", "METRIC", "also give the whole distribution of a time, or of a count such as jobs",
		func(_ *notation.Reader, text string) (notation.Value, error) {
			for name := range strings.SplitSeq(text, ",") {
				if err := d.add(m, strings.TrimSpace(name)); err != nil {
					return notation.Value{}, err
				}
			}
			run.Counts = d.counts
			return notation.Texts(text), nil
		}).Repeats().Rare()
	f.Bool(&run.ByReplication, "by-replication", "give each replication's own values, in JSON and CSV").Rare()
}

func (d *details) add(m *model.Model, name string) error {
	if err := m.CheckMetric(name); err != nil {
		return err
	}
	switch figure, unit := sim.ParseFigure(name), m.UnitOf(name); {
	case !figure.IsMean():
		return fmt.Errorf("%s is one number; give %s", name, figure.Metric)
	case unit == model.Rate:
		return fmt.Errorf("%s is a rate, and has no distribution; give a time, or a count such as jobs", name)
	case slices.Contains(d.times, name) || slices.Contains(d.counts, name):
	case unit == model.Time:
		d.times = append(d.times, name)
	default:
		d.counts = append(d.counts, name)
	}
	return nil
}

// addTo gives a point that has just run its distributions, and warns of any that it lacks.
func (d *details) addTo(p *validation.Point) {
	lacks := func(name, why string) {
		if p.Simulation == nil {
			why = "no method here gives it; use simulate"
		}
		p.Warnings = append(p.Warnings, fmt.Sprintf("there is no distribution of %s: %s", name, why))
	}
	for _, name := range d.times {
		if !p.AddQuantiles(name) {
			lacks(name, "this simulation does not keep that time for each job")
		}
	}
	for _, name := range d.counts {
		if !p.AddCounts(name) {
			lacks(name, "this simulation does not follow it over time as a whole number")
		}
	}
}
