package input

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const jmeterHeader = "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,Latency\n"

const (
	jmeterRows = "1700000000000,120,login,200,OK,users 1-1,text,true,100\n" +
		"1700000000200,\"1,080\",search,200,OK,users 1-1,text,TRUE,70\n" +
		"1700000000300,3,search,500,Error,users 1-2,text,false,3\n"
	jmeterParent = "1700000000000,1200,visit,200,\"Number of samples in transaction : 2, number of failing samples : " +
		"0\",users 1-1,,true,0\n"
)

func readDurations(path string, options Options) (Data, error) {
	return ReadDurations([]string{path}, options)
}

func TestDurations(t *testing.T) {
	for _, c := range []struct {
		text    string
		want    []float64
		seconds bool
		says    string
	}{
		{"3\n1.5\n", []float64{3, 1.5}, false, "used 2 of 2 rows: duration from column 1"},
		{"latency (ms)\n12,5\n250\n", []float64{0.0125, 0.25}, true, "with decimal commas"},
		{"12,5\n0,05\n", []float64{12.5, 0.05}, false, "with decimal commas"},
		{"cpu_time_ms\n5\n", []float64{0.005}, true, "(in ms)"},
		{"850us\n1.5 ms\n1m30s\n", []float64{0.00085, 0.0015, 90}, true, "its cells' own units"},
		{",0\n0,2.5\n1,3.5\n", nil, false, ""},
		{"id,time,status,latency_ms\n1,5,200,7\n2,6,200,N/A\n", []float64{0.007}, true, "1 row: missing value (line 3)"},
		{jmeterHeader + jmeterRows + jmeterParent, []float64{0.12, 1.08}, true,
			"1 row: transaction parent, the sum of other requests (line 5)"},
		{jmeterHeader + jmeterRows, []float64{0.12, 1.08}, true, "1 row: failed request (line 4)"},
		{jmeterRows, []float64{0.12, 1.08}, true, "(JMeter)"},
		{jmeterHeader + jmeterParent, []float64{1.2}, true, "whole transactions"},
		{"metric_name,timestamp,metric_value,expected_response,status\nhttp_reqs,1700000000,1.000000,true,200\n" +
			"http_req_duration,1700000000,250.000000,true,404\nhttp_req_duration,1700000000,0.000000,false,0\n",
			[]float64{0.25}, true, "(k6)"},
		{"response-time,DNS+dialup,status-code,offset\n0.0156,0.001,200,0.1\n0.5,0.001,503,0.2\n", []float64{0.0156}, true, "(hey)"},
		{"1700000000000000000,200,2500000,0,5,,aGk=,,0\n1700000000100000000,0,9,0,0,refused,,,1\n", []float64{0.0025}, true, "(vegeta)"},
	} {
		d, err := readDurations("-", stdin(c.text))
		if c.want == nil {
			refused(t, err, "cannot tell which column is the duration")
		} else if err != nil || !slices.Equal(d.Values, c.want) || d.Seconds != c.seconds ||
			!strings.Contains(strings.Join(d.Source.Lines(), "\n"), c.says) {
			t.Errorf("%q: got %+v, %v; want %v and %q", c.text, d, err, c.want, c.says)
		}
	}
}

func TestDurationsRefused(t *testing.T) {
	for text, says := range map[string]string{
		"1\n-2\n":         ":2: the duration in column 1 is -2",
		"inf\n1\n":        `:1: "inf"`,
		"about 1.5\n1\n":  `:1: "about 1.5"`,
		"<1\n1\n":         `:1: "<1"`,
		"0\n0\n":          "every duration is 0",
		"12,5\n13,25\n":   "--decimal comma",
		"throughput\n5\n": "which column is the duration",
		jmeterHeader + "1700000000300,3,a,500,Error,u,text,false,3\n": "pass --keep-failed",
		history(nil): "Locust writes summaries",
	} {
		_, err := readDurations("-", stdin(text))
		refused(t, err, says)
	}
}

