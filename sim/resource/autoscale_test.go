package resource_test

import (
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// serversAt returns a station's servers at each whole multiple of a unit of time, from 0.
func serversAt(t *testing.T, e *engine.Engine, s *resource.Station, unit float64, count int) (servers []int) {
	for i := range count {
		if err := e.Advance((float64(i)+0.5)*unit, 1000); err != nil {
			t.Fatal(err)
		}
		servers = append(servers, s.Servers())
	}
	return servers
}

func TestAScheduleOfServersRepeats(t *testing.T) {
	var e engine.Engine
	plan := schedule.New(schedule.Point{Time: 1, Value: 3}, schedule.Point{Time: 2, Value: 1}).Repeated(4)
	s := resource.NewStation(&e, resource.Config{Schedule: plan})
	if got := serversAt(t, &e, s, 1, 7); !slices.Equal(got, []int{0, 3, 1, 1, 0, 3, 1}) {
		t.Errorf("servers %v", got)
	}
}

// One job is served until 3, at a target of 25%. The look at 1 orders 3 servers, which
// work from 3. The look at 3 still wants 4, and holds them through a cooldown of 3.
func TestAutoscalingWaitsForStartupAndCooldownInAnyUnit(t *testing.T) {
	for _, unit := range []float64{1, 0.1, 1e-3, 7e5} {
		var e engine.Engine
		policy := resource.Autoscale{Min: 2, Max: 9, Target: 0.25, Every: unit, Startup: 2 * unit, Cooldown: 3 * unit}
		s := resource.NewStation(&e, resource.Config{Autoscale: policy})
		s.Arrive(0, 3*unit)
		if got := serversAt(t, &e, s, unit, 9); !slices.Equal(got, []int{1, 1, 1, 4, 4, 4, 4, 2, 2}) {
			t.Errorf("in units of %g: servers %v", unit, got)
		}
	}
}

func TestAutoscalingCancelsOrdersBeforeItStopsServers(t *testing.T) {
	var e engine.Engine
	policy := resource.Autoscale{Min: 3, Max: 9, Target: 0.125, Every: 1, Startup: 3}
	s := resource.NewStation(&e, resource.Config{Servers: 2, Autoscale: policy})
	s.Arrive(0, 1)
	if got := serversAt(t, &e, s, 1, 6); !slices.Equal(got, []int{2, 2, 2, 2, 3, 3}) {
		t.Errorf("servers %v", got)
	}
}

func TestAJobWakesAStationThatScaledToZero(t *testing.T) {
	var e engine.Engine
	policy := resource.Autoscale{ToZero: true, Max: 1, Target: 0.5, Every: 1, Startup: 2}
	s := resource.NewStation(&e, resource.Config{Autoscale: policy})
	e.After(1.25, func(int) { s.Arrive(0, 1) }, 0)
	if got := serversAt(t, &e, s, 1, 8); !slices.Equal(got, []int{0, 0, 0, 1, 1, 1, 0, 0}) {
		t.Errorf("servers %v", got)
	}
}
