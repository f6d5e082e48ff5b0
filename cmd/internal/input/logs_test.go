package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// lines writes a line for each of the two requests of logs. Its verbs take the start and the
// end in a layout of time, and the duration in seconds, milliseconds and microseconds.
func lines(layout, form string) (text string) {
	for i, took := range []time.Duration{250 * time.Millisecond, time.Second} {
		start := time.Date(2025, 3, 3, 9, 0, 2*i, 0, time.UTC)
		text += strings.NewReplacer("START", start.Format(layout), "END", start.Add(took).Format(layout),
			"SEC", fmt.Sprintf("%.3f", took.Seconds()), "MILLI", fmt.Sprint(took.Milliseconds()), "MICRO", fmt.Sprint(took.Microseconds()),
			"EPOCH", fmt.Sprintf("%.3f", float64(start.Add(took).UnixMilli())/1000)).Replace(form) + "\n"
	}
	return text
}

const (
	common = "02/Jan/2006:15:04:05.999 -0700"
	iso    = "2006-01-02T15:04:05.000Z07:00"
	spaced = "2006-01-02 15:04:05.000"
	get    = ` "GET /a?b HTTP/1.1" 200 5 "-" "x \"y\" z" `
	tres   = "billing=9,cpu=1,mem=2G"
)

