package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A log is a kind of file that a pattern describes.
type log struct {
	name, pattern string
	earlier       string // the pattern of a line that gives fields to the rows below it
	mark          string // text that a matching line must also hold, for the file to be known by it
	file          string // an expression that its name must match
	note          string
	adapt         func(*File)
}

const (
	loadBalancer = `$elb $client $target ${request_processing_time:s} ${duration:s} ${response_processing_time:s} ` +
		`$status $target_status $received_bytes $sent_bytes "$request" $_`
	envoyStart = `[$start] "$request" $status $flags `
	envoyEnd   = `$received $sent ${duration:ms} ${upstream_time:ms} "$_`
	haproxy    = `$_ [$start] $frontend $backend/$server `
	uwsgi      = `${_}[pid: $_] $host ($user) {$_} [$start] $method $path => generated $bytes bytes in `
	gatling    = "$group\t$name\t${start:ms}\t${end:ms}\t$result\t$_"
	postgres   = `${prefix}duration: ${duration:ms} ms$_ $kind $_` // csvlog has a quote after "ms"

	slowNote = "such a log holds only the statements that took longer than the server's threshold; set that to 0 to sample them all"
)

// logs are tried in order. Each follows the default of its program's own manual.
var logs = []log{
	{name: "AWS ALB", pattern: `$type $end ` + loadBalancer, note: "the duration is target_processing_time"},
	{name: "AWS ELB", pattern: `$start ` + loadBalancer, note: "the duration is backend_processing_time"},
	{name: "Envoy", pattern: envoyStart + envoyEnd},
	{name: "Envoy", pattern: envoyStart + `$details $termination "$failure" ` + envoyEnd}, // as Istio sets it
	{name: "Envoy", pattern: envoyStart + `"$dynamic_metadata" "$failure" ` + envoyEnd},   // and did up to 1.8
	{name: "HAProxy", pattern: haproxy + `${TR:ms}/${Tw:ms}/${Tc:ms}/${Tr:ms}/${duration:ms} $status $bytes ${_}"$request`, adapt: early},
	{name: "HAProxy", pattern: haproxy + `${Tw:ms}/${Tc:ms}/${duration:ms} $bytes $_`, adapt: early},
	{name: "uWSGI", pattern: uwsgi + `$duration (HTTP/$_ $status) $_`, adapt: withoutVia},
	{name: "ingress-nginx", pattern: `$host - $user [$time_local] "$request" $status $bytes "$referer" "$agent" $request_length ` +
		`$request_time [$proxy_upstream_name] $_`},
	{name: "PostgreSQL", pattern: `$end ` + postgres, mark: "LOG", note: slowNote, adapt: statements},
	{name: "PostgreSQL", pattern: postgres, mark: "LOG", note: slowNote, adapt: statements},
	{name: "MySQL", pattern: `# Query_time: ${duration:s} Lock_time: ${lock_time:s} $_`, earlier: `# Time: $end $_`, note: slowNote},
	// Gatling's simulation.log up to the versions 2.1, 2.3, 3.3 and 3.11, after which it is binary.
	{name: "Gatling", pattern: "$_\t$_\tREQUEST\t$group\t$name\t${start:ms}\t$_\t$_\t${end:ms}\t$result\t$_", adapt: okOrKO},
	{name: "Gatling", pattern: "REQUEST\t$_\t$_\t" + gatling, adapt: okOrKO},
	{name: "Gatling", pattern: "REQUEST\t$_\t" + gatling, adapt: okOrKO},
	{name: "Gatling", pattern: "REQUEST\t" + gatling, adapt: okOrKO},
	{
		name: "fio", pattern: `${end:ms}, ${duration:ns}, $direction, $size`, file: `_[cs]?lat(\.\d+)?\.log`, adapt: windows,
		note: "fio writes nanoseconds since version 3; for an earlier one's microseconds, pass --columns duration:us",
	},
}

func early(f *File) {
	f.Exclude("request that option logasap logged before its end", func() bool { return strings.HasPrefix(f.Text(f.Duration), "+") })
}

// withoutVia reads "5 msecs via sendfile()".
func withoutVia(f *File) {
	f.Duration.Rewrite = func(cell string) string {
		cell, _, _ = strings.Cut(cell, " via ")
		return cell
	}
}

func okOrKO(f *File) {
	result := f.Named("result")
	f.Failed = func() bool { return !f.Is(result, "OK") }
}

var offsetOrSummer = units.Pattern(`^(?:([-+]\d{2,4})|[A-Z]{1,2}DT|[CEMW]EST|BST)\b`)

// statements follows PostgreSQL's clock, and leaves out its further lines about one statement.
func statements(f *File) {
	if prefix := f.Named("prefix"); f.Stamp != nil && f.Stamp.IsClock() {
		f.Stamp.Rewrite = func(cell string) string {
			if m := offsetOrSummer().FindStringSubmatch(f.Text(prefix)); m != nil {
				return cell + cmp.Or(m[1], "+01") // a zone's name does not give its offset, but only the gaps matter
			}
			return cell
		}
	}
	kind, further := f.Named("kind"), []string{"parse", "bind"}
	parts := slices.DeleteFunc(f.HeadText(kind), func(word string) bool { return word != "plan:" && !slices.Contains(further, word) })
	if len(parts) < len(f.HeadText(f.Duration)) { // statements have lines of their own
		further = append(further, "plan:")
	}
	f.Exclude("parsing, binding or plan of a statement", func() bool { return f.Is(kind, further...) && !f.Selects(kind) })
}

