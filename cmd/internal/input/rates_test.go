package input

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/schedule"
)

func matrix(series string) string {
	return `{"status":"success","data":{"resultType":"matrix",` + "\n" + `"result":[` + series + `]}}`
}

// schedules holds times and rates in turn, by the text that gives them.
var schedules = map[string][]float64{
	"time,rate\n0,2\n60,5\n": {0, 2, 60, 5},
	"0,2\n60,5\n":            {0, 2, 60, 5},
	"time (min);arrivals per hour\n1;18000\n0;7200\n":           {0, 2, 60, 5},
	"hour,calls\n0,7200\n1,3600\n":                              {0, 2, 3600, 1, 7200, 0},
	"start,calls,aht_seconds\n23:30,3600,240\n00:00,1800,240\n": {0, 2, 1800, 1, 3600, 0},
	"from,to,count\n09:00,09:01,120\n09:02,09:04,120\n":         {0, 2, 60, 0, 120, 1, 240, 0},
	"Date,Interval,Calls offered\n2025-03-03,09:00,3600\n2025-03-03,10:00,7200\n2025-03-03,11:00,3600\n2025-03-04,09:00,3600\n": {
		0, 1, 3600, 2, 7200, 1, 10800, 0, 86400, 1, 90000, 0,
	},
	"\"Time\",\"sum(rate(http_request_duration_seconds_count{job=\"\"a\"\"}[5m]))\"\n1740992400000,2\n1740992460000,5\n": {0, 2, 60, 5},
	"Time,sum(increase(requests_total[1m]))\n2025-03-03 09:00:00,120\n2025-03-03 09:00:15,300\n":                         {0, 2, 15, 5},
	"sep=,\nTime,api\n2025-03-03 09:00:00,950 req/s\n2025-03-03 09:01:00,1.2K req/s\n": {0,
		950, 60, 1200},
	"Time,http_requests_total\n1740992400,100\n1740992460,220\n1740992520,520\n": {0, 2, 60, 5, 120, 0},
	matrix(`{"metric":{"code":"200"},"values":[[1740992400,"1.5"],[1740992460,"5"]]},` +
		`{"metric":{"code":"500"},"values":[[1740992400,"0.5"],[1740992460,"NaN"]]}`): {0, 2, 60, 5},
	matrix(`{"metric":{"__name__":"requests_total"},"values":[[1740992400,"900"],[1740992460,"1020"],[1740992520,"300"]]}`): {0,
		2, 60, 5, 120, 0},
	matrix(`{"metric":{"le":"1"},"values":[[1740992400,"1"]]},{"metric":{"le":"+Inf"},"values":[[1740992400,"2"]]}`): {0, 2},
	matrix(`{"values":[[1740992400,"1"],[1740992415,"1"]]},{"values":[[1740992405,"1"],[1740992420,"3"]]}`):          {0, 1, 5, 2, 15, 2, 20, 4, 30, 3},
	`[{"metric":{},"values":[[1740992400,"1.5"],[1740992415,"2"],[1740992490,"3"]]}]`:                                {0, 1.5, 15, 2, 30, 0, 90, 3},
	"Time,web\n2025-03-03 09:00:00,1.20 K\n2025-03-03 09:00:15,\n2025-03-03 09:00:30,950\n":                          {0, 1200, 15, 0, 30, 950},
	"Time,\"sum by (job) (increase(a_total{b=\"\"c\"\"}[1m0s]))\"\n1740992400,120\n":                                 {0, 2},
	"Interval,Calls\n08:00 - 08:30,3600\n23:00-00:00,3600\n":                                                         {0, 2, 1800, 0, 54000, 1, 57600, 0},
	"start,calls\n08:00,\n08:30,3600\n":                                                                              {0, 0, 1800, 2, 3600, 0},
	"start (d),calls\n45761.25,43200\n45761.5,21600\n":                                                               {0, 2, 21600, 1, 43200, 0},
	"time,calls_per_15min\n09:00,900\n10:00,1800\n":                                                                  {0, 1, 3600, 2},
	"time,calls per 15 min\n09:00,900\n09:15,1800\n":                                                                 {0, 1, 900, 2, 1800, 0},
	"slot,calls/15min\n0,9\n1,18\n":                                                                                  {0, 9, 1, 18, 2, 0},
	"Timestamp,User Count,Name,Requests/s,Total Request Count\n1740992400,1,Aggregated,0,0\n1740992401,1,/,1,3\n1740992401,1,Aggregated,1,9\n": {
		0, 9, 1, 0,
	},

	"time,calls\n0930,1800\n1000,3600\n":                                       {0, 1, 1800, 2, 3600, 0},
	"time,calls\n23:00,3600\n24:00,7200\n01:00,3600\n":                         {0, 1, 3600, 2, 7200, 1, 10800, 0},
	"time (m:ss),rps\n00:00,1\n00:30,2\n":                                      {0, 1, 30, 2},
	"time,calls\n08:00-08:29,1800\n08:30-08:59,3600\n":                         {0, 1, 1800, 2, 3600, 0},
	"from,to,calls\n08:00,08:14:59,900\n":                                      {0, 1, 900, 0},
	"time,calls\n07:56-08:00,240\n08:00-08:04,480\n":                           {0, 1, 240, 2, 480, 0},
	"time,calls\n10:00-02:00,57600\n":                                          {0, 1, 57600, 0},
	"time,calls\n12:30 PM-1:00 PM,1800\n":                                      {0, 1, 1800, 0},
	"hour,calls\n9.00,1800\n9.50,3600\n":                                       {32400, 1, 34200, 2, 36000, 0},
	"time,calls (1000s)\n09:00,1.8\n09:30,3.6\n":                               {0, 1, 1800, 2, 3600, 0},
	"time,calls ('000)\n09:00,9\n09:30,18\n":                                   {0, 5, 1800, 10, 3600, 0},
	"time,calls (1800s)\n09:00,1800\n09:30,3600\n":                             {0, 1, 1800, 2, 3600, 0},
	"time,calls_total\n08:00,0\n08:05,300\n08:10,600\n08:15,900\n08:19,1380\n": {0, 1, 300, 1, 600, 1, 900, 2, 1140, 0},
	"half hour,calls\n09:00,1800\n09:30,3600\n":                                {0, 1, 1800, 2, 3600, 0},
	"Hour of day,calls\n0,3600\n1,7200\n":                                      {0, 1, 3600, 2, 7200, 0},
	"hour,calls\n2,3600\n1,7200\n0,3600\n":                                     {0, 1, 3600, 2, 7200, 1, 10800, 0},
	"date,hour,calls\n2025-03-03,23,3600\n2025-03-04,0,7200\n":                 {0, 1, 3600, 2, 7200, 0},

	"date,hour,calls\n2025-03-03,2025-03-03 23,3600\n2025-03-04,2025-03-04 00,7200\n": {0, 1, 3600, 2, 7200, 0},
}

