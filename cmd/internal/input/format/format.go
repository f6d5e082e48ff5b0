// Package format knows the files of particular tools by their signatures: which columns
// hold what, in which unit, and which rows are no request or job. Only a file that it does
// not know is left to guesses.
package format

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// A File is an open table, and what its format says of it. A nil column must be looked for by name.
type File struct {
	*table.Table

	Stamp    *table.Column // when a request or job arrived, or with StampAtEnd, when it ended
	Duration *table.Column
	Need     *table.Column
	Estimate *table.Column
	// Percentile and Total are set where a row is a point of a distribution: the share
	// of the durations, from 0 to 1 or to 100, and their number, that are at most Duration.
	Percentile, Total *table.Column
	// Series is set where rows are samples of several series, which it tells apart.
	Series *table.Column

	StampAtEnd bool
	RunTimes   bool    // the durations are known to leave waiting out
	Sorted     bool    // the rows are in order of duration
	Servers    float64 // the machine's size, or 0
	Mean       float64 // of the durations as the file states it, in their unit, or 0
	TimeUnit   string  // of all the tool's times, for a column that the user chooses
	NoDuration string  // if set, why Duration is nil, and what to do about it

	// Failed reports whether the current row's request failed. It is nil where the file cannot say.
	Failed func() bool

	bind func() // for a format that was known by its lines: takes the columns, once there are some
}

// Open opens a file in a known format, or as a plain table, whose header the roles help to
// find. A pattern, if not "", gives the form of its lines.
func Open(path string, choices table.Choices, pattern string, roles ...table.Role) *File {
	f := new(File)
	options := table.Options{Choices: choices, Roles: roles, Unfold: unfoldJSON}
	syntaxes := []func([][]byte) table.Syntax{f.jsonLines, f.hdr, f.w3c, f.knownLog, f.accessLog, f.ltsv, f.sacctLines}
	if pattern != "" {
		options.Unfold, syntaxes[0] = nil, func(head [][]byte) table.Syntax { return f.usersLog(pattern, head) }
	}
	options.Recognize = func(t *table.Table, head [][]byte) table.Syntax {
		f.Table = t
		for _, recognize := range syntaxes {
			if syntax := recognize(head); syntax != nil {
				return syntax
			}
		}
		f.refuse(head)
		return nil
	}
	switch f.Table = table.Open(path, options); {
	case f.Err() != nil:
	case f.bind != nil:
		f.bind()
	default:
		tables := []func() bool{
			f.prometheus, f.spans, f.k6, f.vegeta, f.hdrTable, f.jmeter, f.hey, f.ab, f.locust, f.sacct, f.batsim, f.keyedLog, f.swf,
		}
		_ = slices.ContainsFunc(tables, func(recognize func() bool) bool { return recognize() }) // up to the first that knows it
	}
	return f
}

// has reports whether the table has a column of each name.
func (f *File) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return f.Named(name) == nil })
}

// take names the format, the unit of its times, and the columns of its stamps and
// durations. It returns true.
func (f *File) take(name, unit string, stamp, duration *table.Column) bool {
	f.Format, f.TimeUnit, f.Stamp, f.Duration = name, unit, stamp, duration.Assume(unit).Decimals()
	return true
}

// refuseRow fails the file at the first row to which a test applies.
func (f *File) refuseRow(message string, applies func() bool) {
	f.Exclude("", func() bool {
		if applies() {
			f.Failf("%s", message)
		}
		return false
	})
}

// A load test asks for what should be there, so any error is a failure. In a
// server's log a 404 is work like any other.
const (
	clientError = 400
	serverError = 500
)

// failsFrom returns a test for an HTTP status of least or above, of 0 (no response), or of
// words in place of one. An empty cell says nothing.
func (f *File) failsFrom(status *table.Column, least float64) func() bool {
	return func() bool {
		if status == nil || f.Is(status, "200") || f.IsMissing(status) {
			return false
		}
		code, err := strconv.ParseFloat(string(f.Text(status)), 64)
		return err != nil || code < 100 || code >= least
	}
}

// noneAbove0 reports a cell that is missing, 0 or negative, without the cost of reading it.
func (f *File) noneAbove0(c *table.Column) bool {
	cell := f.Text(c)
	if c == nil || len(cell) > 0 && '1' <= cell[0] && cell[0] <= '9' {
		return false
	}
	return f.IsMissing(c) || len(cell) > 1 && cell[0] == '-' && isDigit(cell[1]) || len(bytes.Trim(cell, "0.,:")) == 0
}

// signatureLines is how far down a signature may stand, below titles and remarks.
const signatureLines = 100

// signature returns the index of the first of the leading lines that passes a test, or -1.
func signature(head [][]byte, passes func(line []byte) bool) int {
	return slices.IndexFunc(head[:min(len(head), signatureLines)], func(line []byte) bool { return passes(line[:min(len(line), 8<<10)]) })
}

