package input

import "github.com/sojourn-sim/sojourn/cmd/internal/input/table"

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

func (f file) readLocust(shape curveShape) Curve {
	var columns []*table.Column
	for _, name := range list("Timestamp, User Count, Total Request Count, Total Failure Count, Total Average Response Time") {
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
			rows = keep(f, rows, totals{time: x[0], users: x[1], requests: x[2], failures: x[3], latency: x[4], line: f.Line()})
		}
	}
	spans, loads := findSpans(rows)
	c := Curve{Seconds: true}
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
		c.X, c.Y, requests, failures = append(c.X, point[shape.inLoad]), append(c.Y, point[shape.inLoad+1]), requests+done, failures+failed
		for i := range span {
			span[i].used = true
		}
	}
	for _, row := range rows {
		if !row.used && row.requests == 0 {
			f.SkipAt(row.line, 1, "before the first response")
		} else if !row.used {
			f.SkipAt(row.line, 1, "not at a steady load")
		}
	}
	f.Notef("made %s from differences of the running totals, over about %d s at one load", table.Count(len(c.X), "point"), spanSeconds)
	if len(c.X) == 0 {
		f.FailEmpty("")
	} else if loads < fewestSteps {
		f.Warnf("the test holds %s, so the fit leans on its ramp, from row to row, where the system had not settled; "+
			"hold each of %d or more user counts for a minute", table.Count(loads, "steady load"), fewestSteps)
	}
	if failures > 0 {
		f.Notef("%.0f of %.0f requests failed, which count in the throughput only with --keep-failed", failures, requests)
	}
	if failures > 0.05*requests {
		f.Warnf("%.0f%% of the requests failed, so the test may not show a healthy system", 100*failures/requests)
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
