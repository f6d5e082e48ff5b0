// Package usl is the Universal Scalability Law as a model. It is a formula, so it
// can be solved but not simulated.
package usl

import (
	"context"
	"math"

	"github.com/sojourn-sim/sojourn/analytic/usl"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// Params describe a scalability curve, and a point on it.
type Params struct {
	UnitThroughput float64 // γ, the throughput of one worker; 1 if 0
	Contention     float64 // α
	Coherency      float64 // β
	Concurrency    float64 // N; if 0, only the peak and the ceiling are given
}

func (p *Params) declare(f *model.Flags) {
	f.Rate(&p.UnitThroughput, "unit-throughput", "throughput of one worker").Default("1")
	f.Number(&p.Contention, "contention", "share of the work that is serial").Range(0, 1).Default("0")
	f.Number(&p.Coherency, "coherency", "cost of keeping each pair of workers in step").OrZero().Default("0")
	f.Number(&p.Concurrency, "concurrency", "number of workers; without it, only the peak and the ceiling are given").Range(1, math.Inf(1))
}

// Model is the law as the command line sees it.
var Model = model.Define(model.Info{
	Name:    "usl",
	Summary: "the Universal Scalability Law: throughput against concurrency (solve only)",
	About: `X(N) = γN / (1 + α(N−1) + βN(N−1)), for unit throughput γ, contention α and
coherency β. To find them from measurements, use "sojourn fit usl".`,
	Metrics: model.Standard("throughput",
		model.Metric{Name: "speedup", Meaning: "throughput over that of one worker"},
		model.Metric{Name: "efficiency", Meaning: "speedup over the concurrency"},
		model.Metric{Name: "peak_concurrency", Meaning: "concurrency of the greatest throughput"},
		model.Metric{Name: "peak_throughput", Unit: model.Rate, Meaning: "the greatest throughput"},
		model.Metric{Name: "ceiling", Unit: model.Rate, Meaning: "throughput that contention alone allows"}),
	Examples: []string{
		"sojourn solve usl --unit-throughput 90/s --contention 0.03 --coherency 0.0001 --concurrency 64",
		"sojourn solve usl --contention 5% --sweep concurrency=1,4,16,64",
	},
	Cases: []string{"--unit-throughput 90 --sweep contention=0,0.03,0.6 --sweep coherency=0.0001,0.02,0.7"},
}, (*Params).declare, New)

// New checks the parameters and returns their system.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, build) }

func build(p Params) (*model.System, error) {
	s := &model.System{
		Methods: []model.Method{{Name: "exact", Kind: model.Exact, Solve: p.solve}},
		Shown:   []string{"throughput", "speedup", "peak_concurrency", "peak_throughput", "ceiling"},
	}
	if p.Coherency > 0 {
		s.Laws = []model.Law{{Name: "the peak is the greatest throughput", Sides: func(m func(string) float64) (float64, float64) {
			return m("peak_throughput"), p.searchPeak()
		}}}
	}
	if p.Concurrency == 0 {
		if s.Shown = s.Shown[2:]; p.Contention == 0 && p.Coherency == 0 {
			return nil, model.Errorf("concurrency", "is required, or else --contention or --coherency")
		}
	}
	return s, nil
}

func (p Params) law() usl.Law {
	return usl.Law{UnitThroughput: p.UnitThroughput, Contention: p.Contention, Coherency: p.Coherency}
}

// searchPeak finds the greatest throughput by a ternary search of the curve, with no
// use of the formula for its place.
func (p Params) searchPeak() float64 {
	at := func(log float64) float64 { return p.law().Throughput(math.Exp(log)) }
	low, high := 0.0, 200.0
	for high-low > 1e-12 {
		if third := (high - low) / 3; at(low+third) < at(high-third) {
			low += third
		} else {
			high -= third
		}
	}
	return at(low)
}

func (p Params) solve(context.Context, model.Query) (model.Solution, error) {
	law := p.law()
	s := model.Solution{Metrics: map[string]float64{}}
	if n := p.Concurrency; n > 0 {
		s.Metrics["throughput"], s.Metrics["speedup"], s.Metrics["efficiency"] = law.Throughput(n), law.Speedup(n), law.Speedup(n)/n
	}
	if peak, ok := law.Peak(); ok {
		s.Metrics["peak_concurrency"], s.Metrics["peak_throughput"] = peak, law.Throughput(peak)
	} else {
		s.Warnings = append(s.Warnings, "without coherency the throughput never falls, so there is no peak")
	}
	if ceiling, ok := law.Ceiling(); ok {
		s.Metrics["ceiling"] = ceiling
	} else {
		s.Warnings = append(s.Warnings, "without contention there is no ceiling")
	}
	return s, nil
}
