// Package scenarios lists the models. Each is a package below this one, with typed
// parameters for Go programs and a [model.Model] for the command line.
//
// A new model takes these steps, and scenarios/queue is the example to copy.
//
//  1. Write its solvers in analytic/NAME, and test them against known values.
//  2. In scenarios/NAME, write a struct Params and a method declare. Flags, help,
//     sweeps, study files and errors all come from that.
//  3. Write New, with [model.New]. It must be cheap, because a sweep calls it for
//     every point before any runs.
//  4. Write the simulation. Let a job draw all that it needs when it arrives, so
//     that two configurations with one seed see the same jobs.
//  5. List its methods, and define Model with the Cases that sojourn validate
//     checks. Add it to [All].
//  6. Write its page in docs/reference/models, and its sizes in docs/reference/limits.md.
package scenarios

import (
	"github.com/sojourn-sim/sojourn/scenarios/batching"
	"github.com/sojourn-sim/sojourn/scenarios/fanout"
	"github.com/sojourn-sim/sojourn/scenarios/fleet"
	"github.com/sojourn-sim/sojourn/scenarios/makespan"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/multiserver"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/scenarios/occ"
	"github.com/sojourn-sim/sojourn/scenarios/parallel"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/scenarios/usl"
)

// All returns every model, in the order in which they are listed to users.
func All() []*model.Model {
	return []*model.Model{
		queue.Model,
		fleet.Model,
		fanout.Model,
		usl.Model,
		network.Model,
		multiserver.Model,
		occ.Model,
		occ.ClosedModel,
		batching.Model,
		parallel.Model,
		makespan.Model,
	}
}

// Find returns the model with a name.
func Find(name string) (*model.Model, error) { return model.Catalogue(All()).Find(name) }