func init() {
	for name, log := range map[string][3]string{
		"ISO times": {"access log", iso, `::1 - - [END]` + get + `SEC`},
		"$msec":     {"access log", common, `::1 - - [END]` + get + `EPOCH SEC`},
		"Traefik":   {"access log", common, `::1 - - [START]` + get + `7 "web" "http://a" MILLIms`},
		"ingress":   {"ingress-nginx", common, `::1 - - [END]` + get + `90 SEC [web-80] [] 10.0.0.1:80 5 0.100 200 f00`},
		"ALB":       {"AWS ALB", iso, `h2 END app/a/1 [::1]:9 10.0.0.1:80 0.001 SEC 0.000 200 200 1 2 "GET / HTTP/2.0" "x" - -`},
		"ELB":       {"AWS ELB", iso, `START lb 10.0.0.2:9 10.0.0.1:80 0.001 SEC 0.000 200 200 1 2 "GET / HTTP/1.1" "x" - -`},
		"Envoy":     {"Envoy", iso, `[START] "GET / HTTP/1.1" 200 - 0 90 MILLI 7 "-" "x" "id" "a" "10.0.0.1:80"`},
		"Istio":     {"Envoy", iso, `[START] "GET / HTTP/1.1" 200 - via_upstream - "-" 0 90 MILLI 7 "-" "x" "id" "a" "10.0.0.1:80"`},
		"old Istio": {"Envoy", iso, `[START] "GET / HTTP/1.1" 200 - "-" "-" 0 90 MILLI 7 "-" "x" "id" "a" "10.0.0.1:80"`},
		"HAProxy": {"HAProxy", "02/Jan/2006:15:04:05.000", "Mar  3 09:00:00 lb haproxy[9]: Proxy a started.\n" +
			`Mar  3 09:00:00 lb haproxy[9]: ::1:9 [START] a~ b/c 1/2/3/4/MILLI 200 9 - - ---- 1/1/0/0/0 0/0 {h} "GET /a HTTP/1.1"` + "\n" +
			`::1:9 [START] a b/c 1/2/3/4/+9 200 +9 - - ---- 1/1/0/0/0 0/0 "GET /a HTTP/1.1"` + "\n" +
			`::1:9 [START] a b/<NOSRV> -1/-1/-1/-1/9 -1 0 - - CR-- 1/1/0/0/0 0/0 "<BADREQ>"`},
		"HAProxy TCP": {"HAProxy", "02/Jan/2006:15:04:05.000", `::1:9 [START] a b/c 0/0/MILLI 212 -- 0/0/0/0/3 0/0`},
		"uWSGI": {"uWSGI", time.ANSIC, `[pid: 7|app: 0|req: 1/1] ::1 () {3 vars in 5 bytes} [START] GET /a => ` +
			`generated 4 bytes in MICRO micros via sendfile() (HTTP/1.1 200) 2 headers in 7 bytes (1 switches on core 0)`},
		"PostgreSQL": {"PostgreSQL", spaced, "END CET [7] a@b LOG:  duration: 0.020 ms  bind <unnamed>: SELECT 1\n" +
			"END CET [7] a@b LOG:  duration: MILLI.000 ms  execute <unnamed>: SELECT a,\n\tb FROM t"},
		"PostgreSQL's csvlog": {"PostgreSQL", spaced, `END UTC,"a","b",7,LOG,00000,"duration: MILLI.000 ms",,,"psql","client backend"`},
		"PostgreSQL's plans": {"PostgreSQL", spaced, "END UTC [7] LOG:  duration: 9.000 ms  plan:\n" +
			"END UTC [7] LOG:  duration: MILLI.000 ms"},
		"no response": {"access log", common, `::1 - - [END]` + get + "SEC\n" +
			`::1 - - [END] "GET /a HTTP/1.1" 499 0 "-" "x" 30.000`},
		"WebSocket": {"access log", common, `::1 - - [END]` + get + "SEC\n" +
			`::1 - - [END] "GET /a HTTP/1.1" 101 0 "-" "x" 900.000`},
		"nginx's JSON by time": {"JSON Lines", iso, `{"time":"END","status":"200","body_bytes_sent":"5","request_time":"SEC"}` + "\n" +
			`{"time":"END","status":"502","body_bytes_sent":"0","request_time":"0.001"}`},
		"MySQL":         {"MySQL", iso, "# Time: END\n# User@Host: a[a] @ []\n# Query_time: SEC  Lock_time: 0.1 Rows_sent: 1\nSELECT 1;"},
		"MariaDB":       {"MySQL", "060102 15:04:05.000", "# Time: END\n# Query_time: SEC  Lock_time: 0.1  Rows_sent: 1\nSELECT 1;"},
		"LTSV":          {"LTSV", common, "host:::1\ttime:[END]\treq:GET / HTTP/1.1\tstatus:200\treqtime:SEC\tapptime:0.100"},
		"Apache's LTSV": {"LTSV", common, "time:[START]\tstatus:200\treqtime_microsec:MICRO"},
		"nginx's JSON":  {"JSON Lines", common, `{"time_local":"END","status":"200","request_time":"SEC","upstream_response_time":"0.100"}`},
		"IIS by day":    {"W3C log", "15:04:05.000", "#Software: IIS\n#Fields: time time-taken\nEND MILLI"},
		"call sheet":    {"table", "2006-01-02,15:04:05", "Call ID,Call Date,Call Time,Duration\n1,START,MILLIms"},
		"four stamps":   {"table", iso, "arrival,service start,service end,departure\nSTART,START,END,2025-03-04T00:00:00Z"},
	} {
		logs[name] = struct{ format, text string }{log[0], lines(log[1], log[2])}
	}
}

