package network_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func TestTheTopologyFollowsRoutesStepsAndPools(t *testing.T) {
	service := dist.Exponential(0.1)
	system, err := network.New(network.Params{
		ArrivalRate: 1,
		Steps: []network.Step{
			&network.Visit{Station: "web"},
			&network.Hold{Pool: "links", Steps: []network.Step{&network.Visit{Station: "db"}, &network.Pause{Time: service}}},
		},
		Pools: []network.Pool{{Name: "links", Size: 2}},
		Stations: []network.Station{
			{Name: "web", Service: service, Next: map[string]float64{"cache": 0.25}},
			{Name: "cache", Service: service},
			{Name: "db", Service: service},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	topology := system.Topology()
	var got []string
	for _, m := range topology.Moves {
		got = append(got, fmt.Sprintf("%s>%s %s %t", topology.Places[m.From].Name, topology.Places[m.To].Name, m.Label, m.Holding))
	}
	want := []string{
		"arrivals>web  false", "cache>db  false", "db>delay  false", "delay>done  false", "links>db  true", "links>delay  true",
		"web>cache 25% false", "web>db 75% false",
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("moves %q, want %q", got, want)
	}
}

func TestTheTopologyShowsPolicies(t *testing.T) {
	service := dist.Exponential(0.1)
	system, err := network.New(network.Params{
		ArrivalRate: 1,
		Steps: []network.Step{
			&network.Throttle{Rate: 2},
			&network.If{Condition: "a.jobs > 4", Steps: []network.Step{&network.Fail{}}},
			&network.Hold{Pool: "memory", Units: 2, Steps: []network.Step{&network.VisitAny{Stations: []string{"a", "b"}}}},
		},
		Pools:    []network.Pool{{Name: "memory", Size: 8}},
		Stations: []network.Station{{Name: "a", Service: service}, {Name: "b", Service: service}},
	})
	if err != nil {
		t.Fatal(err)
	}
	topology := system.Topology()
	var got []string
	for _, m := range topology.Moves {
		got = append(got, fmt.Sprintf("%s>%s %s", topology.Places[m.From].Name, topology.Places[m.To].Name, m.Label))
	}
	for _, want := range []string{"throttle>failed too fast; if a.jobs > 4", "throttle>b else, random", "memory>a 2 units"} {
		if !slices.Contains(got, want) {
			t.Errorf("the moves %q lack %q", got, want)
		}
	}
}
