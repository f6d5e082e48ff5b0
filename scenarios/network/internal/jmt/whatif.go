package jmt

import (
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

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

// A whatIf is a file's analysis: a quantity of one class, or a factor on that of all classes.
type whatIf struct {
	quantity
	class, station string   // as JMT names them; "" for all classes, and where no station is meant
	value          *float64 // nil for the model as it was saved
	own            float64  // the model's own value of the quantity, once it has been met
	clients        float64  // of all classes, in the model as it was saved
}

// vary returns a quantity of the model, as the analysis has it.
func (w *whatIf) vary(q quantity, class, station string, own float64) float64 {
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

// clientsOf returns the population of a closed class, as the analysis has it.
func (w *whatIf) clientsOf(class string, own int) int {
	if w.quantity != mix || w.value == nil {
		return int(min(w.vary(population, class, "", float64(own))*(1+1e-9), math.MaxInt32))
	}
	share := math.Round(min(*w.value, 1) * w.clients)
	if class != w.class {
		share = w.clients - share
	}
	return int(share)
}

// beginWhatIf notes the analysis that a file has.
func (c *converter) beginWhatIf(kind, class, station string, populations []int) {
	w := &c.whatIf
	if w.quantity, w.class = quantities[kind], class; w.quantity == serviceTime || w.quantity == demand {
		w.station = station
	}
	for _, clients := range populations {
		w.clients += float64(clients)
	}
	what := "the " + string(w.quantity) + " of class " + class
	if class == "" {
		what = "a factor on the " + string(w.quantity) + " of every class"
	}
	if w.station != "" {
		what += " at " + station
	}
	if w.quantity == "" || w.quantity == mix && len(populations) != 2 {
		w.quantity = ""
		c.note("The file's what-if analysis (%.40s) is not run; use --sweep for that.", strings.Join(strings.Fields(kind), " "))
	} else {
		c.note("In the file's analysis, what-if is %s.", strings.Join(strings.Fields(what), " "))
	}
}

// addStep adds a value of the analysis, and reports whether the model is converted at it.
func (c *converter) addStep(value float64) bool {
	value = units.Round(value, 10)
	if c.whatIf.quantity == "" || len(c.steps) == maxWhatIfSteps {
		return false
	}
	c.steps = append(c.steps, value)
	return c.whatIf.value != nil && units.Round(*c.whatIf.value, 10) == value
}

// values returns those of an analysis of JSIM, which saves only the last and their number.
func (s *sim) values(field func(name string) string, populations []int) (values []float64) {
	const part = "the what-if analysis"
	w, steps := &s.whatIf, min(s.count(field("Steps"), part, "steps"), maxWhatIfSteps)
	from, to := w.own, s.amount(field("To"), part, "end")
	switch {
	case w.quantity == population:
		return s.populationValues(int(min(to, 1e6)), steps, populations)
	case w.quantity == mix:
		from = s.amount(field("From"), part, "start")
	case w.class == "":
		from, to = 1, to/100
	}
	for i := range steps {
		value := from + (to-from)*float64(i)/float64(max(1, steps-1))
		if w.quantity == mix { // JSIM rounds the first mix and the change apart
			value = (math.Round(from*w.clients) + math.Floor((value-from)*w.clients+0.5)) / w.clients
		}
		values = append(values, value)
	}
	return values
}

// populationValues spreads the steps over the totals up to the last that keep the classes' shares,
// by JSIM's test of that.
func (s *sim) populationValues(last, steps int, populations []int) (values []float64) {
	w := &s.whatIf
	var valid []float64
	for total := w.clients; total <= float64(last) && w.clients > 0; total++ {
		keepsShares := true
		for _, clients := range populations {
			scaled := total * (float64(clients) / w.clients)
			keepsShares = keepsShares && scaled <= math.Ceil(scaled-0.5)
		}
		if w.class != "" {
			valid = append(valid, w.own+total-w.clients)
		} else if keepsShares {
			valid = append(valid, total/w.clients)
		}
	}
	for at := 0.0; len(values) < steps && valid != nil; at += float64(len(valid)-1) / float64(max(1, steps-1)) {
		values = append(values, valid[min(int(at), len(valid)-1)])
	}
	return values
}