func TestPatterns(t *testing.T) {
	const nginx = `$remote_addr - $remote_user [$time_local] "$request" $status $bytes "$a" "$b"`
	const apache = `%h %l %u %t \"%r\" %>s %b \"%{A}i\" \"%{B}i\"`
	for pattern, text := range map[string]string{
		nginx + ` $upstream_addr $upstream_connect_time $request_time`:    lines(common, `::1 - A B [END]`+get+`a, b : c 0.001, 0.002 : - SEC`),
		"log_format a '" + nginx + " '\n\t'rt=$request_time';":            lines(common, `::1 - - [END]`+get+`rt=SEC`),
		`$time_local $request $msec\t$request_time`:                       lines(common, "END GET / HTTP/2 EPOCH\tSEC"),
		`{"t":"$time_iso8601","u":"$uri$is_args$args","s":$request_time}`: lines(iso, `{"t":"END","u":"/a?b","s":SEC}`),
		apache + ` %T/%D`:                                     lines(common, `::1 - - [START]`+get+`0/MICRO`),
		`LogFormat "` + apache + ` %{ms}T" timed`:             lines(common, `::1 - - [START]`+get+`MILLI`),
		`%{end:%Y-%m-%d %H:%M:%S}t.%{end:msec_frac}t %U%q %D`: lines(spaced, `END /a?b MICRO`),
		`$end INFO $path took ${duration:ms}ms $_`:            lines(spaced, "END WARN slow\nEND  INFO /a took MILLIms"),
		`%t %s %>s %D`:    lines(common, `[START] 500 200 MICRO`+"\n"+`[START] 200 500 9`),
		`$start $end`:     lines(spaced, "START END"),
		`$start done: $*`: lines(iso, `START done: path="/a b" duration=MILLIms`),
	} {
		jobs, _, err := drain("-", flagged(t, text, "--pattern", pattern))
		if err != nil || len(jobs) != 2 || jobs[0].Duration != 0.25 || jobs[1].Duration != 1 || jobs[1].Arrival-jobs[0].Arrival != 2 {
			t.Errorf("%s: got %v, %v", pattern, jobs, err)
		}
	}
	text := lines(common, `::1 - - [END]`+get+`0.001 SEC`)
	for pattern, says := range map[string]string{
		nginx + " $request_time":  `:1: no line at the head of the file matches --pattern; this line does not match the pattern at "$request_time"`,
		nginx + " $a $b":          "no durations",
		"$_ [$time] $_":           "write $start or $end",
		"$_ ${duration:furlongs}": "no unit of time",
		"$_ $status$duration":     "nothing shows where",
		"plain text":              "no field",
	} {
		_, err := readDurations("-", flagged(t, text, "--pattern", pattern))
		refused(t, err, says)
	}
	_, err := readDurations("-", flagged(t, text+"::1 - - [03/Mar/2025:09:00:05 +0000] \"GET", "--pattern", nginx+" $_ $request_time"))
	refused(t, err, ":3: this line does not match")
}

func TestALogsUnitAndFieldAreNotGuessed(t *testing.T) {
	for _, c := range []struct{ text, says, columns string }{
		{lines(common, `::1 - - [END]`+get+`0.001 SEC`), "--columns 11:s (first 0.001) or --columns 12:s", "time,12:s"},
		{lines(iso, `::1 - - [END]`+get+`0.001 SEC`), "--columns 10:s (first 0.001) or --columns 11:s", "4,11"},
		{lines(common, `::1 - - [START]`+get+`rt=MICRO`), "--columns rt:us", "time,rt:us"},
		{lines(common, "time:[START]\treqtime:MILLI"), "--columns reqtime:us", "time,reqtime:ms"},
		{lines(spaced, "#Fields: date time time-taken\nEND MILLI"), "--columns time-taken:s or", "date+time,time-taken:ms"},
	} {
		_, err := readDurations("-", stdin(c.text))
		refused(t, err, c.says)
		jobs, _, err := drain("-", flagged(t, c.text, "--columns", c.columns))
		if err != nil || jobs[1].Duration != 1 || jobs[1].Arrival-jobs[0].Arrival != 2 {
			t.Errorf("--columns %s: got %v, %v", c.columns, jobs, err)
		}
	}
	_, err := readDurations("-", with(lines(common, `::1 - - [END]`+get+`EPOCH SEC`), "11:s"))
	refused(t, err, "holds dates")
	d, err := readDurations("-", with(lines(common, `::1 - - [END]`+get+`urt="0.100, SEC : -"`), "urt"))
	if err != nil || !slices.Equal(d.Values, []float64{0.35, 1.1}) {
		t.Errorf("a list of upstream times gives %v, %v", d.Values, err)
	}
}

