package command

import (
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// hints returns advice on settings that are valid, but likely not what was meant. They
// change no result, and so are no part of a report.
func hints(plan *experiment.Plan) []string {
	if !slices.ContainsFunc(plan.Spec.Settings, func(s notation.Setting) bool { return s.Name == "workers" }) {
		return nil
	}
	c, err := plan.Case(0)
	if err != nil {
		return nil
	}
	isServers := func(s notation.Setting) bool { return s.Name == "servers" }
	given := slices.ContainsFunc(slices.Concat(plan.Spec.Settings, plan.Swept(0)), isServers)
	servers, _ := c.Params["servers"].Number()
	workers := c.Options.Run.Workers
	if servers != 1 || given || workers <= 1 {
		return nil
	}
	return []string{fmt.Sprintf("--workers is how many threads Sojourn runs on, and this system has one server; "+
		"for %d servers, give --servers %[1]d", workers)}
}
