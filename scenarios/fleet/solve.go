package fleet

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/fleet"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func (p Params) theory() fleet.Fleet {
	return fleet.Fleet{
		Servers: p.Servers, ArrivalRate: p.ArrivalRate, Policy: fleet.Policy(p.Policy), Choices: p.Choices,
		Service: theory.Moments(p.Service), Exponential: p.Service.IsExponential(), Dispatch: p.dispatchTime(),
	}
}

func (p Params) methods() []model.Method {
	f := p.theory()
	exact := p.method("exact", model.Exact, f.Exact)
	decomposition := p.method("decomposition", model.Approximation, f.Decomposition)
	twoMoments := p.method("allen-cunneen", model.Approximation, f.AllenCunneen)
	bound := model.Formula("lower-bound", model.Bound, func() (map[string]float64, error) {
		least, err := f.LeastResponseTime()
		return map[string]float64{"response_time": least}, err
	})
	bound.Lower = true
	if decomposition.Unfit == "" {
		twoMoments.Unfit = "is for service times that no closer method covers"
	}
	if f.Dispatch == 0 {
		decomposition.Unfit = "needs a dispatch or probe cost"
	}
	if exact.Unfit == "" {
		bound.Unfit = "adds nothing to an exact answer"
	}
	meanField := p.method("mean-field", model.Approximation, f.MeanField)
	refined := model.Method{Name: "refined-mean-field", Kind: model.Approximation, Unfit: meanField.Unfit,
		Solve: func(_ context.Context, ask model.Query) (model.Solution, error) {
			r, err := f.RefinedMeanField(p.Replacement)
			return p.solution(r, ask), err
		}}
	if refined.Unfit == "" && p.Choices == 1 {
		refined.Unfit = "needs 2 choices or more"
	}
	return []model.Method{exact, meanField, refined, decomposition, twoMoments, bound}
}

// method solves at once, to learn whether it applies: each is a closed form or one root.
func (p Params) method(name string, kind model.Kind, solve func() (fleet.Result, error)) model.Method {
	r, err := solve()
	return model.Method{Name: name, Kind: kind, Unfit: theory.Unfit(err),
		Solve: func(_ context.Context, ask model.Query) (model.Solution, error) { return p.solution(r, ask), err }}
}

func (p Params) solution(r fleet.Result, ask model.Query) model.Solution {
	s := theory.Queue{}.Solution(r.Result, ask.Deadline)
	s.Metrics["server_jobs"] = r.ServerJobs
	if p.Policy != Central {
		s.Metrics["max_server_jobs"] = r.MaxServerJobs
	}
	if p.dispatchTime() > 0 {
		s.Metrics["dispatcher.utilization"] = p.ArrivalRate * p.dispatchTime()
	}
	return s
}
