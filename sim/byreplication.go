package sim

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
)

// Values are one figure in each replication, in order. NaN marks a replication that did
// not observe it, and is null in JSON.
type Values []float64

// MarshalJSON implements [json.Marshaler].
func (v Values) MarshalJSON() ([]byte, error) {
	list := make([]*float64, len(v))
	for i := range v {
		if !math.IsNaN(v[i]) && !math.IsInf(v[i], 0) {
			list[i] = &v[i]
		}
	}
	return json.Marshal(list)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (v *Values) UnmarshalJSON(data []byte) error {
	var list []*float64
	err := json.Unmarshal(data, &list)
	*v = slices.Repeat(Values{math.NaN()}, len(list))
	for i, x := range list {
		if x != nil {
			(*v)[i] = *x
		}
	}
	return err
}

// maxOwnValues is the most replications times figures that a run keeps.
const maxOwnValues = 10_000_000

// ownValues holds each replication's plain value of every figure.
type ownValues struct {
	figures []estimate.Figure
	columns []Values
	full    bool // later replications were left out
}

// keep notes the values of the next replication, from its sections, if they were asked for.
func (own *ownValues) keep(p *plan, sections []estimate.Section) {
	if !p.ByReplication {
		return
	}
	if own.figures == nil {
		own.figures = p.metrics.figures(p.named())
		own.columns = make([]Values, len(own.figures))
	}
	if own.full = (len(own.columns[0])+1)*len(own.columns) > maxOwnValues; own.full {
		return
	}
	var whole estimate.Section
	for _, s := range sections {
		whole.Merge(estimate.Section{Totals: s.Totals, Histograms: s.Histograms})
	}
	for k, f := range own.figures {
		value := estimate.Own(f, whole.Totals[f.Metric], func() *collect.Histogram { return &whole.Histograms[f.Metric] })
		own.columns[k] = append(own.columns[k], value)
	}
}

// addOwnValues gives a result each replication's values of the figures that it has.
func (p *plan) addOwnValues(out *Result, m *measured) {
	if !p.ByReplication {
		return
	}
	own := m.own
	if sections := out.sample.Sections; p.steady() && p.Jobs == 0 && len(sections) >= m.replications { // they are still apart
		for cuts := range slices.Chunk(sections, len(sections)/m.replications) {
			own.keep(p, cuts)
		}
	}
	out.ByReplication = map[string]Values{}
	for k, f := range own.figures {
		if e, exists := out.Metrics[f.Name]; exists && m.replications == 1 && f.Quantile > 0 {
			out.ByReplication[f.Name] = Values{e.Value}
		} else if exists {
			out.ByReplication[f.Name] = own.columns[k]
		}
	}
	if own.full {
		out.warn(NotKept, nil, "only the first %d replications' own values are kept", len(own.columns[0]))
	}
}
