package input

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// logs holds the same two requests in each format that has a row for each: one that
// starts at 0 and takes 0.25 s, and one that starts at 2 and takes 1 s. Any other row
// is one that the format leaves out.
var logs = map[string]struct{ format, text string }{
	"ab": {"ab", "starttime\tseconds\tctime\tdtime\tttime\twait\n" +
		"Mon Mar 03 09:00:00 2025\t1740992400\t3\t247\t250\t16\nMon Mar 03 09:00:02 2025\t1740992402\t1\t999\t1000\t29\n"},
	"old ab": {"ab", "starttime\tseconds\tctime\tdtime\tttime\twait\n" +
		"Mon Mar  3 09:00:00 2025\t1740992400000123\t3\t247\t250\t16\nMon Mar  3 09:00:02 2025\t1740992402000456\t1\t999\t1000\t29\n"},
	"Gatling 3.4": {"Gatling", "RUN\tdemo.Shop\tshop\t1740992399000\t \t3.10.5\nUSER\tbrowse\tSTART\t1740992399500\n" +
		"REQUEST\t\thome\t1740992400000\t1740992400250\tOK\t \nREQUEST\tg\thome\t1740992402000\t1740992403000\tOK\n" +
		"GROUP\tg\t1740992402000\t1740992403000\t1000\tOK\nREQUEST\t\thome\t1740992405000\t1740992405001\tKO\tstatus 500\n"},
	"Gatling 2.3": {"Gatling", "REQUEST\tbrowse\t1\t\thome\t1740992400000\t1740992400250\tOK\t \n" +
		"REQUEST\tbrowse\t2\t\tOK\t1740992402000\t1740992403000\tOK\t \n"},
	"Gatling 2.0": {"Gatling", "browse\t7-1\tREQUEST\t\thome\t1740992400000\t1740992400001\t1740992400200\t1740992400250\tOK\t \n" +
		"browse\t7-1\tREQUEST\t\thome\t1740992402000\t1740992402001\t1740992402200\t1740992403000\tOK\t \n"},
	"k6": {"k6", `{"type":"Metric","data":{"name":"http_req_duration","thresholds":[]},"metric":"http_req_duration"}
{"metric":"http_req_duration","type":"Point","data":{"time":"2025-03-03T09:00:00.25Z","value":250,"tags":{"expected_response":"true"}}}
{"metric":"http_reqs","type":"Point","data":{"time":"2025-03-03T09:00:00.25Z","value":1,"tags":null}}
{"type":"Point","data":{"value":1e3,"time":"2025-03-03T10:00:03+01:00","tags":{"status":"200"}},"metric":"http_req_duration"}
{"metric":"http_req_duration","type":"Point","data":{"time":"2025-03-03T09:00:09Z","value":1,"tags":{"expected_response":"false"}}}`},
	"vegeta": {"vegeta",
		`{"attack":"","seq":0,"code":200,"timestamp":"2025-03-03T09:00:00Z","latency":250000000,"bytes_out":0,"error":"","headers":{"A":["b"]}}
{"attack":"","seq":1,"code":200,"timestamp":"2025-03-03T09:00:02Z","latency":1000000000,"bytes_out":0,"error":""}
{"attack":"","seq":2,"code":0,"timestamp":"2025-03-03T09:00:04Z","latency":7,"bytes_out":0,"error":"refused \"x\""}`},
	"JSON Lines": {"JSON Lines", `{"msg":"starting","ts":1740992399}
a line of plain text
{"ts":1740992400,"http":{"duration_ms":250,"status":200}}
{"http":{"duration_ms":"1000"},"ts":1740992402}`},
	"a list in JSON": {"JSON Lines", "[\n" + ` {"start":"2025-03-03 09:00:00",` + "\n" + `"end":"2025-03-03 09:00:00.25"},` + "\n" +
		`{"start":"2025-03-03 09:00:02","end":"2025-03-03 09:00:03"}` + "\n]\n"},
	"nginx": {"access log",
		`192.0.2.1 - - [03/Mar/2025:09:00:00.250 +0000] "GET /a?b HTTP/1.1" 200 273 "-" "x \"y\" z" 512 0.250
192.0.2.2 - Ann Other [03/Mar/2025:10:00:03 +0100] "GET /c HTTP/1.1" 404 - "-" "x" 77 1.000
192.0.2.2 - - [03/Mar/2025:09:00:04 +0000] "GET /c HTTP/1.1" 502 9 "-" "x" 77 0.001`},
	"nginx with keys": {"access log",
		`a:80 ::1 - - [03/Mar/2025:09:00:00.250 +0000] "GET / HTTP/2.0" 200 1 "-" "x" uct="0.001, 0.002" rt=0.250
a:80 ::1 - - [03/Mar/2025:09:00:03 +0000] "GET / HTTP/2.0" 200 1 "-" "x" rt=1.000 uct="-"`},
	"IIS": {"W3C log", "#Software: Microsoft Internet Information Services 10.0\n#Fields: date time cs-uri-stem sc-status time-taken\n" +
		"2025-03-03 09:00:00.25 /a 200 250\n#Fields: " +
		"time-taken date time sc-status\n1000 2025-03-03 09:00:03 200\n7 2025-03-03 09:00:04 503\n"},
	"CloudFront": {"W3C log", "#Version: 1.0\n#Fields: date time cs(User-Agent) time-taken\n" +
		"2025-03-03\t09:00:00.25\ta b\t0.250\n2025-03-03\t09:00:03\t-\t1.000\n"},
	"JMeter": {"JMeter", jmeterHeader +
		"1700000000000,250,home,200,OK,T 1,text,true,1\n1700000000000,2,home-0,302,Found,T 1,text,true,1\n" +
		"1700000002000,1000,home-1,200,OK,T 2,text,true,1\n1700000000002,248,home-1,200,OK,T 1,text,true,1\n" +
		"1700000002100,300,http://a.example/b.css,200,OK,T 2,text,true,1\n"},
	"Batsim": {"Batsim", "job_id,submission_time,requested_number_of_resources,requested_time,final_state,starting_time,execution_time\n" +
		"0,0,1,-1,COMPLETED_FAILED,5,0.25\n1,1,9,-1,REJECTED,,\n2,2,1,-1,COMPLETED_SUCCESSFULLY,6,1\n"},
	"SWF": {"SWF", "; Preemption: Double\n1 0 0 0.25 1 -1 -1 1 -1 -1 1 1 1 1 1 1 -1 -1\n1 0 0 0.1 1 -1 -1 1 -1 -1 2 1 1 1 1 1 -1 -1\n" +
		"1 -1 7 0.15 1 -1 -1 1 -1 -1 3 1 1 1 1 1 -1 -1\n2 2 0 1 1 -1 -1 1 -1 -1 0 1 1 1 1 1 -1 -1\n"},
	"sacct -P": {"sacct", "JobID|Submit|Elapsed|NCPUS|Timelimit|State\n7|2025-03-03T09:00:00|00:00.250|1|Partition_Limit|FAILED\n" +
		"7.batch|2025-03-03T09:00:00|00:00.250|1||FAILED\n8_1|2025-03-03T09:00:02|00:01|1|UNLIMITED|COMPLETED\n" +
		"8_1.0|2025-03-03T09:00:02|00:01|1||COMPLETED\n" +
		"9|2025-03-03T09:00:05|00:00:00|1|01:00:00|CANCELLED by 5\n10|2025-03-03T09:00:06|00:00:00|1|01:00:00|PENDING\n"},
	"sacct": {"sacct", "JobID         Partition              Submit    Elapsed  AllocCPUS \n" +
		"------------ ---------- ------------------- ---------- ---------- \n" +
		"7                 short 2025-03-03T09:00:00  00:00.250          1 \n" +
		"7.batch                 2025-03-03T09:00:00  00:00.250          1 \n" +
		"8                  long 2025-03-03T09:00:02   00:00:01          1 \n"},
	"date and time":   {"table", "Agent,Date,Call Time,Duration (s)\na,2025-03-03,23:59:59,0.25\nb,2025-03-04,00:00:01,1\n"},
	"time, then date": {"table", "Time,Date,Duration\n11:59:59 PM,3 Mar 2025,250ms\n12:00:01 AM,4 Mar 2025,1s\n"},
	"midnight":        {"table", "arrival,duration\n23:59:59,250ms\n00:00:01,1s\n"},
	"start and end":   {"table", "id,start_time,end_time\n1,1740992400000,1740992400250\n2,1740992402000,1740992403000\n"},
	"empty cells":     {"table", "energy|arrival (s)|duration (s)|x\n5|0|0.25|9\n|2|1|9\n"},
	"summary last":    {"table", "arrival (s),duration (s),\x1b[1mname\x1b[0m\n0,0.25,a\n2,1,b\n1,0.625,Average\n"},
	"summary rows":    {"table", "name,arrival (s),duration (s)\na,0,0.25\nb,2,1\nAverage,1,0.625\nMax,2,1\n95th percentile,2,1\n"},
}

