package solve

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// named gives a solver's figures the names of the metrics. A figure of 0/0 is NaN, and so left out.
func (r *routing) named(found network.Solution, err error) (model.Solution, error) {
	if err != nil {
		return model.Solution{}, err
	}
	metrics := map[string]float64{}
	r.nameJobs(metrics, "", found.Classes)
	for i, class := range r.origins {
		r.nameJobs(metrics, spec.Prefix(r.graph.Classes[class].Name), found.Classes[i:i+1])
	}
	r.nameStations(metrics, found.Stages)
	if !r.graph.Loses && !r.graph.AnyBlocks {
		r.nameSteps(metrics, found.Stages)
	}
	return model.Solution{Metrics: metrics}, nil
}

// nameJobs gives the metrics of some classes together.
func (r *routing) nameJobs(metrics map[string]float64, at string, classes []network.ClassSolution) {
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
	if r.graph.Loses {
		metrics[at+"loss_probability"] = lost / (lost + throughput)
	}
}

// visits is the sum of some stages.
type visits struct {
	network.StageSolution
	shared bool // some wait at other stations too
}

func (v *visits) add(s network.StageSolution) {
	v.Throughput, v.Dropped, v.Abandoned = v.Throughput+s.Throughput, v.Dropped+s.Dropped, v.Abandoned+s.Abandoned
	v.Serving, v.Waiting, v.Blocked = v.Serving+s.Serving, v.Waiting+s.Waiting, v.Blocked+s.Blocked
	v.Batches, v.Riding = v.Batches+s.Batches, v.Riding+s.Riding
}

func (r *routing) nameStations(metrics map[string]float64, stages []network.StageSolution) {
	g := r.graph
	// Each station has its visits by class, and last those of all classes.
	all, busy := make([]visits, len(g.Stations)*(len(g.Classes)+1)), make([]float64, len(r.Stations))
	of := func(station int) []visits { return all[station*(len(g.Classes)+1):][:len(g.Classes)+1] }
	add := func(at compile.StationClass, found network.StageSolution, shared bool) {
		for _, v := range [...]*visits{&of(at.Station)[at.Class], &of(at.Station)[len(g.Classes)]} {
			v.add(found)
			v.shared = v.shared || shared
		}
	}
	for k, found := range stages {
		switch stage := &r.Stages[k]; {
		case r.stops[k].Station != noStation:
			add(r.stops[k], found, false)
			busy[stage.Station] += found.Serving - found.Riding
		case stage.Balancer != nil && stage.Balancer.Balance == network.FirstFree:
			for _, route := range stage.Next {
				add(r.stops[route.To], network.StageSolution{Waiting: found.Waiting}, true)
			}
		}
	}
	for i, s := range g.Stations {
		at, total := spec.Prefix(s.Name), of(i)[len(g.Classes)]
		nameVisits(metrics, at, s, total)
		if s.Discipline != resource.Delay {
			metrics[at+"utilization"] = (total.Serving - total.Riding) / (float64(s.Servers) * float64(s.Copies))
		}
		if s.Batch.Max > 0 {
			metrics[at+"batch_size"] = total.Throughput / total.Batches
		}
		if s.Shares != nil && s.Discipline != resource.Delay {
			metrics[at+"max_utilization"] = busy[r.first[i]+slices.Index(s.Shares, slices.Max(s.Shares))] / float64(s.Servers)
		}
		for class := 0; class < len(g.Classes) && g.HasClasses; class++ {
			if s.Routings[class].Reached {
				nameVisits(metrics, at+spec.Prefix(g.Classes[class].Name), s, of(i)[class])
			}
		}
	}
}

// nameVisits gives the metrics of some visits to a station.
func nameVisits(metrics map[string]float64, at string, s *compile.Station, v visits) {
	arrivals := v.Throughput + v.Dropped + v.Abandoned
	metrics[at+"throughput"], metrics[at+"jobs"] = v.Throughput, v.Jobs()
	if v.Abandoned == 0 && v.Throughput > 0 && !v.shared { // Little's law would mix in the visits that end otherwise
		metrics[at+"response_time"], metrics[at+"wait_time"] = v.Jobs()/v.Throughput, v.Waiting/v.Throughput
	}
	if s.Discipline != resource.Delay {
		metrics[at+"queue_length"] = v.Waiting
	}
	if s.Discipline != resource.Delay && s.Batch.Max == 0 {
		metrics[at+"utilization"] = v.Serving / (float64(s.Servers) * float64(s.Copies))
	}
	if s.Limit > 0 {
		metrics[at+"loss_probability"] = v.Dropped / arrivals
	}
	if s.Impatient && !v.shared {
		metrics[at+"abandon_probability"] = v.Abandoned / arrivals
	}
}

// nameSteps gives the response time of each named step by Little's law. That needs no job to be
// lost, nor blocked: it is then counted at the station that it has left, and not at its step.
func (r *routing) nameSteps(metrics map[string]float64, stages []network.StageSolution) {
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