func TestCurves(t *testing.T) {
	const text = "Threads,Avg Latency (ms),p99 latency (ms),Throughput,Errors/s,batch size\n0,0,0,0,0,0\n2,5,9,400,1,8\n"
	for _, c := range []struct {
		read func([]string, Options) (Data, error)
		text string
		x, y float64
	}{
		{Scaling.Read, text, 2, 400},
		{Latency.Read, text, 400, 0.005},
		{Latency.Read, "latency_us,req/min\n500,120\n", 2, 0.0005},
		{Latency.Read, "load,latency\n0.5,2\n", 0.5, 2},
		{Batches.Read, "time/ms,k\n5,8\n", 8, 0.005},
		{Scaling.Read, "User Count,Name,Requests/s,Failures/s\n2,/,1,0\n2,Aggregated,7,0\n", 2, 7},
		{Scaling.Read, "x,y\n2,7\n", 2, 7},
		{Scaling.Read, "X,N\n7,2\n", 2, 7},
		{Latency.Read, "rps,latency_min,latency_ms_mean,latency_max\n2,1,5,9\n", 2, 0.005},
		{Scaling.Read, "Benutzer;Durchsatz\n2;1.234,5\n", 2, 1234.5},
	} {
		got, err := c.read([]string{"-"}, stdin(c.text))
		if err != nil || !slices.Equal(got.At, []float64{c.x}) || !slices.Equal(got.Values, []float64{c.y}) {
			t.Errorf("%q: got %v against %v, %v; want %v against %v", c.text, got.Values, got.At, err, c.y, c.x)
		}
	}
	_, err := Scaling.Read([]string{"-"}, stdin("users,latency\n1,2\n"))
	refused(t, err, "which column is the throughput")
	_, err = Scaling.Read([]string{"-"}, stdin("1.2k,1\n"))
	refused(t, err, `"1.2k" in column 1 is not a number`)
	if swapped, err := Scaling.Read([]string{"-"}, stdin("64.9,1\n")); err != nil || len(swapped.Source.Warnings) != 1 {
		t.Errorf("columns the other way round give %+v, %v", swapped, err)
	}
	_, err = Latency.Read([]string{"-"}, stdin("rps,latency\n100,2\n"))
	refused(t, err, `column "latency" has none`)
	_, err = Scaling.Read([]string{"-"}, stdin(jmeterHeader+jmeterRows))
	refused(t, err, "a row for each request")
}

// history writes Locust's history of 30 s at each user count. Each user makes two
// requests a second, one in ten fails, and latency in ms equals the user count.
func history(steps []int) string {
	text := "Timestamp,User Count,Type,Name,Requests/s,Failures/s,50%,Total Request Count,Total Failure Count,Total Average " +
		"Response Time\n" +
		"1700000000,0,,Aggregated,0.000000,0.000000,N/A,0,0,0.0\n"
	now, requests, busy := 1700000000, 0, 0
	for _, users := range steps {
		for range 30 {
			now, requests, busy = now+1, requests+2*users, busy+2*users*users
			text += fmt.Sprintf("%d,%d,GET,/,1.0,0.0,5,1,0,1.0\n", now, users)
			text += fmt.Sprintf("%d,%d,,Aggregated,1.0,0.0,5,%d,%d,%v\n",
				now, users, requests, requests/10, float64(busy)/float64(requests))
		}
	}
	return text
}

func TestLocustUsesDifferencesOfTotals(t *testing.T) {
	text := history([]int{5, 10, 20, 40})
	scaling, err := Scaling.Read([]string{"-"}, stdin(text))
	must(t, err)
	if !slices.Equal(scaling.At, []float64{5, 10, 20, 40}) || !slices.Equal(scaling.Values, []float64{9, 18, 36, 72}) {
		t.Errorf("throughput %v at %v users", scaling.Values, scaling.At)
	}
	options := stdin(text)
	options.KeepFailed = true
	latency, err := Latency.Read([]string{"-"}, options)
	must(t, err)
	for i, users := range scaling.At {
		if latency.At[i] != 2*users || math.Abs(latency.Values[i]-users/1000) > 1e-12 {
			t.Errorf("latency %v at throughput %v for %v users", latency.Values[i], latency.At[i], users)
		}
	}
	inMilliseconds, err := Scaling.Read([]string{"-"}, stdin(regexp.MustCompile(`(?m)^\d{10}`).ReplaceAllString(text, "${0}000")))
	if err != nil || !slices.Equal(inMilliseconds.Values, scaling.Values) {
		t.Errorf("timestamps in milliseconds give %v, %v", inMilliseconds.Values, err)
	}
	ramp, err := Scaling.Read([]string{"-"}, stdin(history([]int{5, 10})))
	must(t, err)
	if !strings.Contains(ramp.Source.Warnings[0], "holds 2 steady loads") {
		t.Errorf("warnings %q", ramp.Source.Warnings)
	}
}