func TestPostgreSQLChangesItsClock(t *testing.T) {
	for _, stamps := range [][2]string{
		{"01:59:58 CET", "03:00:01 CEST"}, {"02:59:58 CEST", "02:00:01 CET"}, {"01:59:58.5 EDT", "01:00:01.5 EST"},
		{"00:59:58 GMT", "02:00:01 BST"}, {"02:59:58 AEDT", "02:00:01 AEST"}, {"01:59:58 -04", "03:00:01 -03"},
	} {
		for _, rest := range []string{" [7] LOG:  duration: 1.000 ms\n", `,"a",7,LOG,00000,"duration: 1.000 ms",,` + "\n"} {
			jobs, _, err := drain("-", stdin("2025-03-30 "+stamps[0]+rest+"2025-03-30 "+stamps[1]+rest))
			if err != nil || jobs[1].Arrival-jobs[0].Arrival != 3 {
				t.Errorf("%q: got %v, %v", stamps, jobs, err)
			}
		}
	}
}

func TestFio(t *testing.T) {
	if d, err := readDurations(write(t, "a_clat.1.log", "1, 250000, 0, 4096\n2, 1000, 1, 512, 0, 0\n"), Options{}); err != nil ||
		!slices.Equal(d.Values, []float64{0.00025, 1e-6}) {
		t.Errorf("got %v, %v", d.Values, err)
	}
	for name, says := range map[string]string{"a_lat.log": "log_avg_msec", "a_bw.1.log": "cannot tell which column"} {
		_, err := readDurations(write(t, name, "500, 250000, 0, 0, 0\n"), Options{})
		refused(t, err, says)
	}
}

func TestSacct(t *testing.T) {
	const at, later = "2025-03-03T09:00:00", "2025-03-03T12:00:00"
	for text, want := range map[string][]job{
		"JobID|Submit|Elapsed|AllocTRES\n1|" + at + "|01:00:00|" + tres + "6\n2|" + at + "|00:00:00|\n3|" + at + "|00:00:05|cpu=8\n": {
			{0, 3600, 1, 0, 2}, {0, 5, 8, 0, 4},
		},
		"JobName|JobID|Submit|Constraints|Elapsed|NCPUS|State|\n#\"a|1|" + at + "|x|y|01:00|2|FAILED|\ntotal|b|2|" + at + "||02:00|3|FAILED|\n": {
			{0, 60, 2, 0, 2}, {0, 120, 3, 0, 3},
		},
		"JobID|Submit|Start|End|Suspended|NCPUS\n1|" + at + "|" + at + "|" + later + "|02:00:00|2\n2|" + at + "|" + at + "|Unknown|00:00:00|2\n" +
			"1|" + at + "|" + at + "|" + later + "|02:00:00|2\n3|" + at + "|None|" + later + "|00:00:00|2\n": {{0, 3600, 2, 0, 2}},
		"JobID               Submit    Elapsed  Timelimit\n------ ------------------- ---------- ----------\n" +
			"1234_+ " + at + "   00:00:09 14-00:00:+\n1234_+ " + at + "   00:00:09\n1234_+ " + at + " 10-00:01:+ 365-00:00+\n": {
			{0, 9, 1, 14 * 86400, 3}, {0, 864060, 1, 365 * 86400, 5},
		},
	} {
		if jobs, _, err := drain("-", stdin(text)); err != nil || !slices.Equal(jobs, want) {
			t.Errorf("%q: got %v, %v; want %v", text, jobs, err, want)
		}
	}
	for text, says := range map[string]string{
		"JobID     Elapsed\n------ ----------\n1234_+   00:00:09\n": ":3: this id was cut short",
		"JobID|Timelimit\n1|01:00:00\n":                             "has no run times",
		"JobID|Elapsed|NCPUS\n1|00:01|2|3\n":                        ":2: this row has 4 cells",
		"{\n \"meta\": {\n  \"slurm\": {\n":                         ":3: this is Slurm's JSON",
	} {
		_, err := readDurations("-", stdin(text))
		refused(t, err, says)
	}
}

