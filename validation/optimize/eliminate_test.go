package optimize_test

import (
	"fmt"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// equals is a model whose candidates all have a mean time of 1, and share no random numbers.
// Its replications are one job each.
func equals() experiment.Env {
	type params struct{ which int }
	build := func(p params) (*model.System, error) {
		start := func(r *sim.Replication) {
			var response collect.Tally
			r.Report(model.ResponseTime, &response)
			time := r.Sampler(fmt.Sprint("time", p.which), dist.Uniform(1, 0.5)).Next()
			r.Arrive()
			r.Engine.After(time, func(int) { response.Add(time); r.Depart() }, 0)
		}
		return &model.System{Simulation: sim.Model{Start: start, Ending: sim.Terminating}}, nil
	}
	declare := func(p *params, f *model.Flags) { f.Int(&p.which, "which", "names the stream") }
	return experiment.Env{Models: model.Catalogue{model.Define(model.Info{Name: "equals"}, declare, build)}}
}

// Every candidate is a true best. At 80% confidence, each may be called worse, on its one side, 1 time in 10.
func TestRivalsShareTheChanceOfAnError(t *testing.T) {
	const candidates, seeds = 30, 4
	wrong := 0
	for seed := range seeds {
		line := fmt.Sprintf("equals --over which=1..%d --minimize response_time --confidence 80%% --precision 20%% --seed %d",
			candidates, seed)
		r, err := search(t.Context(), line, equals())
		if err != nil {
			t.Fatal(err)
		}
		wrong += r.Counts[optimize.Worse]
	}
	if wrong > candidates*seeds/10 {
		t.Errorf("%d of %d equal candidates were called worse", wrong, candidates*seeds)
	}
}

// Every candidate lies on the limit, so to decide on one is an error. At 80% confidence the first
// look may do so for 1 in 25, where the user's own interval would for 1 in 5.
func TestLooksShareTheChanceOfAnError(t *testing.T) {
	const line = "equals --over which=1..200 --minimize 0*which --require response_time<=1 --confidence 80% --precision 20%"
	r, err := search(t.Context(), line, equals())
	if err != nil {
		t.Fatal(err)
	}
	decided := 0
	for i, p := range r.Points {
		if p.Simulation.Replications == 16 && r.Outcomes[i] != optimize.Undecided {
			decided++
		}
	}
	if decided > 20 {
		t.Errorf("the first look decided on %d of %d", decided, len(r.Points))
	}
}
