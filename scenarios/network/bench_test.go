package network_test

import (
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// BenchmarkVisit times a job that makes one visit, alone and inside other steps.
func BenchmarkVisit(b *testing.B) {
	visit := []network.Step{&network.Visit{Station: "db"}}
	hold := []network.Step{&network.Hold{Pool: "connections", Steps: visit}}
	db := []network.Station{{Name: "db", Service: dist.Exponential(1), Servers: 4}}
	pools := []network.Pool{{Name: "connections", Size: 10}}
	try := []network.Step{&network.Try{Steps: hold, Timeout: dist.Deterministic(20), Attempts: 3, Cancel: true}}
	for _, c := range []struct {
		name string
		network.Params
	}{
		{"plain", network.Params{Steps: visit}},
		{"hold", network.Params{Steps: hold, Pools: pools}},
		{"try-and-hold", network.Params{Steps: try, Pools: pools}},
	} {
		c.ArrivalRate, c.Stations = 2.8, db
		b.Run(c.name, func(b *testing.B) { trial.Time(b, build(b, c.Params)) })
	}
}

func BenchmarkShop(b *testing.B) {
	trial.Time(b, trial.Build(b, network.Model, "--file examples/shop.yaml"))
}

func BenchmarkClasses(b *testing.B) {
	next := map[string]float64{"cpu": 0.5, "disk": 0.4}
	trial.Time(b, build(b, network.Params{
		Classes: []network.Class{{Name: "a", ArrivalRate: 1, Entry: "cpu"}, {Name: "b", ArrivalRate: 1, Entry: "cpu"}},
		Stations: []network.Station{
			{Name: "cpu", Service: dist.Exponential(0.06), Discipline: resource.PS, Next: next},
			{Name: "disk", Service: dist.Exponential(0.06), Next: next},
		},
	}))
}

func BenchmarkOffice(b *testing.B) {
	trial.Time(b, trial.Build(b, network.Model, "--file examples/office.yaml"))
}
