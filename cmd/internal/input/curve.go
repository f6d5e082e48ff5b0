package input

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A load is what a test measured over some time: its concurrency, throughput and mean latency.
type load [3]float64

// A Curve says which quantities a file must hold.
type Curve struct {
	x, y   table.Role
	inLoad int // the index of x in a load, where y follows it; -1 if a load test does not give them
}

// The curves: throughput against concurrency, mean latency against throughput, and the time of a batch against its size.
var (
	Scaling = Curve{concurrencyRole, throughputRole, 0}
	Latency = Curve{throughputRole, latencyRole, 1}
	Batches = Curve{batchSizeRole, batchTimeRole, -1}
)

// Read reads several files as one curve: tables, Locust's history, or load tests' logs, of which each is one point.
func (shape Curve) Read(paths []string, options Options) (Data, error) {
	read := func(f file) Data {
		switch isLoadTest := shape.inLoad >= 0; {
		case f.Chosen() > 0:
		case f.Format == format.Locust && isLoadTest && (f.Named("User Count") == nil || f.Named("Total Request Count") != nil):
			return f.readLocust(shape) // one that was cut down to its users and rates is read like any table
		case f.Duration != nil && isLoadTest && len(paths) > 1 && f.Percentile == nil:
			return f.readPoint(shape)
		case f.Duration != nil:
			f.Failf("this file (%s) has a row for each request, which `sojourn fit service` reads; "+
				"this fit needs a row for each %s, with its %s, or one such file for each", f.Format, shape.x.Name, shape.y.Name)
		}
		return f.readCurve(shape)
	}
	return readSeveral(paths, options, read, shape.x, shape.y)
}

var percentileName = units.Pattern(`(?i)(^|[^a-z])p\d\d|\d%|\dth|median|percentile`)

func isFraction(x float64) bool { return x != math.Trunc(x) }

func (f file) readCurve(shape Curve) (c Data) {
	columns := f.Resolve(shape.x, shape.y)
	x, y := columns[0], columns[1]
	for f.Next() {
		switch point, ok := f.numbers(x, y); {
		case !ok:
		case point[0] == 0 && shape.x.Kind == table.Plain:
			f.Skip(x.Role + " of 0")
		case point[1] == 0 && shape.y.Kind == table.Time:
			f.Skip(y.Role + " of 0")
		default:
			c.At, c.Values = keep(f, c.At, point[0], maxPoints), append(c.Values, point[1])
		}
	}
	for _, column := range columns {
		if areDates(f.Head(column)) && column.Origin >= table.ByVagueName {
			f.Failf("%s holds dates, counted from 1970, and is hardly the %s; choose the columns with --columns", column, column.Role)
		}
	}
	// A bare throughput beside a latency in ms is per second by universal custom. A bare latency has no such custom.
	if shape.x.Kind == table.Rate && y.HasUnit() {
		x.Assume("/s")
	}
	switch {
	case len(c.At) == 0:
		f.FailEmpty("")
	case x.HasUnit() && !y.HasUnit():
		f.Failf(`%s has a unit but %s has none; give it in the header, as in "latency (ms)", or as in --columns 1,2:ms`, x, y)
	case shape.x.Kind == table.Rate && percentileName().MatchString(y.Name):
		f.Warnf("%s looks like a percentile, but the model describes the mean latency", y)
	case x.Origin == table.ByOrder && f.Header == nil && shape.x.Kind == table.Plain &&
		slices.ContainsFunc(c.At, isFraction) && !slices.ContainsFunc(c.Values, isFraction):
		f.Warnf("the %s has fractions and the %s has none; if the columns are the other way round, pass --columns 2,1", x.Role, y.Role)
	}
	c.Seconds, c.Source = y.HasUnit(), f.Describe(x, y)
	return c
}

// readPoint sums a test at one load up. Its concurrency is the mean number of requests
// in flight, by Little's law.
func (f file) readPoint(shape Curve) Data {
	test := f.readRequests(f.Duration.As("duration", table.Time))
	if test.requests > mostTimed {
		f.Failf("%w: a test that is one point may have at most %d requests", analytic.ErrTooLarge, mostTimed)
	} else if len(test.timing.stamps) < test.requests || !f.Duration.HasUnit() {
		f.Failf("the file does not say when each request ran, so its throughput is not known")
	}
	f.checkDurations(f.Duration, test.values)
	if f.Err != nil {
		return Data{}
	}
	total, _, length := test.timing.cover(f.StampAtEnd, 0)
	if tick, _ := test.timing.tick(); tick > length/10 {
		f.Warnf("the test lasted %.3g s and its stamps count in steps of %g s, so its throughput is rough; run it for longer", length, tick)
	}
	point := load{total / length, float64(len(test.values)) / length, stat.Mean(test.values, nil)}
	f.Notef("made one point of it: %.3g requests in flight on average, %.4g a second, each taking %.4g s", point[0], point[1], point[2])
	return Data{At: []float64{point[shape.inLoad]}, Values: []float64{point[shape.inLoad+1]}, Seconds: true, Source: f.Describe(f.Duration)}
}

