package queue

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/sim"
)

// rareLoss returns the loss at the limit, for splitting. That runs the queue as a network of one
// station, whose simulator can be saved and restored.
func (p Params) rareLoss() []sim.RareEvent {
	const name = "the queue"
	system, err := network.New(network.Params{Interarrival: p.Interarrival, Entry: name, Stations: []network.Station{{
		Name: name, Service: p.Service, Servers: p.Servers, Discipline: p.Discipline, Limit: p.Limit, Patience: p.Patience,
		Autoscale: p.Autoscale,
	}}})
	if err != nil { // it is past a network's limits, and the ordinary run must do
		return nil
	}
	events := slices.DeleteFunc(system.Simulation.RareEvents(), func(e sim.RareEvent) bool { return e.Metric != name+".loss_probability" })
	for i := range events {
		events[i].Metric = "loss_probability"
	}
	return events
}