// resavings are ways in which a file changes on its way that no reader may notice.
var resavings = map[string]func(string) string{
	"as it is":        func(s string) string { return s },
	"CRLF and a BOM":  func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
	"with empty rows": func(s string) string { return "\n" + s + "\n\n" },
}

func TestEveryFormatGivesTheSameRequests(t *testing.T) {
	for name, log := range logs {
		for way, resave := range resavings {
			text := resave(log.text)
			jobs, trace, err := drain("-", stdin(text))
			if err != nil || len(jobs) != 2 || trace.source().Format != log.format || !trace.seconds() ||
				jobs[0].Duration != 0.25 || jobs[1].Duration != 1 || jobs[1].Arrival-jobs[0].Arrival != 2 {
				t.Errorf("%s, %s: the jobs are %v, %v", name, way, jobs, err)
			}
			d, err := readDurations("-", stdin(text))
			if err != nil || !slices.Equal(d.Values, []float64{0.25, 1}) || !d.Seconds {
				t.Errorf("%s, %s: the durations are %v, %v", name, way, d.Values, err)
			}
		}
	}
}

func TestARequestMayBeCalledLikeASummary(t *testing.T) {
	d, err := readDurations("-", stdin("call,latency\nadd,1\nsum,2\naverage,4\nadd,3\nsum,5\nMax,5\n"))
	if err != nil || !slices.Equal(d.Values, []float64{1, 2, 4, 3, 5}) || !strings.Contains(said(d.Source), `"average" on line 4`) {
		t.Errorf("got %v, %v", d, err)
	}
}