// Locust's history has a row a second. Its "Requests/s" is an average over the
// last ten seconds or so, which lags each change of load, and its "Total" columns
// run from the start of the test. Differences of the totals have neither fault.

// totals are one row of the history.
type totals struct {
	time, users, requests, failures float64
	latency                         float64 // the mean so far
	line                            int
	used                            bool
}

const (
	// Timestamps are whole seconds, so a span of this length is off by under 5%.
	spanSeconds = 20
	// fewestSteps is how many steady loads make the ramps between them needless.
	fewestSteps = 4
)

func (f file) readLocust(shape Curve) Data {
	var columns []*table.Column
	for _, name := range []string{"Timestamp", "User Count", "Total Request Count", "Total Failure Count", "Total Average Response Time"} {
		c := f.Named(name).As("value", table.Plain).Decimals()
		if c == nil {
			f.Failf("this file of Locust's has no column %q; give the one whose name ends in _stats_history.csv, or pass --columns", name)
		} else if !c.Mentions("average") {
			c.Whole()
		}
		columns = append(columns, c)
	}
	f.AsStamp(columns[0])
	columns[4].Assume("ms")
	var rows []totals
	for f.Next() {
		if x, ok := f.numbers(columns...); ok {
			rows = keep(f, rows, totals{time: x[0], users: x[1], requests: x[2], failures: x[3], latency: x[4], line: f.Line}, maxPoints)
		}
	}
	spans, loads := findSpans(rows)
	c := Data{Seconds: true}
	var requests, failures float64
	for _, span := range spans {
		from, to := span[0], span[len(span)-1]
		done, failed := to.requests-from.requests, to.failures-from.failures
		point := load{(from.users + to.users) / 2, max(0, done-failed), (to.latency*to.requests - from.latency*from.requests) / done}
		if f.options.KeepFailed {
			point[1] = done
		}
		if point[1] /= to.time - from.time; point[0] == 0 || to.requests == 0 || shape.y.Kind == table.Time && !(done > 0 && point[2] > 0) {
			continue
		}
		c.At, c.Values = append(c.At, point[shape.inLoad]), append(c.Values, point[shape.inLoad+1])
		requests, failures = requests+done, failures+failed
		for i := range span {
			span[i].used = true
		}
	}
	for _, row := range rows {
		if !row.used {
			f.SkipAt(row.line, "not at a steady load, or before the first response")
		}
	}
	f.Notef("made %s from differences of the running totals, over about %d s at one load", notation.Count(len(c.At), "point"), spanSeconds)
	if len(c.At) == 0 {
		f.FailEmpty("")
	} else if loads < fewestSteps {
		f.Warnf("the test holds %s, so the fit leans on its ramp, from row to row, where the system had not settled; "+
			"hold each of %d or more user counts for a minute", notation.Count(loads, "steady load"), fewestSteps)
	}
	if failures > 0.05*requests {
		f.Warnf("%.0f of %.0f requests failed, so the test may not show a healthy system; --keep-failed counts them", failures, requests)
	} else if failures > 0 {
		f.Notef("%.0f of %.0f requests failed, which count in the throughput only with --keep-failed", failures, requests)
	}
	sources := []*table.Column{columns[1], columns[2], columns[4]}[shape.inLoad:] // those of a load
	c.Source = f.Describe(sources[0].As(shape.x.Name, table.Plain), sources[1].As(shape.y.Name, table.Plain))
	return c
}

// findSpans cuts each stretch at one user count into spans of spanSeconds, of which the last
// takes what is left over. If too few counts were held, each step of a ramp is a span too.
func findSpans(rows []totals) (spans [][]totals, loads int) {
	var ramps [][]totals
	held, first := map[float64]bool{}, 0
	for last, row := range rows {
		// The totals fall at a reset of the statistics, or the start of another test.
		next := rows[min(last+1, len(rows)-1)]
		goesOn := last+1 < len(rows) && next.time >= row.time && next.requests >= row.requests && next.failures >= row.failures
		if goesOn && next.users == row.users {
			continue
		} else if goesOn && next.time > row.time {
			ramps = append(ramps, rows[last:last+2])
		}
		for i := first + 1; i <= last && row.time > rows[first].time && row.users > 0; i++ {
			if i == last || rows[i].time-rows[first].time >= spanSeconds && row.time-rows[i].time >= spanSeconds {
				spans, first, held[row.users] = append(spans, rows[first:i+1]), i, true
			}
		}
		first = last + 1
	}
	if len(held) < fewestSteps {
		spans = append(spans, ramps...)
	}
	return spans, len(held)
}