func isComment(line []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(line), []byte("#")) }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// stateless is the Syntax of lines that can be cut one by one.
func stateless(cut table.Cutter) table.Syntax { return func() table.Cutter { return cut } }

// appendWords cuts a line of a log at runs of spaces and tabs. Text in quotes is one word,
// even after key=, and so is a list such as "0.012, 0.020". An open quote runs to the end.
func appendWords(words [][]byte, line []byte) [][]byte {
	for line = bytes.TrimLeft(line, " \t"); len(line) > 0; line = bytes.TrimLeft(line, " \t") {
		end, quoted := 0, false
		for ; end < len(line) && (quoted || line[end] > ' ' || line[end] == ' ' && continuesList(line, end)); end++ {
			if line[end] == '"' && (quoted && !isEscaped(line, end) || end == 0 || line[end-1] == '=' || line[end-1] == '"') {
				quoted = !quoted
			}
		}
		words, line = append(words, unquote(line[:end])), line[max(end, 1):]
	}
	return words
}

// continuesList reports whether the space at a position is inside one of nginx's lists,
// whose entries have a comma or a colon between them.
func continuesList(line []byte, at int) bool {
	return at > 0 && line[at-1] == ',' || at > 1 && string(line[at-2:at]) == " :" || bytes.HasPrefix(line[at:], []byte(" : "))
}

func isEscaped(line []byte, at int) bool { return (at-len(bytes.TrimRight(line[:at], `\`)))%2 == 1 }

func unquote(word []byte) []byte {
	if len(word) >= 2 && word[0] == '"' && word[len(word)-1] == '"' {
		return word[1 : len(word)-1]
	}
	return word
}

// appendCells cuts a line at each separator.
func appendCells(cells [][]byte, line []byte, separator byte) [][]byte {
	for at := bytes.IndexByte(line, separator); at >= 0; at = bytes.IndexByte(line, separator) {
		cells, line = append(cells, bytes.TrimSpace(line[:at])), line[at+1:]
	}
	return append(cells, bytes.TrimSpace(line))
}

const rowEach = " writes a row for each request"

// refusals are files that people bring, from which no rows can be had. Each is known by one of its lines.
var refusals = []struct{ line, what, advice string }{
	{`^(This is ApacheBench|Concurrency Level: +\d)`, "the summary that ab prints", "`ab -g FILE`" + rowEach},
	{
		`^\s*(Running \S+ test @ |Thread Stats +Avg +Stdev)`, "the summary that wrk prints",
		"wrk2 with --latency prints the whole distribution, and `hey -o csv`" + rowEach,
	},
	{`^\s*(Slowest:\s+[\d.]+ \w*secs?$|Response time histogram:)`, "the summary that hey prints", "`hey -o csv`" + rowEach},
	{
		`^[\s✓✗]*http_req_duration\.{3}|^\s*"http_req_duration": ?\{|"root_group": ?\{`, "the summary that k6 prints",
		"`k6 run --out csv=FILE` or `--out json=FILE`" + rowEach,
	},
	{`^(Requests|Latencies) +\[(total|min|mean),|^\s*\{?"latencies": ?\{`, "the summary that vegeta prints", "`vegeta encode`" + rowEach},
	{`^summary [+=] +\d+ in `, "the summary that JMeter prints", "`jmeter -n -t PLAN -l FILE`" + rowEach},
	{`^(---- Global Information -|> request count )`, "the summary that Gatling prints", "its simulation.log has a row for each request"},
	{`^(Transaction rate|Longest transaction):\s`, "the summary that siege prints", "`hey -o csv`" + rowEach},
	{`"fio version"|^\s*c?lat \([mun]sec\): min=`, "the summary that fio prints", "its option write_lat_log" + rowEach},
	{`"[Ss]lurm": ?\{|"job_id":.*"tres":`, "Slurm's JSON", "`sacct -a -X -P -o JobID,Submit,Elapsed,AllocCPUS,State` gives a table"},
	{`"errorType"\s*:`, "an error of Prometheus's, not data", "correct the query"},
	{`"resultType": ?"(vector|scalar)"|"result": ?\[\]`, "no series over time", "ask Prometheus's /api/v1/query_range for one that exists"},
	{`^\{(\s*"[^}]*)?$`, "JSON, but neither a list of objects nor an object on each line", "`jq -c '.NAME[]'` takes out a list"},
	{`^\s*<(\?xml|testResults|!DOCTYPE|html)`, "XML or HTML", "have JMeter write CSV with -Jjmeter.save.saveservice.output_format=csv"},
}

// refuse fails the file if it is one of the refusals, and reports whether it has failed.
func (f *File) refuse(head [][]byte) bool {
	for _, r := range refusals {
		if at := signature(head, table.Regexp(r.line)().Match); at >= 0 {
			f.FailAt(at+1, "this is %s; %s", r.what, r.advice)
		}
	}
	return f.Err() != nil
}