func with(text string, columns ...string) Options {
	options := stdin(text)
	options.Columns = columns
	return options
}

func said(s table.Source) string { return strings.Join(append(s.Lines(), s.Warnings...), "\n") }

func TestChosenColumns(t *testing.T) {
	const text = "Day,Start,End,time-taken,In,Out,t0,t1\n2025-03-03,23:59:50,00:00:10,20000,100,500,1000,21000\n" +
		"2025-03-04,00:00:20,00:00:30,10000,50,250,31000,41000\n"
	for _, columns := range []string{
		"Day+Start,End-Start", "Start,time-taken:ms", "1+2,3-2", "Day + Start,Out:40ms", "t0:ms,t1-t0:ms", "Start,In:50ms+Out:30ms",
	} {
		jobs, _, err := drain("-", with(text, strings.Split(columns, ",")...))
		if err != nil || len(jobs) != 2 || jobs[1].Arrival-jobs[0].Arrival != 30 || jobs[0].Duration != 20 || jobs[1].Duration != 10 {
			t.Errorf("--columns %s: got %v, %v", columns, jobs, err)
		}
	}
	const apache = `::1 - - [03/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "a b" 250000`
	_, err := readDurations("-", stdin(apache))
	refused(t, err, "--columns 11:us")
	if d, err := readDurations("-", with(apache, "11:us")); err != nil || d.Values[0] != 0.25 {
		t.Errorf("Apache's %%D gives %v, %v", d.Values, err)
	}
}

func TestWhere(t *testing.T) {
	const text = "path,host,latency\n/a,x,1\n/b,x,2\n/c,y,4\n\"/d,e\",x,8\n"
	for where, want := range map[string][]float64{
		"path=/a": {1}, "path=/a path=/c": {1, 4}, "host=x path!=/a": {2, 8}, "path=/d e": {8}, "2=y": {4},
	} {
		options := flagged(t, text, "--where", strings.ReplaceAll(where, " ", ","))
		if d, err := readDurations("-", options); err != nil || !slices.Equal(d.Values, want) || d.Source.Used != len(want) {
			t.Errorf("--where %s: got %v, %v", where, d.Values, err)
		}
	}
	for where, says := range map[string]string{"path=/z": `include "/a", "/b"`, "url=/a": `asks for "url"`, "path": "COLUMN=VALUE"} {
		options := stdin(text)
		options.Where = []string{where}
		_, err := readDurations("-", options)
		refused(t, err, says)
	}
	for name, where := range map[string]string{"k6": "status=200", "nginx": "path=/c"} {
		options := stdin(logs[name].text)
		options.Where = []string{where}
		if d, err := readDurations("-", options); err != nil || !slices.Equal(d.Values, []float64{1}) {
			t.Errorf("%s --where %s: got %v, %v", name, where, d.Values, err)
		}
	}
}

