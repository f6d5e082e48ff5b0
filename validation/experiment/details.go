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
	metrics []string // whose whole distribution is wanted
	counts  []string // those of them that are no times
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
	case slices.Contains(d.metrics, name):
	case unit == model.Time:
		d.metrics = append(d.metrics, name)
	default:
		d.metrics, d.counts = append(d.metrics, name), append(d.counts, name)
	}
	return nil
}

// addTo gives a point that has just run its distributions.
func (d *details) addTo(p *validation.Point) error {
	for _, name := range d.metrics {
		add, why := p.AddCounts, "this simulation does not follow it over time as a whole number"
		if !slices.Contains(d.counts, name) {
			add, why = p.AddQuantiles, "this simulation does not keep that time for each job"
		}
		if p.Simulation == nil {
			why = "no method here gives it; use simulate"
		}
		if !add(name) {
			return fmt.Errorf("there is no distribution of %s: %s", name, why)
		}
	}
	return nil
}