// FuzzReaders holds every reader to its promises: no panic, only finite numbers
// that are not negative, jobs in order, and every row used or accounted for.
func FuzzReaders(f *testing.F) {
	for _, seed := range []string{
		"1\n2.5\n", "users;rps\n1;2,5\n", jmeterHeader + jmeterRows + jmeterParent, history([]int{1})[:600],
		"; MaxProcs: 4\n" + logRows["swf"], "arrival,duration,need\n2,1,1\n1,1,2\n",
		"1700000000000000000,200,2500000,0,5,,aGk=,,0\n", "metric_name,metric_value\nhttp_req_duration,1\n",
	} {
		f.Add(seed)
	}
	for _, log := range logs {
		f.Add(log.text)
	}
	for _, c := range grouped {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		check := func(values ...float64) {
			for _, x := range values {
				if !(x >= 0) || math.IsInf(x, 0) {
					t.Fatalf("read %v", x)
				}
			}
		}
		if d, err := readDurations("-", stdin(text)); err == nil {
			check(d.Values...)
			if isGrouped := len(d.Source.Uses) > 1; !isGrouped && d.Source.Used != len(d.Values) {
				t.Fatalf("%d durations, but %q", len(d.Values), d.Source.Lines())
			}
		}
		for _, read := range []func([]string, Options) (Data, error){Scaling.Read, Latency.Read, Batches.Read} {
			if c, err := read([]string{"-"}, stdin(text)); err == nil {
				if check(slices.Concat(c.At, c.Values)...); c.Source.Format == "table" && c.Source.Used != len(c.At) {
					t.Fatalf("%d points, but %q", len(c.At), c.Source.Lines())
				}
			}
		}
		if jobs, trace, err := drain("-", stdin(text)); err == nil {
			for i, job := range jobs {
				check(math.Abs(job.Arrival), job.Duration, job.Need, job.Requested, job.Arrival-jobs[max(0, i-1)].Arrival)
			}
			if trace.source().Used != len(jobs) {
				t.Fatalf("%d jobs, but %q", len(jobs), trace.source().Lines())
			}
		}
	})
}

func TestAHeadersUnitKeepsItsPrefix(t *testing.T) {
	for header, want := range map[string]float64{
		"durationMilliSeconds": 5e-3, "Duration (Micro Seconds)": 5e-6, "durationNanoSec": 5e-9, "Duration uS": 5e-6, "latency nS": 5e-9,
		"latency_milli_sec_total": 5e-3, "time_n_seconds": 5, "node_2_ms": 5e-3, "duration (1 s)": 5,
	} {
		if d, err := readDurations("-", stdin(header+"\n5\n")); err != nil || !d.Seconds || d.Values[0] != want {
			t.Errorf("%s: got %v, %v; want %g", header, d.Values, err, want)
		}
	}
	for header, want := range map[string]float64{
		"kTPS": 5e3, "throughput_k_rps": 5e3, "kilo_requests_per_sec": 5e3, "Mega Ops/s": 5e6, "throughput (1/min)": 5.0 / 60,
		"thousands of requests per second": 5e3, "throughput (x1000 req/s)": 5e3, "req_per_10s": 0.5,
	} {
		if d, err := Scaling.Read([]string{"-"}, stdin("users,"+header+"\n1,5\n")); err != nil || d.Values[0] != want {
			t.Errorf("%s: got %v, %v; want %g", header, d.Values, err, want)
		}
	}
}

func TestAFactorInAHeadersUnitIsRefused(t *testing.T) {
	for _, unit := range []string{"(100 ns)", "(1/100 s)", "[0.1 s]", "(x1000 ms)", "(1e-3 s)", "in 100 ms", "(tenths of seconds)"} {
		_, err := readDurations("-", stdin("duration "+unit+"\n5\n"))
		refused(t, err, "has a factor in its unit")
	}
	for _, header := range []string{"throughput (100 req/s)", "throughput (1000/s)", "throughput (1000s req/s)", "node_m_rps"} {
		_, err := Scaling.Read([]string{"-"}, stdin("users,"+header+"\n1,5\n"))
		refused(t, err, "has a factor in its unit")
	}
	if d, err := readDurations("-", flagged(t, "duration (100 ns)\n5\n", "--columns", "1:100ns")); err != nil || d.Values[0] != 5e-7 {
		t.Errorf("got %v, %v", d.Values, err)
	}
}

func TestDurationsAmongDates(t *testing.T) {
	for _, text := range []string{
		"start,end\n20250330015900,20250330020100\n", "duration\n0 days 00:02:00.000000\n", "2025-03-30 01:59:00 00:02:00\n",
	} {
		if d, err := readDurations("-", stdin(text)); err != nil || !d.Seconds || d.Values[0] != 120 {
			t.Errorf("%q: got %v, %v", text, d.Values, err)
		}
	}
	// Dates that cannot be read must not leave a time of day to be taken for the duration.
	for _, row := range []string{"3/1/24 9:00:00,3/1/24 9:02:00", "2025-03-30 01:57:00 CET,2025-03-30 01:59:00 CET"} {
		_, err := readDurations("-", stdin("start,end\n"+row+"\n"))
		refused(t, err, "cannot tell which column")
	}
}