var grouped = []struct {
	text     string
	mean     float64
	measured int
	says     string
}{
	{"latency (ms),count\n1,9000\n10,900\n100,90\n1000,10\n", 0.0037, 10000, "histogram"},
	{"count,value\n3000000000,1\n1000000000,5\n", 2, 4e9, "stand for"},
	{"latency,count\n1,\"3,000\"\n5,1000\n", 2, 4000, "histogram"},
	{"time,probability\n1,0.75\n5,0.25\n", 2, 0, "does not say how many"},
	{"from,to (ms),count\n0,10,3\n10,30,1\n", 0.00875, 4, "far apart"},
	{"le,count\n1,6\n3,8\n+Inf,8\n", 0.875, 8, "histogram"},
	{"le,count\n1,6\n3,8\n+Inf,10\n", 1.3, 10, "has no top"},
	{"Percentage served,Time in ms\n0,10.000\n50,20.000\n100,50.000\n", 0.025, 0, "(ab)"},
	{"stat,latency\nmin,10\np50,20\np99,69\nmax,71\n", 0.5*15 + 0.49*44.5 + 0.01*70, 0, "percentiles"},
	{"quantile,latency\n0.5,2\n0.99,2\n", 1.5, 0, "ends at the percentile 99"},
	{hdrTable, 2.5, 400, "(HdrHistogram)"},
	{hdrTable + "#[Mean = 2.9, StdDeviation = 1]\n", 2.9, 400, "the mean that the file states"},
	{"Running 30s test @ http://a.example\n 50.000% 2.00ms\n Detailed Percentile spectrum:\n" + hdrTable +
		"#[Max = 5]\n 400 requests in 30s\n" +
		hdrTable, 0.0025, 400, "second histogram"},
}

const hdrTable = "   Value   Percentile   TotalCount 1/(1-Percentile)\n\n   1.000  0.000000  1  1.00\n   2.000  0.500000  " +
	"200  2.00\n   5.000  1.000000  400\n"

func TestGroupedRowsAreADistribution(t *testing.T) {
	for _, c := range grouped {
		d, err := readDurations("-", stdin(c.text))
		mean := 0.0
		for _, x := range d.Values {
			mean += x / float64(len(d.Values))
		}
		if err != nil || !(math.Abs(mean/c.mean-1) < 1e-9) || d.Measured != c.measured || !strings.Contains(said(d.Source), c.says) {
			t.Errorf("%q: a mean of %v from %d measurements, %v; want %v, %d and %q",
				c.text, mean, d.Measured, err, c.mean, c.measured, c.says)
		}
	}
	const log = "latency,count\n5,2\n7,1\n5,9\n"
	_, err := readDurations("-", stdin(log))
	refused(t, err, "DURATION,COUNT")
	for n, columns := range map[int][]string{3: {"latency"}, 12: {"latency", "count"}} {
		if d, err := readDurations("-", with(log, columns...)); err != nil || d.Measured != n {
			t.Errorf("--columns %v gives %d durations, %v", columns, d.Measured, err)
		}
	}
}

func TestImplausibleGuessesAreRefused(t *testing.T) {
	for text, says := range map[string]string{
		"name,seconds\na,1740992400\nb,1740992300\n":                    "holds dates",
		"1740992400123\n1740992400456\n":                                "holds dates",
		"time\n0.1\n0.5\n0.9\n1.7\n2.2\n2.9\n":                          "only grows",
		"endpoint,avg latency (ms)\na,5\nb,3\n":                         "is a summary",
		"hour,requests,latency_ms\n0,100,20\n1,150,22\n2,90,25\n":       "may say how many",
		"stat,value\nmean,5\nmax,9\nmin,1\n":                            "summary",
		"percentile,latency\n50,1\n90,2\n":                              "leaves the tail open",
		"duration\n05:30\n02:10\n":                                      "hours and minutes, or minutes and seconds",
		"start,calls,aht_seconds\n09:00,133,240\n09:30,74,250\n":        "a row for each interval",
		"This is ApacheBench, Version 2.3\n50%  20\n":                   "summary that ab prints",
		"Summary:\n  Total:\t1.0 secs\n  Slowest:\t0.2 secs\n":          "summary that hey prints",
		"     http_req_duration......: avg=1ms min=1ms\n":               "summary that k6 prints",
		`{"latencies":{"total":5,"mean":1},"requests":5}`:               "summary that vegeta prints",
		"timeStamp,elapsed,label,SampleCount\n1740992400000,700,a,70\n": ":2: this row adds up several requests",
		"<?xml version=\"1.0\"?>":                                       ":1: this is XML",
		"{\n\"a\": 1\n}":                                                ":1: this is JSON",
		"Label,# Samples,Average,Min,Max\nhome,10,5,1,9\n":              "JMeter's summary",
		"{\"latency\":1}\n{\"latency\":2}\n{\"latency\":":               ":3: this line is not one whole JSON object",
		"#Fields: date time time-taken\n2025-03-03 09:00:00\n":          ":2: this row has 2 fields",
	} {
		_, err := readDurations("-", stdin(text))
		refused(t, err, says)
	}
	for text, says := range map[string]string{
		"100,110\n105,112\n120,125\n130,131\n":                       "as a departure is",
		"interval,arrivals,aht\n0,133,240\n30,74,240\n60,9,240\n":    "a row for each interval",
		"arrival,duration\n16:50:00,5s\n09:00:10,5s\n":               "either a midnight has passed",
		"Date,Call Time\n2025-03-03,09:00:00\n2025-03-04,09:00:31\n": "which column is the duration",
		hdrTable: "table of percentiles",
		"; MaxProcs: 1\n1 0 0 5 1 -1 -1 1 -1 -1 2 1 1 1 1 1 -1 -1\n": "no record above gives the whole job",
	} {
		_, _, err := drain("-", stdin(text))
		refused(t, err, says)
	}
}