func TestSpansOfOneOperation(t *testing.T) {
	for operation, text := range map[string]string{
		"name": `[[{"traceId":"a","id":"1","name":"get","timestamp":1740992400000000,"duration":900000},` +
			`{"traceId":"a","id":"2","parentId":"1","name":"query","timestamp":1740992400100000,"duration":250000}]]`,
		"operationName": "{\n" + `"data":[{"traceID":"a","spans":[{"traceID":"a","spanID":"1","operationName":"get","startTime":1740992400000000,` +
			`"duration":900000,"tags":[{"key":"k"}]},{"traceID":"a","spanID":"2","operationName":"query","startTime":1740992400100000,` +
			`"duration":250000}],"processes":{"p1":{"tags":[{"key":"k"}]}}}]}`,
	} {
		_, err := readDurations("-", stdin(text))
		refused(t, err, "--where "+operation+"=NAME")
		if d, err := readDurations("-", flagged(t, text, "--where", operation+"=query")); err != nil || !slices.Equal(d.Values, []float64{0.25}) {
			t.Errorf("got %v, %v", d.Values, err)
		}
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{
		{"Calls in\nMarch"}, {}, {"Call Date", "Call Time", "Talk", "Wrap-up (s)", "Hold"},
		{45719, 0.375, 0.0625, 1.234, 12.5}, {45720, 0.375, 1.5, 987, 20},
	} {
		must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	for column, format := range map[string]string{"A": "m/d/yy", "B": "h:mm AM/PM", "C": "[h]:mm", "D": "0", "E": `0.0 "ms"`} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		must(t, err)
		must(t, book.SetCellStyle("Sheet1", column+"4", column+"5", style))
	}
	saved := func() string {
		content, err := book.WriteToBuffer()
		must(t, err)
		return content.String()
	}
	_, err := book.NewSheet("Notes")
	must(t, err)
	must(t, book.SetCellValue("Notes", "A1", "Read me"))
	for column, want := range map[string][2]float64{"Talk": {5400, 129600}, "Wrap-up": {1.234, 987}, "Hold": {0.0125, 0.02}} {
		jobs, _, err := drain("-", with(saved(), "Call Time", column))
		if err != nil || !slices.Equal(jobs, []job{{0, want[0], 1, 0, 4}, {86400, want[1], 1, 0, 5}}) {
			t.Errorf("%s: got %v, %v", column, jobs, err)
		}
	}
	must(t, book.SetCellValue("Notes", "A1", 7))
	_, err = readDurations("-", stdin(saved()))
	refused(t, err, `["Sheet1" "Notes"]; choose one`)
	if d, err := readDurations("-", flagged(t, saved(), "--sheet", "notes")); err != nil || !slices.Equal(d.Values, []float64{7}) {
		t.Errorf("--sheet gives %v, %v", d.Values, err)
	}
}

func TestPointsWithSemicolons(t *testing.T) {
	for text, want := range map[string]string{"load;servers\n0,5;2\n": "0.5", "need;share\n1,4;0.9,0.1\n": "1,4", "need,load\n\"1,4\",1\n": "1,4"} {
		if points, err := Files(t.Context(), stdin(text)).Table("-"); err != nil || points.Rows[0].Cells[0] != want {
			t.Errorf("%q: got %v, %v", text, points, err)
		}
	}
}

func TestAFieldThatMostRequestsLackIsNotTakenForTheirTime(t *testing.T) {
	const row = "time:2025-03-03T09:00:00Z\tstatus:%d\tapptime:0.250%s\n"
	text := strings.Repeat(fmt.Sprintf(row, 200, ""), 2) + fmt.Sprintf(row, 504, "") + fmt.Sprintf(row, 200, "\treqtime:0.300")
	_, err := readDurations("-", stdin(text))
	refused(t, err, "--columns apptime:s (first 0.250) or --columns reqtime:s (first 0.300)")
	d, err := readDurations("-", with(text, "reqtime:s"))
	if err != nil || !strings.HasPrefix(d.Source.Warnings[0], "1 of 4 requests failed (25%)") {
		t.Errorf("got %q, %v", d.Source.Warnings, err)
	}
}
