package sim

import (
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A section is what an independent part of a run has gathered, by metric: a
// replication, a group of them, or a batch of a lone one.
type section struct {
	Jobs       int64
	Totals     []collect.Total
	Histograms []collect.Histogram // empty where the metric is no distribution
}

func (s *section) grow(metrics int) {
	if s.Totals == nil {
		s.Totals, s.Histograms = make([]collect.Total, metrics), make([]collect.Histogram, metrics)
	}
}

// harvest moves what a replication has gathered into the section.
func (s *section) harvest(p *Replication) {
	s.grow(len(p.collectors))
	s.Jobs += p.departed - p.measured
	for i, c := range p.collectors {
		s.Totals[i] = s.Totals[i].Plus(c.Total(p.now()))
		if d, ok := c.(collect.Distribution); ok {
			d.AddTo(&s.Histograms[i])
		}
	}
	p.reset()
}

func (s *section) merge(other section) {
	if s.Totals == nil {
		*s = other
		return
	}
	s.Jobs += other.Jobs
	for i, t := range other.Totals {
		s.Totals[i] = s.Totals[i].Plus(t)
		s.Histograms[i].Merge(&other.Histograms[i])
	}
}

// A metric is one name that the model reports.
type metric struct {
	name   string
	kind   collect.Kind
	spread bool    // it is a distribution
	tail   float64 // the order from which its moments are infinite
}

func (m metric) bounded() bool { return m.kind == collect.Probability || m.kind == collect.TimeShare }

// heavyTail is the order of tail at which means converge too slowly to be trusted.
const heavyTail = 3

func (m metric) heavy() bool { return m.tail <= heavyTail }

// A form is one figure of a metric: its mean, its second moment or a quantile.
type form struct {
	suffix   string
	square   bool
	quantile float64
}

var forms = []form{
	{}, {"_m2", true, 0},
	{"_p50", false, 0.5}, {"_p90", false, 0.9}, {"_p95", false, 0.95}, {"_p99", false, 0.99}, {"_p999", false, 0.999},
}

// tail returns the order from which the moments of what f averages are infinite.
func (f form) tail(m metric) float64 {
	switch {
	case f.quantile > 0:
		return math.Inf(1)
	case f.square:
		return m.tail / 2
	}
	return m.tail
}

// sections are a run's measurements, and what it takes to put intervals on them.
type sections struct {
	metrics []metric
	list    []section

	widen   float64 // factor on every standard error, or 0
	cluster float64 // the share of the run that one unseen burst could fill
	edge    float64 // relative error from cutting a periodic run mid-cycle
	pooled  map[int]*collect.Histogram
}

func (d *sections) add(index int, s section) {
	for len(d.list) <= index {
		d.list = append(d.list, section{})
	}
	d.list[index].merge(s)
}

// halve joins neighbouring batches, which frees the later half of each replication's.
func (d *sections) halve(batches int) {
	joined := make([]section, len(d.list))
	for i, s := range d.list {
		joined[i/batches*batches+i%batches/2].merge(s)
	}
	d.list = joined
}

// find returns the metric and the form that a name stands for.
func (d *sections) find(name string) (int, form, bool) {
	for _, f := range forms {
		base, ok := strings.CutSuffix(name, f.suffix)
		for i := 0; ok && i < len(d.metrics); i++ {
			if m := d.metrics[i]; m.name == base && (m.spread || f.suffix == "") {
				return i, f, true
			}
		}
	}
	return -1, form{}, false
}

// visit calls f for every figure, in the order of reporting.
func (d *sections) visit(f func(name string, metric int, form form)) {
	for i, m := range d.metrics {
		for _, form := range forms {
			if m.spread || form.suffix == "" {
				f(m.name+form.suffix, i, form)
			}
		}
	}
}

func (d *sections) names() (names []string) {
	d.visit(func(name string, _ int, _ form) { names = append(names, name) })
	return names
}

// calibrate takes from the run what the intervals depend on besides the sections.
func (d *sections) calibrate(r *run) {
	d.pooled = map[int]*collect.Histogram{}
	if !r.steady() {
		d.cluster = 1 / float64(max(1, r.replications))
		return
	}
	jobs := 1.0
	for _, s := range d.list {
		jobs += float64(s.Jobs)
	}
	memory := r.firstLength()
	if r.Warmup == 0 {
		memory = r.warmup
	}
	// A burst lasts a correlation time or two, about an eighth of the warm-up.
	d.cluster = min(float64(memory)/8/jobs, 1/float64(max(1, len(d.list))))
	if r.model.Independent {
		d.cluster = 1 / jobs
	}
	d.edge = (r.model.Scale + 1) * float64(r.replications) / jobs
}
