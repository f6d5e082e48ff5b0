package jmt

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// This file reads what JMT saves beside a model: a what-if analysis, and results.

// A quantity is what a what-if analysis varies, as a note words it.
type quantity string

const (
	arrivalRate quantity = "arrival rate"
	serviceTime quantity = "service time"
	demand      quantity = "service demand"
	population  quantity = "population"
	mix         quantity = "share of the clients"
)

// quantities are by the names that JSIM and JMVA give their analyses.
var quantities = map[string]quantity{
	"Arrival rates": arrivalRate, "Service times": serviceTime, "Number of customers": population, "Population mix": mix,
	"Arrival Rates": arrivalRate, "Service Demands": demand, "Customer Numbers": population, "Population Mix": mix,
}

// maxWhatIfSteps is JSIM's own limit.
const maxWhatIfSteps = 1000

// An analysis is a file's what-if: a quantity of one class, or a factor on that of all classes.
type analysis struct {
	quantity
	class, station string    // as JMT names them; "" for all classes, and where no station is meant
	value          *float64  // nil for the model as it was saved
	own            float64   // the model's own value of the quantity, once it has been met
	populations    []float64 // of the closed classes, in the model as it was saved
}

// vary returns a quantity of the model, as the analysis has it.
func (w *analysis) vary(q quantity, class, station string, own float64) float64 {
	if q != w.quantity || station != w.station || w.class != "" && class != w.class {
		return own
	}
	switch w.own = own; {
	case w.value == nil:
		return own
	case w.class == "":
		return own * *w.value
	}
	return *w.value
}

func (w *analysis) addClass(clients int) { w.populations = append(w.populations, float64(clients)) }

func (w *analysis) clients() float64 { return floats.Sum(w.populations) }

// clientsOf returns the population of a closed class, as the analysis has it.
func (w *analysis) clientsOf(class string, own int) int {
	if w.quantity != mix || w.value == nil {
		return int(min(w.vary(population, class, "", float64(own))*(1+1e-9), math.MaxInt32))
	}
	share := math.Round(min(*w.value, 1) * w.clients())
	if class != w.class {
		share = w.clients() - share
	}
	return int(share)
}

// beginWhatIf notes the analysis that a file has, once its populations have been read.
func (c *converter) beginWhatIf(kind, class, station string) {
	w := &c.analysis
	if w.quantity, w.class = quantities[kind], class; w.quantity == serviceTime || w.quantity == demand {
		w.station = station
	}
	what := "the " + string(w.quantity) + " of class " + class
	if class == "" {
		what = "a factor on the " + string(w.quantity) + " of every class"
	}
	if w.station != "" {
		what += " at " + station
	}
	if w.quantity == "" || w.quantity == mix && len(w.populations) != 2 {
		w.quantity = ""
		c.note("The file's what-if analysis (%.40s) is not run; use --sweep for that.", strings.Join(strings.Fields(kind), " "))
	} else {
		c.note("In the file's analysis, what-if is %s.", strings.Join(strings.Fields(what), " "))
	}
}

// addStep adds a value of the analysis, and reports whether the model is converted at it.
func (c *converter) addStep(value float64) bool {
	value = units.Round(value, 10)
	if c.analysis.quantity == "" || len(c.WhatIf) == maxWhatIfSteps {
		return false
	}
	c.WhatIf = append(c.WhatIf, value)
	return c.analysis.value != nil && units.Round(*c.analysis.value, 10) == value
}

// analysisPart is how messages refer to it.
const analysisPart part = "the what-if analysis"

// values returns those of an analysis of JSIM, which saves only the last and their number.
func (w *analysis) values(setting func(name string) string) (values []float64) {
	steps := min(analysisPart.count(setting("Steps"), "steps"), maxWhatIfSteps)
	from, to := w.own, analysisPart.amount(setting("To"), "end")
	switch {
	case w.quantity == population:
		return w.populationValues(min(to, 1e6), steps)
	case w.quantity == mix:
		from = analysisPart.amount(setting("From"), "start")
	case w.class == "":
		from, to = 1, to/100
	}
	for i := range steps {
		value := from + (to-from)*float64(i)/float64(max(1, steps-1))
		if clients := w.clients(); w.quantity == mix { // JSIM rounds the first mix and the change apart
			value = (math.Round(from*clients) + math.Floor((value-from)*clients+0.5)) / clients
		}
		values = append(values, value)
	}
	return values
}

// populationValues spreads the steps over the totals up to the last that keep the classes' shares,
// by JSIM's test of that.
func (w *analysis) populationValues(last float64, steps int) (values []float64) {
	var valid []float64
	saved := w.clients()
	for total := saved; total <= last && saved > 0; total++ {
		splitsAClient := func(clients float64) bool { return total*(clients/saved) > math.Ceil(total*(clients/saved)-0.5) }
		if w.class != "" {
			valid = append(valid, w.own+total-saved)
		} else if !slices.ContainsFunc(w.populations, splitsAClient) {
			valid = append(valid, total/saved)
		}
	}
	for at := 0.0; len(values) < steps && valid != nil; at += float64(len(valid)-1) / float64(max(1, steps-1)) {
		values = append(values, valid[min(int(at), len(valid)-1)])
	}
	return values
}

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
		if result := results.named(measure.name()); result.attr("state") == succeeded {
			s.addResult(measure, result.attr("finalValue"), result.child("sample"))
		}
	}
}

// readStepResults reads the measures at one step of a what-if analysis, which JSIM names anew.
func (s *sim) readStepResults(model, results *element, step int) {
	for _, result := range results.all("measure") {
		sample := nth(result.all("sample"), step)
		for _, measure := range model.all("measure") {
			if s.classNamed[result.attr("referenceClass")] == s.classNamed[measure.attr("referenceUserClass")] &&
				s.nodeNamed[result.attr("referenceStation")] == s.nodeNamed[measure.attr("referenceNode")] &&
				strings.HasSuffix(result.name(), "_"+measure.attr("type")) && sample.attr("validity") == "true" {
				s.addResult(measure, sample.attr("meanValue"), sample)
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
	s.Results[metric] = value
	low, errLow := strconv.ParseFloat(sample.attr("lowerBound"), 64)
	high, errHigh := strconv.ParseFloat(sample.attr("upperBound"), 64)
	if errLow == nil && errHigh == nil && low <= value && value <= high && low < high {
		s.Widest = max(s.Widest, (high-low)/2/value)
	}
}

// metric returns the name of a measure in the network, or "" if nothing there means the same.
func (s *sim) metric(measure *element) string {
	kind, inJMT, prefix := measure.attr("type"), measure.attr("referenceUserClass"), ""
	cl, n, metric := s.classNamed[inJMT], s.nodeNamed[measure.attr("referenceNode")], stationMetrics[kind]
	if cl != nil && cl.used {
		prefix = cl.title + "."
	} else if inJMT != "" {
		return ""
	}
	if systemMetrics[kind] != "" && !s.merged && (!s.switches || cl == nil) { // JMT counts a job in its present class, and not its first
		return prefix + systemMetrics[kind]
	}
	if n == nil || n.kind != station || metric == "" || measure.attr("nodeType") == "region" ||
		strings.Contains(measure.name(), "Server Type") {
		return ""
	}
	if metric == "utilization" && n.serves() == "Delay" {
		metric = "jobs"
	}
	_, comes := n.visitors[cl]
	if len(n.visitors) == 0 || cl != nil && !comes || metric == "wait_time" && n.serves() != "Server" ||
		n.countsDiffer && metric != "throughput" && metric != "utilization" {
		return ""
	}
	return s.stationName(n) + "." + prefix + metric
}
