package input

import (
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A rateReader reads a schedule of arrivals.
type rateReader struct {
	file
	time, value, length *table.Column
	step                float64 // between most rows of the head, as written, or 0
	dated               bool    // the times are dates
	// monitored says that the rows are a monitor's samples, taken at even steps, and not
	// the moments at which someone has the rate change.
	monitored bool
	hasBlanks bool // some row has no value
}

// A series is the rows about one source of arrivals, in order of time.
type series struct {
	name    string // of its column, or of its metric
	samples []rateSample
}

// A rateSample is one row. Its value is NaN if it has none, and its length 0 if it gives no end.
type rateSample struct {
	time, value, length float64
	line                int
}

// readRates reads a table of times and rates, one of counts for each interval, a counter's
// readings, Grafana's export of a panel, or Prometheus's answer to a query.
func readRates(path string, options Options) (notation.Rates, error) {
	return readAll(open(path, options, rateRoles...), func(f file) (rates notation.Rates) {
		r := &rateReader{file: f}
		r.findColumns()
		if all := r.readSeries(); r.Err == nil {
			rates.Points = r.addUp(all)
		}
		rates.Seconds = r.time.HasUnit() || r.value.HasUnit()
		source := r.Describe(r.time, r.value)
		rates.Notes, rates.Warnings = source.Lines(), source.Warnings
		return rates
	})
}

// Grafana calls a column by its query, unless the panel has a legend.
var (
	anyQuery    = units.Pattern(`\w\(.*\[.*\]`)
	selectors   = units.Pattern(`\{.*?\}|\b(by|without) *\(.*?\)|\s`)
	simpleQuery = units.Pattern(`^(?:sum\()*(i?rate|increase)\(([\w:]+)\[(.*?)\]\)+$`)
	notRequests = units.Pattern(`_(bucket|sum|bytes_total|seconds_total)$`)
	counterName = units.Pattern(`_(total|count|bucket)\b|(?i)cumulative|running total`)
)

// unitOfQuery returns the unit of a query that does nothing but add up rates or increases, or else "".
func unitOfQuery(query string) string {
	m := simpleQuery().FindStringSubmatch(selectors().ReplaceAllString(strings.ToLower(query), ""))
	if m == nil || notRequests().MatchString(m[2]) {
		return ""
	} else if m[1] != "increase" {
		return "/s"
	} else if window, err := units.Parse(m[3], units.Time); err == nil {
		return "/" + notation.Numbers(window.Float()).String() + "s"
	}
	return ""
}

var numberedPeriod = units.Pattern(`(?i)(per|/)[ _]*\d+[ _]?\pL+$`)

func (r *rateReader) findColumns() {
	for _, c := range r.Columns {
		if anyQuery().MatchString(c.Name) {
			c.ReadAs("rate (" + unitOfQuery(c.Name) + ")")
		} else if counterName().MatchString(c.Name) && !c.Mentions("error", "errors", "failed") && c.Unit().Kind != table.Rate {
			c.ReadAs("count")
		}
	}
	switch total := r.Named("Total Request Count"); {
	case r.Series != nil && r.Chosen() != 2: // then --columns is for another of the command's files
		r.time, r.value = r.Named("time"), r.Named("value")
	case r.Format == format.Locust && r.Chosen() == 0 && total != nil && r.Named("Timestamp") != nil: // its own rate lags behind the load
		r.time, r.value, total.Tally = r.Named("Timestamp").Whole(), total.Whole(), table.Running
	case (r.Duration != nil || r.NoDuration != "") && r.Chosen() == 0:
		r.Failf("this file (%s) has neither a row for each interval nor a running count, one of which a schedule needs; "+
			"to use the arrivals of a log, give it to --trace", r.Format)
		fallthrough
	default:
		found := r.Resolve(rateRoles...)
		r.time, r.value = found[0], found[1]
	}
	r.AsStamp(r.time.As("time", table.Instant))
	r.value.As("rate", table.Rate)
	if end := r.called("end", "end time", "interval end", "to", "until"); end != r.value && !r.time.IsDerived() {
		r.length = r.Between(r.time, r.AsStamp(end).Assume(r.time.Unit().Name))
	}
	first := r.Typical(r.time)
	r.step = evenStep(r.Head(r.time))
	// calls_per_15min are counts, unless the rows are further apart or closer than that.
	name, steps := numberedPeriod().ReplaceAllString(r.value.Name, ""), r.value.Unit().Apply(r.time.Unit().Apply(r.step))
	isTimed := r.step > 0 && (r.time.IsClock() || r.time.HasUnit())
	if name != r.value.Name && strings.ContainsAny(r.value.Unit().Name, "123456789") && (!isTimed || math.Abs(steps-1) < 0.001) {
		r.value.ReadAs(name)
	}
	r.dated = r.time.Unit().Apply(first) > datesFrom && (r.time.IsClock() || r.time.HasUnit())
	r.monitored = r.Series != nil || r.dated && r.time.Name == "Time"
	if !r.time.IsClock() && !r.time.HasUnit() && first > 36526 && first < 73051 && r.step > 0 && r.step <= 1 {
		r.Failf("%s may hold a spreadsheet's day numbers; give its unit, as in --columns %s:d,%s", r.time, r.time.Flag(), r.value.Flag())
	}
}

func (r *rateReader) readSeries() (all []series) {
	metric, current := r.Named("__name__"), ""
	for r.Next() {
		if id := r.Text(r.Series); all == nil || id != current {
			all, current = append(all, series{name: r.value.Name}), id
			if r.Series != nil {
				all[len(all)-1].name = r.Text(metric)
			}
		}
		s, rows := rateSample{r.number(r.time), r.number(r.value), r.Length(r.time), r.Line}, &all[len(all)-1].samples
		if r.length != nil {
			s.length = r.Number(r.length)
		}
		switch isBlank := math.IsNaN(s.value); {
		case math.IsNaN(s.time+s.length) && !isBlank:
			r.Failf("this row has a value but no time%s", table.CorrectIt)
		case r.length != nil && s.length <= 0:
			r.Failf("this interval does not end after it starts")
		case math.IsNaN(s.time + s.length), r.Format == format.Locust && len(*rows) > 0 && (*rows)[len(*rows)-1].time == s.time:
			r.Skip("no time of its own")
		case isBlank:
			r.Skip("missing value")
			r.hasBlanks = true
			fallthrough
		default:
			*rows = keep(r.file, *rows, s, maxPoints)
		}
	}
	if r.Describe().Used == 0 {
		r.FailEmpty("")
	}
	return slices.DeleteFunc(all, func(s series) bool { return s.samples == nil })
}

// meaning says whether a series holds counts, or else rates. Where two readings fit, it refuses to choose.
func (r *rateReader) meaning(s series) table.Tally {
	values := make([]float64, len(s.samples))
	for i, sample := range s.samples {
		values[i] = sample.value
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	// A counter falls only when it starts again, and has no fractions.
	steps := differences(values)
	rises, falls := countIf(steps, func(x float64) bool { return x > 0 }), countIf(steps, func(x float64) bool { return x < 0 })
	seldomFalls, areWhole := 6*falls <= len(steps), !slices.ContainsFunc(values, isFraction)
	grows := seldomFalls && areWhole && len(values) >= fewestRising && 2*rises > len(steps)

	c, isQuery := r.value, anyQuery().MatchString(s.name)
	isMetric := r.Series != nil && !strings.Contains(s.name, ":") || strings.Contains(s.name, "{") // a recording rule has colons
	isRate := c.Mentions("rate", "lambda") || r.Series != nil && rateName().MatchString(s.name)
	isCount := c.Mentions(countedWords) && !isRate
	switch {
	case c.HasUnit() && !r.time.HasUnit() && r.time.HasNumbers():
		r.Failf(`%s has a unit but %s has none; give it in the header, as in "time (s)"`, c, r.time)
	case c.HasUnit() || c.Tally != "":
		return c.Tally
	case isQuery:
	case counterName().MatchString(s.name) && !isRate && (isMetric || seldomFalls && !strings.HasSuffix(s.name, "_count")):
		return table.Running
	case grows && !isRate && (isCount || r.time.HasUnit()):
	case isCount && areWhole && (!r.monitored || slices.Contains([]string{"count", "calls", "arrivals"}, strings.ToLower(s.name))):
		return table.PerRow
	case isCount:
	case !r.time.HasUnit() || r.Series != nil && (s.name == "" || isRate):
		return ""
	case r.Series == nil && (r.monitored || isRate && (r.dated || r.time.Unit().Name == "s")):
		r.Warnf("%s has no unit, and was taken for a number a second; if it is not, give the unit as in --columns %s,%s:/min",
			c, r.time.Flag(), c.Flag())
		return ""
	}
	r.Failf("%s may be a rate or a count, or the readings of a counter if they only grow; pass --columns %s,%s:/s with the rate's unit, "+
		"--columns %[2]s,%[3]s:count for counts per interval, or --columns %[2]s,%[3]s:total for a counter", c, r.time.Flag(), c.Flag())
	return ""
}

var rateName = units.Pattern(`:.*rate|_rate$|_per_second|_[rqt]ps$`)
