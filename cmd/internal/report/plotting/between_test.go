package plotting

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

func specOf(t *testing.T, line string) experiment.Spec {
	t.Helper()
	spec, err := experiment.Parse(line)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestTheoryIsDrawnBetweenThePointsAndUpToTheCapacity(t *testing.T) {
	const line = "solve queue --service 10min --method exact --sweep arrival-rate=1/h,5/h,9/h"
	r := reportOf(t, line)
	r.Plan, _ = experiment.New(specOf(t, line), experiment.Env{})
	p := r.Figure().Panels[0]
	curve := p.Series[0].Points
	for _, at := range curve[:len(curve)-1] {
		if want := 1 / (6.0/3600 - at.X); math.Abs(at.Y/want-1) > 1e-9 {
			t.Fatalf("at %g/s the curve has %g s, want %g", at.X, at.Y, want)
		}
	}
	if len(curve) < 30 || p.X.Unit != "1/h" || math.Abs(p.X.Factor*p.Regions[0].From-6) > 1e-3 {
		t.Errorf("%d points in %s, unstable from %g", len(curve), p.X.Unit, p.Regions[0].From)
	}
}

func TestDistributionsThatDifferInOnePartAreNumbers(t *testing.T) {
	f := reportOf(t, "solve queue --load 0.5 --sweep service=gamma:1:scv=0.5,gamma:1:scv=4").Figure()
	if p := f.Panels[0]; p.X.Categories != nil || p.Series[0].Points[1].X != 4 ||
		f.Title != "queue: mean response time against scv of service" {
		t.Errorf("%q has the axis %+v", f.Title, p.X)
	}
}

func TestTheErrorIsACurveOrAHeatMap(t *testing.T) {
	const line = "solve queue --service 1 --expect wait_time=load/(1-load) --tolerance 10% --sweep load=0.2,0.4,0.6"
	if p := reportOf(t, line).Figure().Panels[0]; p.Bands[0].To*p.Y.Factor != 10 || math.Abs(p.Series[0].Points[0].Y) > 1e-9 {
		t.Errorf("one parameter gives %+v", p)
	}
	panels := reportOf(t, line+" --sweep discipline=fcfs,lcfs --sweep servers=1,2").Figure().Panels
	if len(panels) != 2 || panels[1].Title != "discipline = lcfs" || len(panels[1].Heat.Tiles) != 6 {
		t.Fatalf("three parameters give %+v", panels)
	}
	// The wait of M/M/2 is ρ²/(1-ρ²), so there the formula's error is 1/ρ.
	if tile := panels[0].Heat.Tiles[4]; tile.X != 1 || tile.Y != 1 || math.Abs(tile.Value-2.5) > 1e-9 {
		t.Errorf("the tile of load 0.4 and two servers is %+v", tile)
	}
}

func TestASearchIsDrawnAroundWhatDecidesIt(t *testing.T) {
	spec := specOf(t, "optimize queue --arrival-rate 260/h --service 200s --over servers=1..80 --minimize servers "+
		"--require wait_time_p80<=20s")
	found, err := optimize.Run(t.Context(), spec, experiment.Env{})
	if err != nil {
		t.Fatal(err)
	}
	p := Report{View: report.NewSearch(queue.Model, found, nil)}.Figure().Panels[0]
	if p.Regions[0].From != 14 || !p.Y.Log {
		t.Errorf("unstable from %g, and the axis is %+v", p.Regions[0].From, p.Y)
	}
}

// The capacities are 2.5 and 2.78, which both lie between the same two points; and 1.25.
func TestTheShadeStartsWhereEveryCaseIsUnstableAndARuleWhereOneIs(t *testing.T) {
	const line = "solve queue --method exact --sweep service=0.4,det:0.36,0.8 --sweep arrival-rate=1,2,3,4"
	r := reportOf(t, line)
	r.Plan, _ = experiment.New(specOf(t, line), experiment.Env{})
	p := r.Figure().Panels[0]
	if len(p.Regions) != 1 || math.Abs(p.Regions[0].From-1/0.36) > 1e-3 || p.Regions[0].To != 4 {
		t.Errorf("the regions are %v", p.Regions)
	}
	if len(p.Marks) != 1 || math.Abs(p.Marks[0].X-1.25) > 1e-3 || p.Marks[0].Label != "service = exp:0.8 unstable →" {
		t.Errorf("the marks are %v", p.Marks)
	}
}

func TestAQuantileWhoseIntervalIsWithheldIsNotDrawn(t *testing.T) {
	d := validation.Distribution{Function: validation.Quantile, Rows: []validation.DistributionRow{
		{At: 0.5, Simulated: &sim.Estimate{Value: 1, Low: 0.9, High: 1.1}},
		{At: 0.999, Simulated: &sim.Estimate{Value: 7, Low: math.NaN(), High: math.NaN()}},
	}}
	if points := distributionSeries(d, "")[0].Points; len(points) != 1 || points[0].X != 1 {
		t.Errorf("got %v", points)
	}
	if d.Rows = d.Rows[1:]; len(distributionSeries(d, "")[0].Points) != 1 {
		t.Error("a replay, which has no intervals, is not drawn")
	}
}
