package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func stdin(text string) Options {
	return Options{Options: table.Options{Stdin: strings.NewReader(text)}}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func refused(t *testing.T, err error, says string) {
	t.Helper()
	if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want bad input that says %q", err, says)
	}
}

type job struct {
	Arrival, Duration, Need, Requested float64
	Line                               int
}

func (t *trace) source() table.Source { return t.Describe(t.Stamp, t.Duration) }

func drain(path string, options Options) (jobs []job, t *trace, err error) {
	if t, err = openTrace(path, options, false); err != nil {
		return nil, nil, err
	}
	for next := range t.all {
		jobs = append(jobs, job(next))
	}
	return jobs, t, t.Close()
}

func replayAll(t *testing.T, path string) ([]job, *trace) {
	t.Helper()
	jobs, trace, err := drain(path, Options{})
	must(t, err)
	if !slices.IsSortedFunc(jobs, func(a, b job) int { return cmp.Compare(a.Arrival, b.Arrival) }) {
		t.Errorf("%s: the jobs are out of order", path)
	}
	return jobs, trace
}

const swfTail = " -1 1 1 1 -1 -1 -1 -1 -1\n"

func TestSWF(t *testing.T) {
	jobs, trace := replayAll(t, write(t, "log.txt", "; MaxNodes: 4\n; MaxProcs: 16\n; Note: a \"quote; and, more\n"+
		"1 0 5 100 4 -1 -1 8 200"+swfTail+
		"2 10 5 0 4 -1 -1 4 200"+swfTail+
		"; a remark\n"+
		"3 10 5 7.125 -1 -1 -1 2 -1"+swfTail+
		"4 10 5 9 -1 -1 -1 -1 60"+swfTail+
		"5\t10\t5\t1\t1\t-1\t-1\t1\t60"+swfTail))
	want := []job{{0, 100, 4, 200, 4}, {10, 7.125, 2, 0, 7}, {10, 1, 1, 60, 9}}
	said := strings.Join(trace.source().Lines(), "\n")
	if !slices.Equal(jobs, want) || trace.Servers != 16 ||
		!strings.Contains(said, "1 row: no run time (line 5)") || !strings.Contains(said, "no number of processors (line 8)") {
		t.Errorf("%v on %v servers\n%s", jobs, trace.Servers, said)
	}
}