// chart writes Grafana's export of one series, with a sample each 10 s.
func chart(name string, values ...int) string {
	text := "Time," + name + "\n"
	for i, value := range values {
		text += fmt.Sprintf("%d,%d\n", 1740992400+10*i, value)
	}
	return text
}

func TestWhatMayMeanTwoThingsNeedsAFlag(t *testing.T) {
	for _, text := range []string{
		chart("Requests", 20, 50, 30), chart("web", 20, 50, 90, 95, 99, 7, 30), chart("sum(rate(a_total[2m])) * 60", 20, 50),
		chart("60 * sum(rate(a_total[2m]))", 20, 50), chart("sum(rate(a_bucket[2m]))", 20, 50), chart("increase(a[$__interval])", 20, 50),
		matrix(`{"metric":{"__name__":"busy"},"values":[[1740992400,"20"],[1740992410,"50"]]}`),
		matrix(`{"values":[[10,"20"],[20,"50"],[30,"60"],[40,"70"],[50,"71"],[60,"99"]]}`),
	} {
		_, err := readRates("-", stdin(text))
		refused(t, err, ":total for a counter")
		for suffix, want := range map[string]float64{"/s": 20, "count": 2, "total": 3} {
			if rates, err := readRates("-", with(text, "1", "2:"+suffix)); err != nil || rates.Points[0].Value != want {
				t.Errorf("%q as %s: got %v, %v", text, suffix, rates.Points, err)
			}
		}
	}
	rates, err := readRates("-", with("Time,200,500\n2025-03-03 09:00:00,3 req/s,\n2025-03-03 09:00:15,,2 req/s\n", "Time", "200+500"))
	if err != nil || !slices.Equal(rates.Points, []schedule.Point{{Value: 3}, {Time: 15, Value: 2}}) {
		t.Errorf("series with blanks add up to %v, %v", rates.Points, err)
	}
}

func TestSchedules(t *testing.T) {
	for text, want := range schedules {
		rates, err := readRates("-", stdin(text))
		var got []float64
		for _, p := range rates.Points {
			got = append(got, p.Time, p.Value)
		}
		if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, says := range map[string]string{
		"hour,value\n0,5\n1,7\n":                               "may be a rate or a count",
		"time,rps\n0,5\n1,7\n":                                 "has a unit but",
		"time,rate\n0,5\n0,7\n":                                "the same time as line 2",
		"time,calls\n09:00,5\n":                                "how long its interval is",
		"start,calls\n45761.25,5\n45761.5,7\n":                 "day numbers",
		"Date,Time,calls\n2025-03-03,09:00,5\n,09:30,7\n":      ":3: this row has a value but no time",
		"hour,calls\n22,5\n23,7\n0,6\n1,4\n":                   ":4: the times start again",
		"hour,calls\n11,5\n12,7\n1,6\n":                        ":4: the times start again",
		"hour,calls\n900,5\n1000,7\n":                          "may hold times of day",
		"hour,calls\n9,5\n9.3,7\n10,5\n10.3,4\n11,3\n11.3,2\n": "9.30 for 09:30",
		"time,calls\n12:00-12:30,5\n12:30-1:00,7\n":            `:3: "12:30-1:00" in column "time" ends before it starts`,
		"time,calls\n12:30-01:00,7\n":                          "on a clock of 12 hours",
		"time,calls\n9:00-5:00,7\n":                            "on a clock of 12 hours",
		"time,calls (k)\n09:00,5\n09:30,7\n":                   "may have a factor",
		"time,calls (x100)\n09:00,5\n09:30,7\n":                "may have a factor",
		"half_hour,calls\n1,5\n2,7\n":                          "has a factor in its unit",
		"time,rate\n09:00,950 p/s\n10:00,1.2 kp/s\n":           "mixes units",
		"time,rate\n09:00,950 MB/s\n10:00,1.2 GB/s\n":          "mixes units",
		"time,rate\n0,-5\n":                                    "below 0",
		logs["ab"].text:                                        "--trace",
		`{"data":{"resultType":"vector"}}`:                     "query_range",
	} {
		_, err := readRates("-", stdin(text))
		refused(t, err, says)
	}
}

// FuzzRates holds that any text gives an error, or points that make a schedule.
func FuzzRates(f *testing.F) {
	for text := range schedules {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rates, err := readRates("-", stdin(text))
		if err == nil && (len(rates.Points) == 0 ||
			slices.ContainsFunc(rates.Points, func(p schedule.Point) bool { return !(p.Value >= 0) })) {
			t.Fatal(rates.Points)
		}
	})
}