// windows refuses what fio writes with log_avg_msec. That has a block size of 0, or a direction in its place.
func windows(f *File) {
	size := f.Named("size")
	f.refuseRow("this row of fio's is the mean or the maximum of many requests, whose spread is lost; run fio without log_avg_msec",
		func() bool { return len(f.Text(size)) < 2 || f.Text(size)[1] == ',' })
}

func (f *File) knownLog() bool {
	for _, l := range logs {
		p, _ := compile(l.pattern) // a test compiles them all
		isOne := func(line string) bool { return strings.Contains(line, l.mark) && p.matches(line) }
		if !slices.ContainsFunc(f.FirstLines, isOne) || !units.Pattern(l.file)().MatchString(f.File) {
			continue
		}
		earlier, _ := compile(l.earlier) // nil if there is none
		if f.cutLog(l.name, &logCutter{pattern: p, earlier: earlier}) && l.adapt != nil {
			l.adapt(f)
		}
		if l.note != "" {
			f.Notef("%s", l.note)
		}
		return true
	}
	return false
}

// cutLog reads a log, and takes the columns whose names have a meaning in a pattern. It reports whether all is well.
func (f *File) cutLog(format string, p *logCutter) bool {
	f.Cut(format, p.cut)
	for _, field := range p.fields {
		if c := f.Named(field.name); c != nil && field.unit != "" {
			c.ReadAs(field.name + " (" + field.unit + ")")
		}
	}
	first := func(names ...string) *table.Column {
		return f.Named(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.has(name) })...)
	}
	start, end := first("start"), cmp.Or(first(endFields...), f.Named("end")) // an earlier line may give it
	f.Duration = cmp.Or(first(durationFields...), f.Between(start, end))
	f.Stamp, f.StampAtEnd = cmp.Or(start, end), start == nil && end != nil
	f.Failed = f.serverFailed(first("status"))
	return f.Err == nil
}

const addDurations = "this log has no durations; add $request_time to nginx's log_format, or %D to Apache's LogFormat; " +
	"a replay can keep its arrivals and draw the durations, with --service"

// usersLog reads a log by the pattern of --pattern.
func (f *File) usersLog(text string) {
	text, isApache := translate(text)
	p, err := compile(text)
	switch {
	case err != nil:
		f.Failf("--pattern: %v", err)
		return
	case p.has("time"):
		f.Failf("--pattern: $time may be when a request started or when it ended; write $start or $end")
	case !slices.ContainsFunc(f.FirstLines, p.matches):
		reached := make([]int, len(f.FirstLines)+1) // the fields that each line matches, from line 1
		for i, line := range f.FirstLines {
			values, _, _ := p.match(nil, line)
			reached[i+1] = len(values)
		}
		most := slices.Max(reached)
		f.FailAt(max(1, slices.Index(reached, most)), "no line at the head of the file matches --pattern; %v", p.mismatch(most))
	}
	isServers := isApache || slices.ContainsFunc(endFields[1:], p.has) // a web server writes nothing but requests
	if f.cutLog("log", &logCutter{pattern: p, strict: isServers}) && f.Duration == nil && isServers {
		f.NoDuration = addDurations
	}
}

var (
	directive    = units.Pattern(`^(log_format|LogFormat|CustomLog)\s|^'|^"(\\.|[^"\\])*"( +\w+)?$`)
	quotedText   = units.Pattern(`'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"`)
	apacheField  = units.Pattern(`%\{[^}]*\}t(?:[ .,T]?%\{(?:\w+:)?(?:[mu]sec_frac|%[zT])\}t)*|%[<>!,\d]*(\{[^}]*\})?(\^..|[a-zA-Z%])`)
	apacheFields = map[string]string{
		"h": "${host}", "a": "${host}", "u": "${user}", "r": "${request}", "s": "${status}", "m": "${method}", "U": "${path}",
		"v": "${server}", "t": "[${start}]", "D": "${duration:us}", "{us}T": "${duration:us}", "{ms}T": "${milliseconds:ms}",
		"T": "${seconds:s}", "{s}T": "${seconds:s}", "%": "%",
	}
)

// translate turns nginx's log_format or Apache's LogFormat, with the rest of its directive
// or without, into a pattern.
func translate(text string) (pattern string, isApache bool) {
	if text = strings.TrimSpace(text); directive().MatchString(text) {
		for _, m := range quotedText().FindAllStringSubmatch(text, -1) {
			pattern += m[1] + m[2]
		}
		text = pattern
	}
	text = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\t`, "\t", `\\`, `\`, `\n`, "").Replace(text)
	if placeholder().MatchString(text) {
		return text, false
	}
	return apacheField().ReplaceAllStringFunc(text, func(field string) string {
		switch m := apacheField().FindStringSubmatch(field); {
		case m[2] == "s" && !strings.Contains(field, ">") && strings.Contains(text, "%>s"):
			return "${_}" // the status before an internal redirect
		case m[2] != "":
			return cmp.Or(apacheFields[m[1]+m[2]], "${_}")
		case strings.HasPrefix(field, "%{end:"):
			return "${end}"
		}
		return "${start}"
	}), true
}
