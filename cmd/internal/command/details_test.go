package command_test

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"
)

// rowsOf runs a command line, and returns the rows of its CSV by the names of their columns.
func rowsOf(t *testing.T, line string) (rows []map[string]string) {
	t.Helper()
	stdout, _ := sojourn(t, 0, strings.Fields(line+" --format csv")...)
	all := must(csv.NewReader(strings.NewReader(stdout)).ReadAll())
	for _, fields := range all[1:] {
		row := map[string]string{}
		for i, name := range all[0] {
			row[name] = fields[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func numberIn(row map[string]string, column string) float64 {
	return must(strconv.ParseFloat(row[column], 64))
}

// In M/M/1 at load 1/2, P(jobs = n) and P(jobs > n) are both 2^−(n+1), and the response
// time is exponential with mean 2.
func TestDistributionsOfMM1(t *testing.T) {
	rows := rowsOf(t, "check queue --arrival-rate 0.5 --service 1 --method exact --jobs 5000 --distribution jobs,response_time")
	covered := 0
	for _, row := range rows {
		want := math.Pow(2, -numberIn(row, "at")-1)
		if row["function"] == "quantile" {
			want = -2 * math.Log(1-numberIn(row, "at"))
		}
		if math.Abs(numberIn(row, "analytic")/want-1) > 1e-5 {
			t.Errorf("theory has %v, want %g", row, want)
		}
		if row["low"] == "" {
			continue
		}
		low, high := numberIn(row, "low"), numberIn(row, "high")
		if covered++; want < low-(high-low)/2 || want > high+(high-low)/2 {
			t.Errorf("the simulation has %v, want %g", row, want)
		}
	}
	if covered < 120 {
		t.Errorf("only %d rows have an interval", covered)
	}
}

func TestTheJobsOfEachKindOfQueueAgreeWithTheory(t *testing.T) {
	for _, flags := range []string{
		"det:1", "lognormal:1:scv=2 --discipline lcfs", "hyperexp:1:scv=3 --discipline ps --servers 2", "det:2 --servers 3 --limit 3",
	} {
		rows := rowsOf(t, "check queue --arrival-rate 0.6 --jobs 5000 --distribution jobs --method exact --service "+flags)
		for _, row := range rows[:4] {
			width := numberIn(row, "high") - numberIn(row, "low")
			if math.Abs(numberIn(row, "value")-numberIn(row, "analytic")) > width || width > 0.02 {
				t.Errorf("%s: %v", flags, row)
			}
		}
	}
}

func TestReplicationsAverageToTheEstimateAndSurviveShards(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "simulate queue --arrival-rate 0.5 --service 1 --jobs 200 --warmup 50 --replications 70 --controls off --metrics wait_time"
	rows, sum := rowsOf(t, line+" --by-replication"), 0.0
	for _, row := range rows {
		sum += numberIn(row, "value")
	}
	if want := numberIn(rowsOf(t, line)[0], "value"); len(rows) != 70 || rows[69]["replication"] != "70" || math.Abs(sum/70-want) > 1e-12 {
		t.Errorf("%d rows have the mean %g, not %g", len(rows), sum/70, want)
	}
	says(t, 0, line+" --by-replication --distribution jobs --distribution wait_time --save s.yaml --dry-run")
	for _, run := range []string{
		"run s.yaml --out whole", "run s.yaml --out parts --shard 1/2", "run s.yaml --out parts --shard 2/2", "merge parts",
	} {
		says(t, 0, run)
	}
	sameResults(t, "whole", "parts")
	holds(t, read("parts", "details.csv"), ",wait_time,70,", ",jobs,,exactly,0,", ",wait_time,,quantile,0.5,")
	holds(t, read("parts", "results.csv"), "metric,value,low,high")
}

func TestWhatHasNoDistributionSaysSo(t *testing.T) {
	const line = " queue --arrival-rate 0.5 --service 1 --jobs 100 --format csv --distribution "
	says(t, 2, "simulate"+line+"throughput", "is a rate")
	says(t, 2, "simulate"+line+"wait_time_p99", "give wait_time")
	says(t, 3, "simulate"+line+"utilization", "no distribution of utilization")
	says(t, 3, "solve"+line+"queue_length", "no method here gives it")
	says(t, 2, "optimize"+line+"jobs --over servers=1,2 --minimize servers", "simulate the best")
}
