package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

var commonLog = units.Pattern(`^([^#].*?)?\[(\d\d/\w{3}/\d{4}:|\d{4}-\d\d-\d\d[T ])\d\d:\d\d:\d\d[^] ]*( [^]]+)?\] "`)

// accessLog knows the Common Log Format of nginx and Apache, to which sites add fields:
//
//	192.0.2.1 - - [03/Mar/2025:09:00:00 +0000] "GET /a HTTP/1.1" 200 273 "-" "curl" 0.012
//
// A column's position is that of its word, as awk counts but with quoted text as one.
func (f *File) accessLog() bool {
	at := f.signature(commonLog().MatchString)
	if at < 0 {
		return false
	}
	m := commonLog().FindStringSubmatch(f.FirstLines[at])
	front, text := len(appendWords(nil, m[1])), ""
	for i := range front {
		text += fmt.Sprintf("$%s ", []string{fmt.Sprint(i + 1), "host", "ident", "user"}[max(0, i+4-max(3, front))])
	}
	text += "[$time]"
	if m[3] != "" || strings.HasSuffix(m[2], " ") {
		text += "$zone" // an empty field, which stands for the second word of the time
	}
	p, _ := compile(text + ` "$request" $status $bytes $*`) // it is well formed
	return f.Cut("access log", (&logCutter{pattern: p, strict: true}).cut) && f.takeRequestTime(f.Named("time"), f.Columns[len(p.fields):])
}

// ltsv knows Labeled Tab-separated Values: label:value, with tabs between.
func (f *File) ltsv() bool {
	return f.signature(labelled().MatchString) >= 0 && f.Cut("LTSV", func(line string, row *table.Record) (string, error) {
		if isComment(line) || !strings.Contains(line, "\t") {
			return "line that is not LTSV", nil
		}
		for field := range strings.SplitSeq(line, "\t") {
			if label, value, ok := strings.Cut(field, ":"); ok {
				row.Set(label, strings.TrimSpace(value))
			}
		}
		return "", nil
	})
}

var labelled = units.Pattern(`^[A-Za-z_][\w.-]*:[^\t ][^\t]*(\t[A-Za-z_][\w.-]*:[^\t]*)+\s*$`)

// keyedLog knows a web server's log in LTSV or JSON, by the names of nginx and of ltsv.org.
func (f *File) keyedLog() bool {
	isNginx := f.has("request_time") && f.Named("time_iso8601", "time_local", "body_bytes_sent", "upstream_response_time") != nil
	isLTSV := f.Format == "LTSV" && f.Named("reqtime", "reqtime_microsec", "request_time") != nil
	stamp := f.Named("time_iso8601", "time_local", "time", "timestamp")
	isTime := func(c *table.Column) bool { return strings.Contains(c.Name, "time") && c != stamp }
	return (isNginx && f.IsRecords || isLTSV) && f.takeRequestTime(stamp, f.Filter(isTime))
}

var threeDecimals = units.Pattern(`^(-(, | : ))*\d{1,8}\.\d{3}($|, | : )`)

// takeRequestTime looks for the duration among some fields of a web server's log. nginx writes
// its times as seconds with three decimals, and stamps a request at its end. Apache writes
// whole numbers, in a unit that the log does not show, and stamps a request at its start. It returns true.
func (f *File) takeRequestTime(stamp *table.Column, fields []*table.Column) bool {
	var times, others []*table.Column
	for _, c := range fields {
		cells := f.HeadText(c)
		switch {
		case !c.Numeric || c.IsClock() || len(cells) == 0:
		case !slices.ContainsFunc(cells, func(cell string) bool { return !threeDecimals().MatchString(cell) }):
			times, f.StampAtEnd = append(times, c.Assume("s")), true
		case table.Epoch(f.Typical(c)) != "":
		case c.Unit().Known() || strings.HasSuffix(cells[0], "s"):
			times = append(times, c)
		default:
			others = append(others, c)
		}
	}
	isWhole := func(c *table.Column) bool { // a field that most requests lack has no claim to be their time
		return c.IsCalled("rt, request time, reqtime") && 2*len(f.HeadText(c)) >= len(f.HeadText(stamp))
	}
	if slices.ContainsFunc(times, isWhole) {
		times = slices.DeleteFunc(times, func(c *table.Column) bool { return !isWhole(c) })
	}
	f.Stamp, f.Failed = stamp, f.serverFailed(f.Named("status"))
	flags := func(columns []*table.Column, unit string) (text string) {
		for _, c := range columns {
			text += fmt.Sprintf(" or --columns %s:%s (first %s)", c.Flag(), unit, f.HeadText(c)[0])
		}
		return strings.TrimPrefix(text, " or")
	}
	const orPattern = `; for a replay, put "time," in front. Or give the server's log_format or LogFormat to --pattern`
	switch {
	case len(times) == 1:
		f.Duration = times[0]
	case len(times) > 1:
		f.NoDuration = "several fields could be the duration; pass" + flags(times, "s") + orPattern
	case len(others) > 0:
		f.NoDuration = "the log does not say which field is the duration, or in what unit: us for Apache's %D, s for its %T, or ms; " +
			"pass, with the right unit," + flags(others, "us") + orPattern
	default:
		f.NoDuration = addDurations
	}
	return true
}

var (
	fieldsLine = units.Pattern(`^[\s\x{feff}]*#Fields:([^,;]*)$`)
	microsoft  = units.Pattern(`#Software: (Microsoft|IIS)`)
)

// w3c knows the W3C extended format. A line "#Fields:" names the fields of the rows below it.
// A row is stamped when its request ends. The standard has "time-taken" in seconds, as
// CloudFront writes it, but IIS writes milliseconds.
func (f *File) w3c() bool {
	var names, words []string
	cut := func(line string, row *table.Record) (string, error) {
		if isComment(line) || names == nil {
			if m := fieldsLine().FindStringSubmatch(line); m != nil {
				names = strings.Fields(m[1])
			}
			return "", nil
		}
		if words = appendCells(words[:0], line, "\t"); len(words) != len(names) {
			words = appendWords(words[:0], line)
		}
		if len(words) != len(names) {
			return "", fmt.Errorf("this row has %s where #Fields names %d", notation.Count(len(words), "field"), len(names))
		}
		for i, name := range names {
			row.Set(name, unquote(words[i]))
		}
		return "", nil
	}
	if !slices.ContainsFunc(f.FirstLines, fieldsLine().MatchString) || !f.Cut("W3C log", cut) {
		return false
	}
	f.Stamp, f.StampAtEnd = table.Sum(f.AsStamp(f.Named("date")), f.AsStamp(f.Named("time"))), true
	f.Duration, f.Failed = f.Named("time-taken", "TimeTakenMS"), f.serverFailed(f.Named("sc-status"))
	switch {
	case f.Duration == nil:
		f.NoDuration = "this log has no field time-taken; add it to the fields that the server logs"
	case f.has("TimeTakenMS") || f.signature(microsoft().MatchString) >= 0:
		f.Duration.Assume("ms")
	case f.HeadHas(f.Duration, "."):
		f.Duration.Assume("s")
	default:
		f.Duration, f.NoDuration = nil, "the log does not say whether time-taken is in seconds or, as IIS has it, in milliseconds; "+
			"pass --columns time-taken:s or --columns time-taken:ms, and for a replay put \"date+time,\" in front"
	}
	return true
}
