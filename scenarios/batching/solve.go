package batching

import (
	"context"
	"slices"

	theory "github.com/sojourn-sim/sojourn/analytic/batching"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func (s *system) methods() []model.Method {
	means := theory.System{Clients: s.Clients, Servers: s.Servers, ThinkTime: s.Think.Mean(), BatcherRate: s.BatcherRate}
	for _, t := range s.types {
		means.Types = append(means.Types, theory.JobType{Share: t.share, BatchSize: t.batchSize, BatchTime: t.batchTime.Mean()})
	}
	if s.At > 0 {
		path := func(ctx context.Context, _ model.Query) (model.Solution, error) {
			active, err := theory.Path(ctx, means, s.At)
			return model.Solution{Metrics: map[string]float64{"active_clients": active, "jobs": float64(s.Clients) - active}}, err
		}
		return []model.Method{{Name: "mean-field", Kind: model.Approximation, Unfit: s.notMarkovian(), Solve: path}}
	}
	exact := func(ctx context.Context, _ model.Query) (model.Solution, error) {
		metrics, err := s.metrics(theory.Exact(ctx, means))
		if err == nil {
			s.addWaits(metrics)
		}
		return model.Solution{Metrics: metrics}, err
	}
	return []model.Method{
		{Name: "exact", Kind: model.Exact, Unfit: s.notMarkovian(), Solve: exact},
		model.Formula("mean-field", model.Approximation, func() (map[string]float64, error) { return s.metrics(theory.MeanField(means)) }),
		model.Formula("bound", model.Bound, func() (map[string]float64, error) {
			throughput, err := theory.Bound(means)
			return map[string]float64{"throughput": throughput}, err
		}),
	}
}

// notMarkovian names a time that is not exponential and has to be. Batches of one
// make a product-form network, whose steady state depends only on the mean of a
// time that no job queues for.
func (s *system) notMarkovian() string {
	productForm := s.At == 0 && len(s.types) == 1 && s.types[0].batchSize == 1
	general := slices.ContainsFunc(s.types, func(t jobType) bool { return !t.batchTime.IsExponential() })
	switch {
	case general && (!productForm || s.Servers < s.Clients):
		return "needs exponential batch times"
	case !s.Think.IsExponential() && !productForm:
		return "needs exponential think times"
	}
	return ""
}

// metrics names the figures of a solver's answer.
func (s *system) metrics(sol theory.Solution, err error) (map[string]float64, error) {
	if err != nil {
		return nil, err
	}
	m := map[string]float64{
		"throughput": sol.Throughput, "active_clients": sol.ActiveClients, "jobs": sol.Jobs,
		"response_time": sol.ResponseTime, "utilization": sol.Utilization,
	}
	for i, t := range s.types {
		if t.prefix != "" {
			throughput := t.share * sol.Throughput
			m[t.prefix+"throughput"], m[t.prefix+"jobs"] = throughput, sol.JobsByType[i]
			m[t.prefix+"response_time"] = sol.JobsByType[i] / throughput
		}
	}
	return m, nil
}

// addWaits adds the waits, which the mean field has no useful figure for: it lets
// every batch fill at once.
func (s *system) addWaits(m map[string]float64) {
	mean := 0.0
	for _, t := range s.types {
		response := m[t.prefix+"response_time"]
		wait := response - t.batchTime.Mean()
		if wait < 1e-10*response { // within the solver's error
			wait = 0
		}
		m[t.prefix+"wait_time"], mean = wait, mean+t.share*wait
	}
	m["wait_time"], m["queue_length"] = mean, mean*m["throughput"]
}
