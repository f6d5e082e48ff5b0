package network

// admissions holds the share of arrivals that each station lets in. Nil lets all in.
type admissions []float64

// outside stands for the station of a job that is yet to start.
const outside = Junction

// of returns the chance that a job gets in at one station from another. One that goes
// straight back to its own station keeps its place.
func (a admissions) of(from, to int) float64 {
	if a == nil || to == Junction || to == from {
		return 1
	}
	return a[to]
}

// passes returns the chance that a job takes a route from a stage, and gets in.
func (n Network) passes(from *Stage, route Route, admitted admissions) float64 {
	return route.Probability * admitted.of(from.Station, n.Stages[route.To].Station)
}

// visits returns the mean number of visits that a job makes to each stage of its class.
func (n Network) visits(admitted admissions) ([]float64, error) {
	routes, arrivals := make([][]Route, len(n.Stages)), make([]float64, len(n.Stages))
	for _, c := range n.Classes {
		arrivals[c.Entry] = admitted.of(outside, n.Stages[c.Entry].Station)
	}
	for k := range n.Stages {
		for _, route := range n.Stages[k].Next {
			routes[k] = append(routes[k], Route{route.To, n.passes(&n.Stages[k], route, admitted)})
		}
	}
	return Traffic(routes, arrivals)
}

// successes returns the chance that a job at each stage goes on to succeed. These are the
// traffic equations with every route reversed.
func (n Network) successes(admitted admissions) ([]float64, error) {
	routes, exits := make([][]Route, len(n.Stages)), make([]float64, len(n.Stages))
	for k := range n.Stages {
		exits[k] = n.Stages[k].exit()
		for _, route := range n.Stages[k].Next {
			routes[route.To] = append(routes[route.To], Route{k, n.passes(&n.Stages[k], route, admitted)})
		}
	}
	return Traffic(routes, exits)
}

// A visitTime is the mean time of a visit to a stage.
type visitTime struct{ serving, waiting float64 }

// assemble returns the solution in which each class begins jobs at a rate, and each visit takes its time.
func (n Network) assemble(starts, visits []float64, admitted admissions, times []visitTime) (Solution, error) {
	successes, err := n.successes(admitted)
	if err != nil {
		return Solution{}, err
	}
	solution := Solution{make([]ClassSolution, len(n.Classes)), make([]StageSolution, len(n.Stages))}
	for r, c := range n.Classes {
		enters := admitted.of(outside, n.Stages[c.Entry].Station)
		solution.Stages[c.Entry].Dropped = starts[r] * (1 - enters)
		solution.Classes[r] = ClassSolution{Throughput: starts[r] * enters * successes[c.Entry], Lost: starts[r] * (1 - enters)}
	}
	for k := range n.Stages {
		s, at := &n.Stages[k], &solution.Stages[k]
		class, rate := &solution.Classes[s.Class], starts[s.Class]*visits[k]
		if s.Fails {
			at.Dropped, class.Lost = rate, class.Lost+rate
			continue
		}
		for _, route := range s.Next {
			dropped := rate * (route.Probability - n.passes(s, route, admitted))
			solution.Stages[route.To].Dropped += dropped
			class.Lost += dropped
		}
		at.Throughput, at.Serving, at.Waiting = rate, rate*times[k].serving, rate*times[k].waiting
		class.Jobs += at.Jobs()
		class.Waiting += at.Waiting
		// Only the visits of jobs that go on to succeed count in the times.
		class.ResponseTime += at.Jobs() * successes[k] / class.Throughput
		class.WaitTime += at.Waiting * successes[k] / class.Throughput
	}
	return solution, nil
}
