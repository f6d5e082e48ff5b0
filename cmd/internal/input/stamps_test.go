package input

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// meanWait is that of one server in order of arrival, by Lindley's recursion.
func meanWait(jobs []job) (mean float64) {
	free := 0.0
	for _, job := range jobs {
		start := max(free, job.Arrival)
		mean += (start - job.Arrival) / float64(len(jobs))
		free = start + job.Duration
	}
	return mean
}

func TestWholeSecondsMakeNoBursts(t *testing.T) {
	const rate, service = 50, 0.01
	random := stream.New(1, 0, "test")
	var log strings.Builder
	log.WriteString("timestamp,service (s)\n")
	for at := 0.0; at < 600; at += random.Exponential() / rate {
		fmt.Fprintf(&log, "%d,%v\n", 1740992400+int(at), service)
	}
	const want = rate * service * service / (2 * (1 - rate*service)) // M/D/1
	jobs, trace, err := drain("-", stdin(log.String()))
	must(t, err)
	if got := meanWait(jobs); math.Abs(got/want-1) > 0.1 || !strings.Contains(said(trace.source()), "spread") {
		t.Errorf("a mean wait of %v, want %v: %s", got, want, said(trace.source()))
	}
	options := stdin(log.String())
	options.KeepTies = true
	if jobs, _, err = drain("-", options); err != nil || meanWait(jobs) < 30*want {
		t.Errorf("with the ties kept, a mean wait of %v, %v", meanWait(jobs), err)
	}
}

func TestTiesThatAreMeantStay(t *testing.T) {
	for _, text := range []string{
		"arrival,duration\n0s,100ms\n0s,100ms\n1s,100ms\n",
		"arrival,duration\n2025-03-03 09:00:00,1h\n2025-03-03 09:00:00,2h\n2025-03-03 09:00:01,1h\n",
	} {
		if jobs, _, err := drain("-", stdin(text)); err != nil || jobs[1].Arrival != 0 || jobs[2].Arrival != 1 {
			t.Errorf("%q: got %v, %v", text, jobs, err)
		}
	}
}

func TestFindTick(t *testing.T) {
	for want, stamps := range map[float64][]float64{
		60: {30, 90, 210, 270, 450}, 1: {0, 60, 60, 120}, 0.001: {1740992400.001, 1740992400.25}, 0: {0.123456, 1},
	} {
		if got, _ := (timing{stamps: stamps}).tick(); got != want {
			t.Errorf("%v: got %v, want %v", stamps, got, want)
		}
	}
}

func TestArrivalsNeedNoDurations(t *testing.T) {
	path := write(t, "access.log", `::1 - - [03/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" 200 5
::1 - - [03/Mar/2025:09:00:07 +0000] "GET / HTTP/1.1" 500 5`)
	whole, err := openLog(path, Options{})
	must(t, err)
	refused(t, whole.NoDurations, "no durations")
	only, err := whole.Arrivals()
	must(t, err)
	for range 2 {
		var arrivals []float64
		for job, err := range only.Jobs {
			must(t, err)
			arrivals = append(arrivals, job.Arrival)
		}
		if !slices.Equal(arrivals, []float64{0, 7}) || !only.Seconds {
			t.Errorf("the arrivals are %v", arrivals)
		}
	}
}

