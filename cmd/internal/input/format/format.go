// Package format knows the files of particular tools by their signatures: which columns
// hold what, in which unit, and which rows are no request or job. Only a file that it does
// not know is left to guesses.
package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/units"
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
}

// Open opens a file in a known format, or as a plain table, whose header the roles help to
// find. A pattern, if not "", gives the form of its lines.
func Open(path string, options table.Options, pattern string, roles ...table.Role) *File {
	if pattern != "" {
		f := &File{Table: table.Open(path, options, nil)}
		f.usersLog(pattern)
		return f
	}
	f := &File{Table: table.Open(path, options, unfoldJSON)}
	// Each of these reads the head of the file, if it knows its lines.
	switch {
	case f.jsonLines(), f.hdr():
	case f.w3c(), f.knownLog(), f.accessLog(): // they also know their columns
		return f
	case f.ltsv(), f.sacctLines(), f.refuse():
	default:
		f.Split(roles...)
	}
	// Each of these takes the columns, if it knows them.
	_ = f.Err != nil || f.prometheus() || f.spans() || f.k6() || f.vegeta() || f.hdrTable() || f.jmeter() || f.hey() || f.ab() ||
		f.locust() || f.sacct() || f.batsim() || f.keyedLog() || f.swf()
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

// HeadHas reports whether a cell of the head holds one of some characters in c.
func (f *File) HeadHas(c *table.Column, characters string) bool {
	return strings.ContainsAny(strings.Join(f.HeadText(c), ""), characters)
}

// failsFrom reports an HTTP status of least or above, words in place of one, or no response: 0, nginx's
// 444 and 499, or 460 of AWS. An empty cell says nothing.
func (f *File) failsFrom(status *table.Column, least float64) bool {
	if status == nil || f.Is(status, "200") || f.IsMissing(status) {
		return false
	}
	code, err := strconv.ParseFloat(f.Text(status), 64)
	return err != nil || code < 100 || code >= least || code == 444 || code == 460 || code == 499
}

// clientFailed judges a request of a load test. That asks for what should be there, so any error is a failure.
func (f *File) clientFailed(status *table.Column) bool { return f.failsFrom(status, 400) }

// serverFailed returns the test for a server's log, in which a 404 is work like any other, or nil without a status.
func (f *File) serverFailed(status *table.Column) func() bool {
	if status == nil {
		return nil
	}
	f.Exclude("WebSocket or the like, with status 101", func() bool { return f.Text(status) == "101" && !f.Selects(status) })
	return func() bool { return f.failsFrom(status, 500) }
}

// noneAbove0 reports a cell that is missing, 0 or negative, without the cost of reading it.
func (f *File) noneAbove0(c *table.Column) bool {
	cell := f.Text(c)
	if c == nil || table.StartsWithDigit(cell) && cell[0] != '0' {
		return false
	}
	return f.IsMissing(c) || cell[0] == '-' && table.StartsWithDigit(cell[1:]) || strings.Trim(cell, "0.,:") == ""
}

// signatureLines is how far down a signature may stand, below titles and remarks.
const signatureLines = 100

// signature returns the index of the first of the leading lines that passes a test, or -1.
func (f *File) signature(passes func(line string) bool) int {
	leading := f.FirstLines[:min(len(f.FirstLines), signatureLines)]
	return slices.IndexFunc(leading, func(line string) bool { return passes(line[:min(len(line), 8<<10)]) })
}

func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "#") }

// appendWords cuts a line of a log at runs of spaces and tabs. Text in quotes is one word,
// even after key=, and so is a list such as "0.012, 0.020". An open quote runs to the end.
func appendWords(words []string, line string) []string {
	for line != "" {
		if line[0] == ' ' || line[0] == '\t' {
			line = line[1:]
			continue
		}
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
func continuesList(line string, at int) bool {
	return strings.HasSuffix(line[:at], ",") || strings.HasSuffix(line[:at], " :") || strings.HasPrefix(line[at:], " : ")
}

func isEscaped(line string, at int) bool { return (at-len(strings.TrimRight(line[:at], `\`)))%2 == 1 }

func unquote(word string) string {
	if len(word) >= 2 && word[0] == '"' && word[len(word)-1] == '"' {
		return word[1 : len(word)-1]
	}
	return word
}

// appendCells cuts a line at each separator.
func appendCells(cells []string, line, separator string) []string {
	for cell := range strings.SplitSeq(line, separator) {
		cells = append(cells, strings.TrimSpace(cell))
	}
	return cells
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
func (f *File) refuse() bool {
	for _, r := range refusals {
		if at := f.signature(units.Pattern(r.line)().MatchString); at >= 0 {
			f.FailAt(at+1, "this is %s; %s", r.what, r.advice)
		}
	}
	return f.Err != nil
}