func TestMultiplesInAHeader(t *testing.T) {
	for header, want := range map[string]float64{
		"Mops/s": 2e6, "throughput (MOps/sec)": 2e6, "kOps/s": 2e3, "Mops": 2e6, "Gops/s": 2e9, "throughput (M req/s)": 2e6,
		"msgs/s": 2, "rps (thousands)": 2e3, "ops/s x1000": 2e3, "throughput (10^6 ops/s)": 2e6, "million ops/s": 2e6,
		"throughput (million req/s)": 2e6,
	} {
		if c, err := Scaling.Read([]string{"-"}, stdin("threads,"+header+"\n1,2\n")); err != nil || c.Values[0] != want {
			t.Errorf("%s: got %v, %v", header, c.Values, err)
		}
	}
}

// heyLog has each of some clients send 200 requests of 10 ms, one after the other.
func heyLog(clients int) string {
	text := "response-time,DNS+dialup,status-code,offset\n"
	for i := range 200 * clients {
		text += fmt.Sprintf("0.0100,0.0000,200,%.4f\n", float64(i/clients)/100+0.0001)
	}
	return text
}

func TestOnlyOverlapIsWarnedOf(t *testing.T) {
	for clients, want := range map[int]string{1: "", 5: "with at least 5 in flight"} {
		d, err := readDurations("-", stdin(heyLog(clients)))
		must(t, err)
		if warnings := strings.Join(d.Source.Warnings, ""); !strings.Contains(warnings, want) || (want == "") != (warnings == "") {
			t.Errorf("%d clients: %q", clients, warnings)
		}
		if text := said(d.Source); strings.Contains(text, "no request failed") || !strings.Contains(text, "no response") {
			t.Errorf("hey cannot show that no request failed: %s", text)
		}
	}
}

func TestSeveralFilesToOneFit(t *testing.T) {
	one, four := write(t, "1.csv", heyLog(1)), write(t, "4.csv", heyLog(4))
	d, err := ReadDurations([]string{one, four}, Options{})
	if err != nil || d.Measured != 1000 || len(d.Source.Warnings) != 1 || !strings.HasPrefix(d.Source.Warnings[0], four) {
		t.Errorf("%d durations, %q, %v", d.Measured, d.Source.Warnings, err)
	}
	c, err := Scaling.Read([]string{one, four}, Options{})
	if err != nil || math.Abs(c.At[1]-4) > 1e-9 || math.Abs(c.Values[1]-400) > 1e-9 || math.Abs(c.Values[0]-100) > 1e-9 {
		t.Errorf("throughput %v at %v, %v", c.Values, c.At, err)
	}
	_, err = ReadDurations([]string{one, one}, Options{})
	refused(t, err, "given twice")
	_, err = ReadDurations([]string{one, write(t, "bare.txt", "3\n1\n")}, Options{})
	refused(t, err, "gives its unit;")
}

// BenchmarkRows reads each format at two sizes. The time for a row should not grow.
func BenchmarkRows(b *testing.B) {
	for _, name := range []string{
		"ab", "Gatling 3.4", "k6", "vegeta", "JSON Lines", "nginx", "IIS", "JMeter", "Batsim", "date and time",
	} {
		lines := strings.SplitAfter(strings.TrimSpace(logs[name].text)+"\n", "\n")
		for _, rows := range []int{50_000, 500_000} {
			text := lines[0] + strings.Repeat(strings.Join(lines[1:], ""), rows/(len(lines)-2))
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				for b.Loop() {
					_, err := readDurations("-", stdin(text))
					must(b, err)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			})
		}
	}
}
