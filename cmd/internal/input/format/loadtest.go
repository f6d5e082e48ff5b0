package format

import (
	"errors"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// hey writes seconds, and no row for a request that got no response.
func (f *File) hey() bool {
	if !f.has("response-time") || f.Named("DNS+dialup", "Response-delay") == nil {
		return false
	}
	f.OmitsUnanswered, f.Failed = true, f.failsFrom(f.Named("status-code"), clientError)
	return f.take("hey", "s", f.Named("offset").Assume("s").Decimals(), f.Named("response-time"))
}

// vegeta writes latencies in nanoseconds. Its CSV has no header, and starts with the
// time, the status, the latency, bytes out, bytes in and the error. Its JSON names them.
func (f *File) vegeta() bool {
	stamp, status, latency, problem := f.At(1), f.At(2), f.At(3), f.At(6)
	if problem == nil || table.Epoch(f.Typical(stamp)) != "ns" || !(f.Typical(status) < 1000) || f.HasHeader() && f.Named("latency") != latency {
		if !f.has("timestamp", "code", "latency", "bytes_out") || f.Named("attack", "seq") == nil {
			return false
		}
		stamp, status, latency, problem = f.Named("timestamp"), f.Named("code"), f.Named("latency"), f.Named("error")
	}
	badStatus := f.failsFrom(status, clientError)
	f.Failed = func() bool { return problem != nil && !f.IsMissing(problem) || badStatus() }
	return f.take("vegeta", "ns", stamp, latency.Whole())
}

// ab is ApacheBench, which writes two files. That of -g has a row for each request, sorted
// by "ttime", the total time in milliseconds; "seconds" is its start since 1970. That of
// -e has a row for each whole percentage. Neither says which requests failed.
func (f *File) ab() bool {
	if f.has("Percentage served", "Time in ms") {
		f.Percentile = f.Named("Percentage served")
		return f.take("ab", "ms", nil, f.Named("Time in ms"))
	}
	stamp := f.Named("seconds")
	if table.Epoch(f.Typical(stamp)) != "s" { // old versions put microseconds there
		stamp = f.Named("starttime")
	}
	f.Sorted = f.has("ttime", "dtime")
	return f.Sorted && f.take("ab", "ms", stamp.Whole(), f.Named("ttime").Whole())
}

// k6 writes a row for each metric of each request, as CSV or as JSON Lines. Times are
// in milliseconds, and a row is stamped when its request ends.
func (f *File) k6() bool {
	metric, value, stamp := f.Named("metric_name"), f.Named("metric_value"), f.Named("timestamp")
	kind, tags := f.Named("type"), ""
	if f.has("type", "metric", "data.value") {
		metric, value, stamp, tags = f.Named("metric"), f.Named("data.value"), f.Named("data.time"), "data.tags."
	}
	if metric == nil || value == nil {
		return false
	}
	f.Exclude = func() string {
		if f.Is(kind, "Metric") {
			return "declaration of a metric"
		} else if !f.Selects(metric) && !f.Is(metric, "http_req_duration", "grpc_req_duration") {
			return "metric other than the request's duration"
		}
		return ""
	}
	expected, status := f.Named(tags+"expected_response"), f.Named(tags+"status")
	badStatus := f.failsFrom(status, clientError)
	f.StampAtEnd, f.Failed = true, func() bool {
		if f.Is(metric, "grpc_req_duration") {
			return !f.Is(status, "", "0")
		}
		return f.Is(expected, "false") || len(f.Text(expected)) == 0 && badStatus()
	}
	return f.take("k6", "ms", stamp, value)
}

// Locust is the Format of the summaries that Locust writes.
const Locust = "Locust"

// locust leaves out the rows about one endpoint, which --csv-full-history adds.
func (f *File) locust() bool {
	if !f.has("Requests/s", "Failures/s") && !f.has("User Count", "Total Request Count") {
		return false
	}
	f.NoDuration = "Locust writes summaries, not single requests, so their distribution is lost; " +
		"`sojourn fit usl`, `sojourn fit queue` and --arrival-schedule read its history"
	name := f.Named("Name")
	f.Exclude = func() string {
		if !f.Selects(name) && !f.Is(name, "", "Aggregated", "Total") {
			return `one endpoint, with a Name other than "Aggregated"`
		}
		return ""
	}
	return f.take(Locust, "", f.Named("Timestamp").Whole(), nil)
}

var gatlingRecord = table.Regexp(`^([^#\t]*\t[^\t]*\t)?(RUN|REQUEST)\t(.*\t)?\d{13}\t`)

// gatling knows simulation.log up to version 3.11, which has records of several kinds with tabs
// between their fields. What stands before a request's group and name differs from
// version to version. After them come its start and its end in milliseconds since 1970
// (with two more times between them up to 2.1), and then OK or KO.
func (f *File) gatling(head [][]byte) table.Syntax {
	if signature(head, gatlingRecord().Match) < 0 {
		return nil
	}
	f.Format, f.bind = "Gatling", func() {
		start, status := f.Named("start"), f.Named("status")
		f.Failed = func() bool { return f.Is(status, "KO") }
		f.take(f.Format, "ms", start, f.Between(start, f.Named("end")))
	}
	var fields [][]byte
	isTime := func(at int) bool { return len(fields[at]) == 13 && isNumber(fields[at]) }
	return stateless(func(line []byte, row *table.Record) (string, error) {
		fields = appendCells(fields[:0], line, '\t')
		kind := slices.IndexFunc(fields, func(field []byte) bool { return string(field) == "REQUEST" })
		if kind != 0 && (kind != 2 || len(fields) < 10) || isComment(line) {
			return "record other than a request", nil
		}
		for status := 5; status < len(fields); status++ {
			if word := string(fields[status]); word != "OK" && word != "KO" || !isTime(status-1) || !isTime(status-2) {
				continue
			}
			start := status - 2
			if status >= 7 && isTime(status-3) && isTime(status-4) {
				start = status - 4
			}
			row.Set("group", fields[start-2])
			row.Set("name", fields[start-1])
			row.Set("start", fields[start])
			row.Set("end", fields[status-1])
			row.Set("status", fields[status])
			return "", nil
		}
		return "", errors.New("this request lacks its start, its end, or OK or KO")
	})
}