func TestStampsAsPeopleWriteThem(t *testing.T) {
	for text, gap := range map[string]float64{
		"arrival,duration\n0955,1s\n1005,1s":                         600,
		"arrival,duration\n235950,1s\n000010,1s":                     20,
		"arrival,duration\n20250131,1s\n20250201,1s":                 86400,
		"arrival,duration\n2025013123,1s\n2025020100,1s":             3600,
		"arrival,duration\n202503010955,1s\n202503011005,1s":         600,
		"arrival,duration\n20250301095959.5,1s\n20250301100001,1s":   1.5,
		"arrival,duration\n1740992400,1s\n1740992500,1s":             100,
		"date,time,duration\n2025-01-31,2359,1s\n2025-02-02,0000,1s": 86460,
		"start,end\n0955,0958\n1005,1010":                            600,
		"arrival (mm:ss),duration\n00:50,1s\n01:10,1s":               20,
		"minute,duration\n00:50,1s\n01:10,1s":                        1200,
		"minute_of_day,duration\n500,1s\n520,1s":                     1200,
		"arrival_millisec,duration\n0,1s\n500,1s":                    0.5,
		"arrival (s),duration\n0955,1s\n1005,1s":                     50,
		"arrival,duration\n955,1\n975,1\n1105,1":                     20,
		"arrival,duration\n0,1\n15,1\n120,1":                         15,
		"arrival,duration\n6.5,1\n7.25,1":                            0.75,
		"arrival,duration\n6.5,1\n7.5,1\n8.1,1":                      1,
		"arrival,duration\n9.50,1\n10.00,1\n10.61,1":                 0.5,
		"day,arrival,duration\n2,1575,1\n1,10,1\n1,50,1\n2,1450,1":   40,
		"day,arrival,duration\nMon,1,1\nMon,2,1\nTue,2,1\nMon,9,1":   1,
		"start,end\n22:00,06:00\n23:00,00:30":                        3600,
	} {
		if jobs, _, err := drain("-", stdin(text)); err != nil || jobs[1].Arrival-jobs[0].Arrival != gap {
			t.Errorf("%q: got %v, %v; want a gap of %v", text, jobs, err, gap)
		}
	}
	const byDay = "day,arrival,duration\n1,10,1\n1,50,1\n2,5,1\n2,40,1"
	const unpadded = "arrival,duration\n930,5\n955,20\n1005,7"
	for text, says := range map[string]string{
		unpadded:                           "may hold times of day",
		"arrival,duration\n0955,5\n1005,7": "has a unit",
		"arrival,duration\n202503010955,5\n202503011005,7":                      "has a unit",
		"start,end\n11:58,12:03\n12:56,1:02":                                    `:3: "1:02" in column "end" is before`,
		"arrival,duration (hh:mm:ss)\n09:00,01:30":                              "is ambiguous",
		"time between arrivals,service\n3,2\n1,4":                               "cannot tell which column is the arrival",
		"arrival,duration\n9.30,5\n9.45,20\n10.05,7":                            "9.30 for 09:30",
		"start;end\n9,30;9,50\n9,55;10,10":                                      "9.30 for 09:30",
		byDay:                                                                   `:5: "40" in column "arrival" is among the times`,
		"date,arrival,duration\n2025-03-01,0,1\n2025-03-01,9,1\n2025-03-02,4,1": "start again with each value",
		"3\n1\n4\n1\n5\n9\n2\n6":                                                "as gaps or durations do",
		"IAT,service\n3,2\n1,4":                                                 "cannot tell which column is the arrival",
	} {
		_, _, err := drain("-", stdin(text))
		refused(t, err, says)
	}
	joined := with(byDay, "day:d+arrival:min", "duration:min")
	if jobs, _, err := drain("-", joined); err != nil || jobs[2].Arrival-jobs[0].Arrival != 1435*60 {
		t.Errorf("added to their days, the times give %v, %v", jobs, err)
	}
	for _, options := range []Options{stdin("1\n3\n2\n5\n7\n6\n9\n11\n10\n13\n15\n14\n17\n19\n18\n21"), with("3\n1\n4\n1\n5\n9\n2", "1")} {
		_, err := openTrace("-", options, true)
		must(t, err)
	}
	_, err := readDurations("-", stdin("start,end\n9.30,9.50\n9.55,10.10"))
	refused(t, err, "9.30 for 09:30")
	if jobs, _, err := drain("-", with(unpadded, "arrival", "duration")); err != nil || jobs[2].Arrival != 1005 {
		t.Errorf("named in --columns, plain numbers give %v, %v", jobs, err)
	}
}
