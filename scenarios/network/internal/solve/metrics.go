package solve

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiclass"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// named gives a solver's figures the names of the metrics. A figure of 0/0 is NaN, and so left out.
func (r *routing) named(found multiclass.Solution, err error) (model.Solution, error) {
	if err != nil {
		return model.Solution{}, err
	}
	metrics := map[string]float64{}
	r.nameJobs(metrics, "", found.Classes)
	for i, class := range r.origins {
		if r.layout.HasClasses {
			r.nameJobs(metrics, spec.Prefix(r.layout.Classes[class].Name), found.Classes[i:i+1])
		}
	}
	r.nameStations(metrics, found.Stages)
	if !r.layout.Loses {
		r.nameSteps(metrics, found.Stages)
	}
	return model.Solution{Metrics: metrics}, nil
}

// nameJobs gives the metrics of some classes together.
func (r *routing) nameJobs(metrics map[string]float64, at string, classes []multiclass.ClassSolution) {
	var throughput, lost, jobs, waiting, response, wait float64
	for _, c := range classes {
		throughput += c.Throughput
		lost += c.Lost
		jobs += c.Jobs
		waiting += c.Waiting
		if c.Throughput > 0 {
			response += c.Throughput * c.ResponseTime
			wait += c.Throughput * c.WaitTime
		}
	}
	metrics[at+"throughput"], metrics[at+"jobs"], metrics[at+"queue_length"] = throughput, jobs, waiting
	metrics[at+"response_time"], metrics[at+"wait_time"] = response/throughput, wait/throughput
	if r.layout.Loses {
		metrics[at+"loss_probability"] = lost / (lost + throughput)
	}
}

func (r *routing) nameStations(metrics map[string]float64, stages []multiclass.StageSolution) {
	n := r.layout
	whole, byClass := make([]multiclass.StageSolution, len(n.Stations)), map[compile.StationClass]multiclass.StageSolution{}
	for k, found := range stages {
		if station := r.Stages[k].Station; station != multiclass.Junction && station < len(n.Stations) {
			at := compile.StationClass{station, r.classAt[k]}
			whole[station], byClass[at] = together(whole[station], found), together(byClass[at], found)
		}
	}
	for i, s := range n.Stations {
		n.nameVisits(metrics, spec.Prefix(s.Name), i, whole[i])
	}
	if n.HasClasses {
		n.EachRouting(func(at compile.StationClass, _ *compile.Routing) {
			n.nameVisits(metrics, spec.Prefix(n.Stations[at.Station].Name)+spec.Prefix(n.Classes[at.Class].Name), at.Station, byClass[at])
		})
	}
}

func together(a, b multiclass.StageSolution) multiclass.StageSolution {
	return multiclass.StageSolution{
		Throughput: a.Throughput + b.Throughput, Dropped: a.Dropped + b.Dropped, Abandoned: a.Abandoned + b.Abandoned,
		Serving: a.Serving + b.Serving, Waiting: a.Waiting + b.Waiting, Blocked: a.Blocked + b.Blocked,
	}
}

// nameVisits gives the metrics of some visits to a station.
func (n *layout) nameVisits(metrics map[string]float64, at string, station int, v multiclass.StageSolution) {
	s, arrivals := n.Stations[station], v.Throughput+v.Dropped+v.Abandoned
	metrics[at+"throughput"], metrics[at+"jobs"] = v.Throughput, v.Jobs()
	if v.Abandoned == 0 && v.Throughput > 0 { // Little's law would mix in the visits that give up
		metrics[at+"response_time"], metrics[at+"wait_time"] = v.Jobs()/v.Throughput, v.Waiting/v.Throughput
	}
	if s.Discipline != resource.Delay {
		metrics[at+"utilization"] = v.Serving / (float64(s.Servers) * float64(s.Copies))
		metrics[at+"queue_length"] = v.Waiting
	}
	if s.Limit > 0 {
		metrics[at+"loss_probability"] = v.Dropped / arrivals
	}
	if s.Impatient {
		metrics[at+"abandon_probability"] = v.Abandoned / arrivals
	}
}

// nameSteps gives the response time of each named step by Little's law. A blocked job is
// counted at the station that it has left and not at its step, so blocking rules that out.
func (r *routing) nameSteps(metrics map[string]float64, stages []multiclass.StageSolution) {
	if slices.ContainsFunc(r.Stations, func(s multiclass.Station) bool { return s.Blocks }) {
		return
	}
	jobs, starts := map[string]float64{}, map[string]float64{}
	for _, s := range r.extents {
		for _, entry := range s.entries {
			starts[s.name] += stages[entry].Throughput
		}
		for _, stage := range stages[s.first:s.end] {
			jobs[s.name] += stage.Jobs()
		}
	}
	for name := range starts {
		if time := jobs[name] / starts[name]; !math.IsInf(time, 0) {
			metrics[spec.Prefix(name)+"response_time"] = time
		}
	}
}
