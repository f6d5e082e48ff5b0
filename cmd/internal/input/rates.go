package input

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// maxRatesFile bounds a file of rates, which is read whole.
const maxRatesFile = 128 << 20

// ReadRates reads a schedule of arrivals: a table of times and rates, one of counts for
// each interval, Grafana's export of a panel, or Prometheus's answer to a query.
func ReadRates(path string, options Options) (rates notation.Rates, err error) {
	text, err := table.ReadText(path, options.Stdin, maxRatesFile)
	if err != nil {
		return rates, err
	}
	if format.IsPrometheus(text) {
		return prometheusRates(path, text, options)
	}
	options.text = bytes.NewReader(text)
	f, err := open(path, options, rateRoles()...)
	if err != nil {
		return rates, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	r := &rateRows{file: f}
	if err := r.findColumns(); err != nil {
		return rates, err
	}
	samples, err := r.read()
	if err != nil {
		return rates, err
	}
	if rates.Points, err = r.points(samples); err != nil {
		return rates, err
	}
	rates.Seconds = r.time.HasUnit() || r.value.HasUnit()
	if r.time.IsClock() || rates.Seconds && rates.Points[0].Time > datesFrom {
		startAt0(rates.Points)
	}
	f.note("%s", describeSpan(rates))
	roles := rateRoles()
	roles[1].Name = string(r.meaning)
	source := f.describe(roles, r.time, r.value)
	rates.Notes, rates.Warnings = source.Lines(), source.Warnings
	return rates, nil
}

func rateRoles() []table.Role {
	return []table.Role{
		{
			Name: "time", Kind: table.Instant,
			Names:  list("time, timestamp, start, start time, interval, interval start, period, from, datetime, time of day"),
			Vague:  list("date, t, ts, at, offset, hour, minute, second, day, slot, bucket"),
			Unlike: slices.Concat(latencyWords, endWords, workWords, list("wait, length, mean, avg, average, rate")),
		},
		{
			Name: "rate", Kind: table.Rate,
			Names:  slices.Concat(list("rate, arrival rate, request rate, lambda, calls offered"), volumeWords),
			Vague:  list("value, load, n, traffic, demand, customers"),
			Unlike: list("error, errors, failed, failures, abandoned, answered, handled, time, duration, latency, id"),
		},
	}
}

// A meaning is what a row's value says of the arrivals.
type meaning string

const (
	aRate    meaning = "rate"          // from the row's time on
	aCount   meaning = "count"         // in the interval that starts then
	aCounter meaning = "running count" // of all arrivals so far
)

type rateRows struct {
	*file
	time, value, end *table.Column
	meaning          meaning
}

// Grafana calls a column by its query, unless the panel has a legend.
var (
	rateQuery     = regexp.MustCompile(`^(\w+\b[^()]*(\([^()]*\))?\s*\()*\s*i?rate\(.*[)}]$`)
	increaseQuery = regexp.MustCompile(`\bincrease\(.*\[(\d+[smhd])\].*\)$`)
	counterName   = regexp.MustCompile(`_(total|count)\b|(?i)cumulative|total request count`)
)

func (r *rateRows) findColumns() error {
	if r.format.Duration != nil && !r.Chosen() {
		return r.ErrorAt(0, "this file (%s) has a row for each request or job, and a schedule needs one for each interval; "+
			"to use its arrivals, give it to --trace", r.format.Name)
	}
	for _, c := range r.Columns() {
		if m := increaseQuery.FindStringSubmatch(c.Name()); m != nil {
			c.ReadAs("rate (/" + m[1] + ")")
		} else if rateQuery.MatchString(c.Name()) {
			c.ReadAs("rate (/s)")
		} else if strings.Contains(c.Name(), "_") && counterName.MatchString(c.Name()) && !c.Mentions("error", "errors", "failed") &&
			!strings.HasPrefix(c.Unit(), "/") {
			c.ReadAs("count")
		}
	}
	columns, err := r.Resolve(rateRoles()...)
	if err != nil {
		return err
	}
	r.time, r.value = columns[0], columns[1]
	r.AssumeEpoch(r.time)
	if end := r.called(list("end, end time, interval end, to, until")); end != nil && end != r.value && !r.time.IsDerived() {
		r.AssumeEpoch(end)
		r.end = table.Difference(end.Assume(r.time.Unit()), r.time)
	}
	return nil
}

// A rateSample is one row. Its length is 0 unless the table has a column of ends.
type rateSample struct {
	time, value, length float64
	line                int
}

func (r *rateRows) read() (samples []rateSample, err error) {
	columns := []*table.Column{r.time, r.value}
	if r.end != nil {
		columns = append(columns, r.end)
	}
	for r.Next() {
		var x [3]float64
		switch ok, err := numbers(r.Table, x[:], columns...); {
		case err != nil:
			return nil, err
		case !ok:
		case x[1] < 0:
			return nil, negative(r.Table, r.value, rateRoles()[1])
		case x[0] < 0 && !r.time.IsClock():
			return nil, negative(r.Table, r.time, rateRoles()[0])
		case r.end != nil && x[2] <= 0:
			return nil, r.Errorf("this interval does not end after it starts")
		case len(samples) == MaxPoints:
			return nil, r.TooLarge("the table has more than the limit of %d rows", MaxPoints)
		default:
			samples = append(samples, rateSample{x[0], x[1], x[2], r.Line()})
		}
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	if len(samples) == 0 {
		return nil, nothingLeft(r.Table, r.describe(nil), "")
	}
	slices.SortStableFunc(samples, func(a, b rateSample) int { return cmp.Compare(a.time, b.time) })
	for i, s := range samples[1:] {
		if s.time == samples[i].time {
			return nil, r.ErrorAt(s.line, "this row has the same time as line %d; choose one series with --where, or add them up",
				samples[i].line)
		}
	}
	return samples, nil
}

// findMeaning goes by the unit of the values, and then by their name.
func (r *rateRows) findMeaning(samples []rateSample) error {
	c := r.value
	rises := slices.IsSortedFunc(samples, func(a, b rateSample) int { return cmp.Compare(a.value, b.value) })
	hasTimeUnit := r.time.HasUnit()
	r.meaning = aRate
	switch {
	case c.HasUnit() && !hasTimeUnit && r.time.HasNumbers():
		return r.ErrorAt(0, `%s has a unit but %s has none; give it in the header, as in "time (s)"`, c, r.time)
	case c.HasUnit():
	case counterName.MatchString(c.Name()) && (rises || strings.Contains(c.Name(), "_total{")):
		r.meaning = aCounter
	case c.Mentions(countedWords...) && !c.Mentions("rate"):
		r.meaning = aCount
	case !hasTimeUnit:
	case r.time.Name() == "Time" && (r.time.IsClock() || samples[0].time > datesFrom) && !c.Mentions("rate"):
		r.warn("%s has no unit, and was taken for a number a second, as Grafana shows a rate; if it is not, "+
			"give the unit in the header or in --columns, as in Time,2:/min", c)
	case c.Mentions("rate", "lambda") && (r.time.Unit() == "s" || r.time.Unit() == "" && samples[0].time > datesFrom):
		r.note("%s has no unit, and was taken for a number a second", c)
	default:
		return r.ErrorAt(0,
			`%s may be a rate or a count for each interval; in the header, give its unit, as in "rate (/s)", or call it "count"`, c)
	}
	return nil
}

var countedWords = list("count, calls, requests, arrivals, volume, offered, contacts, jobs, hits, orders, visits, customers, " +
	"patients, tickets, messages, transactions, events, n")

func (r *rateRows) points(samples []rateSample) (points []schedule.Point, err error) {
	if err := r.findMeaning(samples); err != nil {
		return nil, err
	}
	if r.meaning != aRate && len(samples) < 2 && (r.end == nil || r.meaning == aCounter) {
		return nil, r.ErrorAt(0, "one count does not show how long its interval is; give a second row")
	}
	switch {
	case r.meaning == aCounter:
		times, values := make([]float64, len(samples)), make([]float64, len(samples))
		for i, s := range samples {
			times[i], values[i] = s.time, s.value
		}
		points = counterRates(times, values)
	case r.meaning == aCount || r.end != nil:
		points, err = r.intervalRates(samples)
	default:
		for _, s := range samples {
			points = append(points, schedule.Point{Time: s.time, Value: s.value})
		}
	}
	return points, err
}

// intervalRates spreads each count over its interval. Where the rows are evenly spaced
// but for gaps, such as nights, nothing arrives in the gaps.
func (r *rateRows) intervalRates(samples []rateSample) (points []schedule.Point, err error) {
	var times, steps []float64
	for i, s := range samples {
		times = append(times, s.time)
		if i > 0 {
			steps = append(steps, s.time-samples[i-1].time)
		}
	}
	isEven, usual := isEvenlySpaced(times), 0.0
	if isEven {
		usual = median(steps)
	}
	gaps := 0
	for i, s := range samples {
		length := s.length
		if length == 0 {
			length = steps[min(i, len(steps)-1)]
			if isEven && (length > 1.5*usual || i == len(steps)) {
				length = usual
			}
		}
		rate := s.value
		if r.meaning == aCount {
			rate /= length
		}
		points = append(points, schedule.Point{Time: s.time, Value: rate})
		switch {
		case i == len(steps):
		case steps[i] < 0.999*length:
			return nil, r.ErrorAt(s.line, "this interval ends after the next one starts")
		case steps[i] <= 1.001*length:
			continue
		default:
			gaps++
		}
		points = append(points, schedule.Point{Time: s.time + length})
	}
	if gaps > 0 {
		r.note("nothing arrives in %s between the intervals", table.Count(gaps, "gap"))
	}
	return points, nil
}

// counterRates returns the rate between each two readings of a counter, and 0 after the
// last. A counter that falls has started again from 0.
func counterRates(times, values []float64) (points []schedule.Point) {
	for i := 1; i < len(times); i++ {
		increase := values[i] - values[i-1]
		if increase < 0 {
			increase = values[i]
		}
		points = append(points, schedule.Point{Time: times[i-1], Value: increase / (times[i] - times[i-1])})
	}
	return append(points, schedule.Point{Time: times[len(times)-1]})
}

func startAt0(points []schedule.Point) {
	origin := points[0].Time
	for i := range points {
		points[i].Time = roundToMicroseconds(points[i].Time - origin)
	}
}

// describeSpan tells the user what --horizon to give.
func describeSpan(rates notation.Rates) string {
	last := rates.Points[len(rates.Points)-1]
	at := notation.Numbers(last.Time).String()
	if rates.Seconds {
		at += "s"
		for _, unit := range []struct {
			name    string
			seconds float64
		}{{"min", 60}, {"h", 3600}} {
			if n := last.Time / unit.seconds; n >= 2 && 2*n == float64(int64(2*n)) {
				at = notation.Numbers(n).String() + unit.name
			}
		}
	}
	if last.Value == 0 {
		return "the schedule ends at " + at
	}
	return "the schedule's last rate starts at " + at + ", and goes on"
}
