package plotting

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const short = " --replications 8 --jobs 5000"

func reportOf(t testing.TB, line string) Report {
	t.Helper()
	r, err := experiment.Run(t.Context(), line, experiment.Env{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := scenarios.Find(r.Model)
	if err != nil {
		t.Fatal(err)
	}
	return Report{View: report.NewView(m, r, nil), Command: line}
}

func TestASweepIsCurvesInTheOrderOfX(t *testing.T) {
	p := reportOf(t, "check queue --service 10ms --method exact --sweep arrival-rate=50/s,20/s,150/s,120/s"+short).Figure().Panels[0]
	if p.X.Title() != "arrival-rate (1/s)" || p.Y.Title() != "response time, mean (s)" {
		t.Errorf("the axes are %q and %q", p.X.Title(), p.Y.Title())
	}
	exact, simulated := p.Series[0], p.Series[1]
	for i, rate := range []float64{20, 50} {
		if q := exact.Points[i]; exact.Style != figure.Line || q.X != rate || math.Abs(q.Y-1/(100-rate)) > 1e-12 {
			t.Errorf("theory has %v at rate %g", q, rate)
		}
		if q := simulated.Points[i]; simulated.Style != figure.Points || q.X != rate || !(q.Low < q.Y && q.Y < q.High) {
			t.Errorf("simulation has %v at rate %g", q, rate)
		}
	}
	if len(p.Regions) != 1 || p.Regions[0].From < 100 || p.Regions[0].From > 120 || p.Regions[0].To != 150 {
		t.Errorf("the unstable regions are %v", p.Regions)
	}
}

func TestTheAxisSuitsTheSweep(t *testing.T) {
	for sweeps, want := range map[string]string{
		"servers=1,2,4,8,16": "servers log=true [] cases=1",
		"servers=1..16":      "servers log=false [] cases=1",
		"service=0.2,0.4":    "service, mean log=false [] cases=1",
		"service=1,det:1":    "service log=false [exp:1 det:1] cases=1",
		"servers=1,2 --sweep service=1,det:1,erlang:1:k=2": "servers log=false [] cases=3",
		"limit=2..30 --sweep servers=1,2":                  "limit log=false [] cases=2",
	} {
		s := newSweep(reportOf(t, "solve queue --arrival-rate 0.5 --service 1 --sweep "+sweeps).View, nil)
		if x := s.along.axis; fmt.Sprintf("%s log=%t %v cases=%d", x.Label, x.Log, x.Categories, len(s.cases)) != want {
			t.Errorf("%s: got %+v and %d cases, want %s", sweeps, x, len(s.cases), want)
		}
	}
}

func TestALargeGridIsSampledAndKeepsTheBest(t *testing.T) {
	r := reportOf(t, "solve queue --service 1 --limit 20 --method exact --sweep servers=1..20 --sweep arrival-rate=1..21")
	r.View.Best = &r.View.Points[2*21+4]
	r.View.Requirements = []validation.Requirement{{Metric: "response_time", Limit: 3}, {Metric: "jobs", Limit: 9}}
	f, _ := r.figure(1)
	p := f.Panels[0]
	if f.Title != "(13 of 20 cases)" || !slices.ContainsFunc(p.Series, func(s figure.Series) bool { return s.Group == "servers = 3" }) {
		t.Errorf("the title is %q, or the best's case is missing", f.Title)
	}
	if len(p.Marks) != 2 || p.Marks[0].Y != 3 || p.Marks[1].X != 5 {
		t.Errorf("the marks are %v", p.Marks)
	}
}

// The response time of M/M/1 is exponential, here with mean 2.
func TestOnePointIsItsDistribution(t *testing.T) {
	r := reportOf(t, "check queue --arrival-rate 0.5 --service 1 --replications 16 --jobs 40000") // enough for a p99.9
	p := r.Figure().Panels[0]
	for _, q := range p.Series[0].Points {
		if math.Abs(q.Y-math.Exp(-q.X/2)) > 1e-9 {
			t.Fatalf("the exact tail has %v", q)
		}
	}
	simulated := p.Series[len(p.Series)-1]
	for _, q := range simulated.Points[:9] {
		if want := -2 * math.Log(q.Y); math.Abs(q.X-want) > 3*(q.High-q.Low) || !simulated.Across {
			t.Errorf("the simulated tail has %v, want %g", q, want)
		}
	}
	r.View.Points[0].Compact()
	for _, s := range r.Figure().Panels[0].Series {
		if len(s.Points) != len(sim.Quantiles()) {
			t.Errorf("stored, %s has %d points, want its named quantiles", s.Name, len(s.Points))
		}
	}
}

func TestAReportWithoutAnswersIsStillDrawn(t *testing.T) {
	overloaded, interrupted := reportOf(t, "solve queue --service 1 --sweep arrival-rate=2,3"), reportOf(t,
		"solve queue --service 1 --arrival-rate 0.5")
	interrupted.View.Points = nil
	for _, r := range []Report{overloaded, interrupted} {
		for _, name := range []string{"a.svg", "a.HTML"} {
			var drawn strings.Builder
			if err := (Style{}).Content(name, r)(&drawn); err != nil {
				t.Error(err)
			} else if !strings.Contains(drawn.String(), "no data") {
				t.Errorf("%s does not say that there is no data", name)
			}
		}
	}
}

func BenchmarkPage(b *testing.B) {
	for _, points := range []int{1_000, 10_000} {
		r := reportOf(b, fmt.Sprintf("solve queue --service 1 --sweep arrival-rate=%g..1:%[1]g", 1/float64(points)))
		b.Run(fmt.Sprint(points), func(b *testing.B) {
			for b.Loop() {
				if err := r.Page().Write(new(strings.Builder)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestATimelineHasOneTimeAxisAndNoQuantileUnderTheNameOfAMean(t *testing.T) {
	const line = "simulate queue --arrival-schedule 0=1/min,600s=0/min --service 30s --horizon 1200s --every 60s --replications 40"
	f := reportOf(t, line).Figure()
	for _, p := range f.Panels {
		s, isQuantile := p.Series[0], p.Y.Label == "response time, p99"
		if p.X.Max != 1200 || isQuantile != (s.Name == pooled) {
			t.Errorf("%s ends at %g, and is named %q", p.Y.Label, p.X.Max, s.Name)
		}
		for _, q := range s.Points {
			if isQuantile && (q.Y < q.Low || q.Y > q.High) {
				t.Errorf("the p99 lies outside its interval: %v", q)
			}
		}
	}
	if y := f.Panels[0].Y; y.Unit != "1/min" || y.Factor != 60 {
		t.Errorf("rates typed by the minute have the axis %+v", y)
	}
}

func TestTheBestOfEachRowIsDrawnWhereThereIsOne(t *testing.T) {
	r := reportOf(t, "solve queue --service 1 --sweep arrival-rate=0.1,0.2,0.3 --sweep servers=2")
	r.View.Rows = 3
	delete(r.View.Points[1].Params, "servers")
	f := r.Figure()
	want := []figure.Point{{X: 0.1, Y: 2}, {X: 0.3, Y: 2}}
	if f.Title != "queue: the best servers for each row" || !slices.Equal(f.Panels[0].Series[0].Points, want) {
		t.Errorf("%q has %v", f.Title, f.Panels[0].Series)
	}
}

func TestAChartOfATimeSaysSoIfJobsAreLost(t *testing.T) {
	for flags, lossy := range map[string]bool{"--sweep limit=3,4": true, "--limit 3": true, "--sweep servers=1,2": false} {
		if title := reportOf(t, "solve queue --arrival-rate 0.5 --service 1 "+flags).Figure().Panels[0].Title; (title != "") != lossy {
			t.Errorf("with %s the panel's title is %q", flags, title)
		}
	}
}
