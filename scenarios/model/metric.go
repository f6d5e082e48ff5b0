package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Unit is the dimension of a parameter or a metric.
type Unit uint8

// The units.
const (
	Plain       Unit = iota // a count or a ratio
	Time                    // seconds, or the user's own unit
	Rate                    // one over Time
	SquaredTime             // a second moment
)

// A Metric declares a figure that a model reports. Its name may also appear with
// a prefix that ends in a dot, as in class1.wait_time, and the name of a Time with
// the suffixes _m2, _p50, _p90, _p95, _p99 and _p999.
type Metric struct {
	Name    string
	Unit    Unit
	Meaning string
}

var standard = []Metric{
	{"response_time", Time, "time from arrival to completion"},
	{"wait_time", Time, "response time less the job's own service time"},
	{"wait_probability", Plain, "share of jobs that wait at all"},
	{"loss_probability", Plain, "share of arrivals that are turned away"},
	{"deadline_miss", Plain, "share of jobs whose response time is above --deadline"},
	{"throughput", Rate, "jobs completed in a unit of time"},
	{"utilization", Plain, "busy share of the servers"},
	{"jobs", Plain, "mean number of jobs in the system"},
	{"queue_length", Plain, "mean number of jobs waiting"},
	{"capacity", Rate, "the arrival rate below which the system is stable"},
	{"unfinished", Plain, "jobs still in the system at --horizon"},
}

var suffixes = []string{"", "_m2", "_p50", "_p90", "_p95", "_p99", "_p999"}

// Standard returns the declarations of the named metrics that models share, such
// as response_time, followed by the model's own.
func Standard(names string, own ...Metric) []Metric {
	var metrics []Metric
	for _, m := range standard {
		if slices.Contains(strings.Fields(names), m.Name) {
			metrics = append(metrics, m)
		}
	}
	return append(metrics, own...)
}

// locate splits a name into its prefix, its declaration's place and its suffix's.
func (m *Model) locate(name string) (prefix string, declared Metric, place, suffix int) {
	dot := strings.LastIndex(name, ".") + 1
	for suffix, s := range suffixes {
		base, ok := strings.CutSuffix(name[dot:], s)
		for g, group := range [][]Metric{m.Metrics, standard} {
			if i := slices.IndexFunc(group, func(d Metric) bool { return d.Name == base }); ok && i >= 0 {
				return name[:dot], group[i], g*len(m.Metrics) + i, suffix
			}
		}
	}
	return name[:dot], Metric{}, len(m.Metrics) + len(standard), 0
}

// UnitOf returns the unit of a metric, whatever its prefix and suffix.
func (m *Model) UnitOf(name string) Unit {
	_, declared, _, suffix := m.locate(name)
	if declared.Unit == Time && suffixes[suffix] == "_m2" {
		return SquaredTime
	}
	return declared.Unit
}

// SortMetrics puts names in the order of reporting: by prefix, then as declared.
func (m *Model) SortMetrics(names []string) {
	type key struct {
		prefix        string
		place, suffix int
	}
	keys := make(map[string]key, len(names))
	for _, name := range names {
		prefix, _, place, suffix := m.locate(name)
		keys[name] = key{prefix, place, suffix}
	}
	// Shorter first puts class2 before class10.
	natural := func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }
	slices.SortFunc(names, func(a, b string) int {
		x, y := keys[a], keys[b]
		return cmp.Or(natural(x.prefix, y.prefix), x.place-y.place, x.suffix-y.suffix, natural(a, b))
	})
}

// CheckMetric returns an error unless the name is one that the model declares.
// Whether its prefix exists depends on the configuration, and is not checked.
func (m *Model) CheckMetric(name string) error {
	prefix, declared, _, suffix := m.locate(name)
	if declared.Name != "" && (suffix == 0 || declared.Unit == Time) {
		return nil
	}
	var known []string
	for _, d := range m.Metrics {
		for _, s := range suffixes {
			if s == "" || d.Unit == Time {
				known = append(known, prefix+d.Name+s)
			}
		}
	}
	return fmt.Errorf("%s has no metric %q%s", m.Name, name, Suggest(name, known))
}
