package model

import (
	"strings"

	"github.com/sojourn-sim/sojourn/sim"
)

// The base names of the metrics that models share.
const (
	ResponseTime       = "response_time"
	WaitTime           = "wait_time"
	WaitProbability    = "wait_probability"
	LossProbability    = "loss_probability"
	AbandonProbability = "abandon_probability"
	DeadlineMiss       = "deadline_miss"
	Throughput         = "throughput"
	Utilization        = "utilization"
	Jobs               = "jobs"
	QueueLength        = "queue_length"
)

// A MetricName is a name such as db.checkout.wait_time_p99.9, taken apart.
type MetricName struct {
	// Part is the station, class or step, as in db.checkout. It is empty for the whole system.
	Part string
	// Figure says which number this is of the metric with the base name Figure.Metric, such as wait_time.
	sim.Figure
}

// ParseMetricName takes a name apart.
func ParseMetricName(name string) MetricName {
	n := MetricName{Figure: sim.ParseFigure(name)}
	if dot := strings.LastIndex(n.Metric, "."); dot > 0 {
		n.Part, n.Metric = n.Metric[:dot], n.Metric[dot+1:]
	}
	return n
}

// Sibling returns the name of another metric of the same part.
func (n MetricName) Sibling(base string) string {
	if n.Part == "" {
		return base
	}
	return n.Part + "." + base
}

// Mean returns the name without its quantile or second moment.
func (n MetricName) Mean() string { return n.Sibling(n.Metric) }

func (n MetricName) String() string { return n.Sibling(n.Figure.String()) }

// Losses returns the metrics that count the jobs which a metric leaves out, since it describes
// only those that were served. The function says which metrics the system has. The shares in one
// group add up; a station has a group of its own, and one for the jobs that visit it, which may be
// lost elsewhere or withdrawn. There is no group if the metric leaves none out.
func (m *Model) Losses(metric string, has func(name string) bool) (groups [][]string) {
	n := ParseMetricName(metric)
	if unit := m.UnitOf(metric); unit != Time && unit != SquaredTime && n.Metric != WaitProbability || metric == sim.TimeToCollapse {
		return nil
	}
	for {
		var own []string
		for _, base := range []string{LossProbability, AbandonProbability} {
			if has(n.Sibling(base)) {
				own = append(own, n.Sibling(base))
			}
		}
		if own != nil {
			groups = append(groups, own)
		}
		if isStation := has(n.Sibling(Utilization)); n.Part == "" || own != nil && !isStation {
			return groups
		}
		_, n.Part, _ = strings.Cut(n.Part, ".") // from db.checkout to checkout, and from db to the whole
	}
}
