package jmt

import (
	"slices"
	"strconv"
	"strings"
)

// The metrics that mean the same as JMT's measures, by the names that its releases have used.
var (
	stationMetrics = map[string]string{
		"Number of Customers": "jobs", "Queue Length": "jobs", "Queue length": "jobs",
		"Response Time": "response_time", "Queue Time": "wait_time",
		"Throughput": "throughput", "Utilization": "utilization",
	}
	systemMetrics = map[string]string{
		"System Response Time": "response_time", "System Throughput": "throughput",
		"System Number of Customers": "jobs", "Customer Number": "jobs",
	}
)

// readResults reads the measures that JSIM finished. It numbers their types differently in
// each release, so a result is matched to its measure by name.
func (s *sim) readResults(model, results *element) {
	const succeeded = "1"
	for _, measure := range model.all("measure") {
		if result := results.named(measure.attr("name")); result.attr("state") == succeeded {
			s.addResult(measure, result.attr("finalValue"), result.child("sample"))
		}
	}
}

// readStepResults reads the measures at one step of a what-if analysis, which JSIM names anew.
func (s *sim) readStepResults(model, results *element, step int) {
	for _, measure := range model.all("measure") {
		for _, result := range results.all("measure") {
			of, node := result.attr("referenceClass"), result.attr("referenceStation")
			if !slices.ContainsFunc(s.classes, func(cl *class) bool { return cl.inJMT() == of }) {
				of = ""
			}
			samples := result.all("sample")
			if of == measure.attr("referenceUserClass") && step < len(samples) && samples[step].attr("validity") == "true" &&
				s.byName[node] == s.byName[measure.attr("referenceNode")] &&
				strings.HasSuffix(result.attr("name"), "_"+measure.attr("type")) {
				s.addResult(measure, samples[step].attr("meanValue"), samples[step])
			}
		}
	}
}

func (s *sim) addResult(measure *element, mean string, sample *element) {
	metric := s.metric(measure)
	value, err := strconv.ParseFloat(mean, 64)
	if metric == "" || err != nil {
		return
	}
	s.results[metric] = Result{value, value, value}
	low, errLow := strconv.ParseFloat(sample.attr("lowerBound"), 64)
	high, errHigh := strconv.ParseFloat(sample.attr("upperBound"), 64)
	if errLow == nil && errHigh == nil && low <= value && value <= high {
		s.results[metric] = Result{value, low, high}
	}
}

// metric returns the name of a measure in the network, or "" if nothing there means the same.
func (s *sim) metric(measure *element) string {
	kind, inJMT, prefix := measure.attr("type"), measure.attr("referenceUserClass"), ""
	var cl *class
	for _, other := range s.classes {
		if other.inJMT() == inJMT {
			cl, prefix = other, other.name+"."
		}
	}
	if inJMT != "" && (cl == nil || !cl.used) {
		return ""
	}
	if metric := systemMetrics[kind]; metric != "" {
		if s.merged || s.switches && cl != nil { // JMT counts a job in its present class, and not its first
			return ""
		}
		return prefix + metric
	}
	n, metric := s.byName[measure.attr("referenceNode")], stationMetrics[kind]
	if n == nil || n.kind != station || metric == "" || measure.attr("nodeType") == "region" ||
		strings.Contains(measure.attr("name"), "Server Type") {
		return ""
	}
	_, comes := n.visitors[cl]
	section := n.service.attr("className")
	switch {
	case len(n.visitors) == 0 || cl != nil && !comes, metric == "wait_time" && section != "Server":
		return ""
	case s.unlike[n] && metric != "throughput" && (metric != "utilization" || section == "Delay"):
		return ""
	case metric == "utilization" && section == "Delay":
		metric = "jobs"
	}
	return s.stationName(n) + "." + prefix + metric
}
