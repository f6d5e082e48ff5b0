package input

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// publicFile returns the path of a file of public measurements, which are not
// part of the project.
func publicFile(t *testing.T, name string) string {
	t.Helper()
	folder := os.Getenv("SOJOURN_TEST_DATA")
	if folder == "" {
		t.Skip("SOJOURN_TEST_DATA is not set")
	}
	return filepath.Join(folder, name)
}

func TestPublicLoadTests(t *testing.T) {
	for _, c := range []struct {
		file, format     string
		requests, failed int
		first            float64 // the first that succeeded
	}{
		{"hey.csv", "hey", 10000, 0, 0.0156},
		{"jmeter_concurrent.jtl", "JMeter", 599, 63, 1.514},
		{"jmeter_multiline.jtl", "JMeter", 2, 1, 1.898},
		{"k6.csv", "k6", 4, 2, 0.245591442},
		{"vegeta.csv", "vegeta", 4, 0, 0.016092566},
	} {
		path := publicFile(t, "loadtest/"+c.file)
		good, err := readDurations(path, Options{})
		must(t, err)
		all, err := readDurations(path, Options{KeepFailed: true})
		must(t, err)
		if good.Source.Format != c.format || !good.Seconds || len(all.Values) != c.requests ||
			len(good.Values) != c.requests-c.failed || math.Abs(good.Values[0]/c.first-1) > 1e-15 {
			t.Errorf("%s: %d of %d durations, the first %v: %q",
				c.file, len(good.Values), len(all.Values), good.Values[0], good.Source.Lines())
		}
	}
}

func TestPublicScaling(t *testing.T) {
	for file, points := range map[string]int{"usl/specsdm91.csv": 7, "usl/raytracer.csv": 11, "loadtest/locust_stats_history.csv": 4} {
		c, err := Scaling.Read([]string{publicFile(t, file)}, Options{})
		must(t, err)
		if len(c.At) != points {
			t.Errorf("%s: %v against %v, want %d points", file, c.Values, c.At, points)
		}
	}
	// Locust's own moving average settles between 38 and 42 a second at 50 users.
	c, err := Scaling.Read([]string{publicFile(t, "loadtest/locust_stats_history.csv")}, Options{KeepFailed: true})
	must(t, err)
	for i, users := range c.At {
		if users == 50 && (c.Values[i] < 37 || c.Values[i] > 42) || slices.Max(c.At) != 50 {
			t.Errorf("throughput %v at %v users", c.Values[i], users)
		}
	}
}

func TestPublicTraces(t *testing.T) {
	jobs, trace := replayAll(t, publicFile(t, "swf/KTH-SP2-1996.swf.gz"))
	s := trace.source()
	if s.Rows != 28489 || len(jobs) != 28481 || s.Used != len(jobs) || trace.Servers != 100 || !trace.seconds() ||
		jobs[0] != (job{0, 97225, 56, 210000, 20}) {
		t.Errorf("%d jobs on %v servers, the first %v: %q", len(jobs), trace.Servers, jobs[0], s.Lines())
	}
	for file, want := range map[string]int{"jmeter_concurrent.jtl": 536, "hey.csv": 10000, "vegeta.csv": 4} {
		jobs, trace := replayAll(t, publicFile(t, "loadtest/"+file))
		if last := jobs[len(jobs)-1]; len(jobs) != want || !trace.seconds() || last.Arrival > 600 {
			t.Errorf("%s: %d jobs, the last %v", file, len(jobs), last)
		}
	}
}
