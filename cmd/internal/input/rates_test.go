package input

import (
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
		"hour,value\n0,5\n1,7\n":           "may be a rate or a count",
		"time,rps\n0,5\n1,7\n":             "has a unit but",
		"time,rate\n0,5\n0,7\n":            "the same time as line 2",
		"time,calls\n09:00,5\n":            "how long its interval is",
		"time,rate\n0,-5\n":                "below 0",
		logs["ab"].text:                    "--trace",
		`{"data":{"resultType":"vector"}}`: "query_range",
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