func TestJobTables(t *testing.T) {
	for text, want := range map[string][]job{
		"0,2\n1,3\n":                             {{0, 2, 1, 0, 1}, {1, 3, 1, 0, 2}},
		"0 2 4\n":                                {{0, 2, 4, 0, 1}},
		"need,id,Duration,ARRIVAL\n0.5,7,2,1\n":  {{1, 2, 0.5, 0, 2}},
		"arrival,duration\n5,1\n2,2\n5,3\n2,0\n": {{2, 2, 1, 0, 3}, {2, 0, 1, 0, 5}, {5, 1, 1, 0, 2}, {5, 3, 1, 0, 4}},
		"submit (min);run time (ms);cores;requested time " +
			"(h)\n1,5;250;2;\n2;500;1;1\n": {{90, 0.25, 2, 0, 2}, {120, 0.5, 1, 3600, 3}},
		"day,time,duration_s\nMon,23:59,1\n,23:59:30,1\nTue,00:01,1\n": {{86340, 1, 1, 0, 2}, {86370, 1, 1, 0, 3}, {86460, 1, 1, 0, 4}},
		"timestamp,duration_ms\n1700000000500,20\n1700000000000,10\n": {{0,
			0.01, 1, 0, 3}, {0.5, 0.02, 1, 0, 2}},
		"Submit|Elapsed|NCPUS|Timelimit\n2024-03-01T10:00:00|1-00:00:10|8|UNLIMITED\n2024-03-01T10:01:00|00:02:00|1|01:00:00\n": {{0,
			86410, 8, 0, 2}, {60, 120, 1, 3600, 3}},
	} {
		if jobs, _, err := drain("-", stdin(text)); err != nil || !slices.Equal(jobs, want) {
			t.Errorf("%q: got %v, %v; want %v", text, jobs, err, want)
		}
	}
	if _, trace, err := drain("-", stdin("arrival,duration,size\n0,1,4\n")); err != nil || len(trace.source().Notes) != 1 {
		t.Errorf("nothing is said of a missing need: %v", err)
	}
	for text, says := range map[string]string{
		"arrival,duration\n0,1\n1,-2\n":               ":3: the duration in column \"duration\" is -2",
		"arrival,duration (ms)\n1,1\n":                `only one of column "arrival" and column "duration (ms)" has a unit`,
		"time,duration_s\n59:59.5,1\n00:01.0,1\n":     ":3: \"00:01.0\" in column \"time\" has lost its hour",
		"day,time,duration_s\n1,09:00,1\n2,09:30,1\n": "is on another day than the row above",
		"time,duration,unit\n0,5,ms\n1,2,s\n":         "gives the rows different units",
		"timestamp\n2025-03-13 09:00:00\n":            "which column is the duration",
		"interarrival,duration\n1,1\n":                "which column is the arrival",
		"arrival,duration,need\n0,1,0\n":              "no row can be used: need of 0 (1)",
		"; MaxProcs: 4\n1 2 3\n":                      "has 18 fields, but these rows have 3",
		"1 0 5 1 4 -1 -1 8 2" + swfTail + "2 1 5 1":   ":2: this row",
	} {
		_, _, err := drain("-", stdin(text))
		refused(t, err, says)
	}
}

func TestDisorderAcrossTheBuffer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	var want []job
	for i := range 3*maxDisorder + 17 {
		arrival := (i + random.IntN(maxDisorder)) / 3
		fmt.Fprintf(&text, "%d,1\n", arrival)
		want = append(want, job{float64(arrival), 1, 1, 0, i + 1})
	}
	slices.SortStableFunc(want, func(a, b job) int { return cmp.Compare(a.Arrival, b.Arrival) })
	if jobs, _, err := drain("-", stdin(text.String())); err != nil || !slices.Equal(jobs, want) {
		t.Errorf("%d jobs that are not the stable sort of the file, %v", len(jobs), err)
	}
	_, _, err := drain("-", stdin(text.String()+"0,1\n"))
	refused(t, err, "sort the file by arrival")
}

// endless is a log that repeats its rows for ever, with all arrivals tied.
type endless struct {
	rows []byte
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.rows[e.at:])
	e.at = (e.at + n) % len(e.rows)
	return n, nil
}

var logRows = map[string]string{
	"swf": "   17  5000000  21600   3573   16     -1    -1   16   3600" + swfTail,
	"csv": "5000000.25,3573.5,16\n",
}

// skip passes over n jobs of an endless log.
func skip(t testing.TB, row string, n int) {
	trace, err := openTrace("-", Options{Options: table.Options{Stdin: &endless{rows: bytes.Repeat([]byte(row), 1000)}}}, false)
	must(t, err)
	for range trace.all {
		if n--; n <= 0 {
			break
		}
	}
	must(t, trace.Close())
}

// Only each block of the file is allocated.
func TestTraceAllocatesNothingForAJob(t *testing.T) {
	for name, row := range logRows {
		trace, err := openTrace("-", Options{Options: table.Options{Stdin: &endless{rows: bytes.Repeat([]byte(row), 1000)}}}, false)
		must(t, err)
		if allocations := testing.AllocsPerRun(1, trace.fill); allocations > maxDisorder/200 || trace.ready != maxDisorder {
			t.Errorf("%s: %v allocations for %d jobs", name, allocations, trace.ready)
		}
	}
}

func BenchmarkTrace(b *testing.B) {
	for name, row := range logRows {
		b.Run(name, func(b *testing.B) { skip(b, row, b.N) })
	}
}
