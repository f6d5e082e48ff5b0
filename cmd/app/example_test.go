package app_test

import (
	"github.com/sojourn-sim/sojourn/cmd/app"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// A program of these few lines has every command of sojourn, and one more model:
//
//	program solve mm1 --service 20ms --sweep arrival-rate=10/s..40/s:10/s --plot wait.svg
func ExampleMain() {
	type params struct{ rate, service float64 }
	declare := func(p *params, f *model.Flags) {
		f.Rate(&p.rate, "arrival-rate", "rate of arrivals").Required()
		f.Time(&p.service, "service", "mean service time").Required()
	}
	system := func(p params) (*model.System, error) {
		if p.rate*p.service >= 1 {
			return nil, model.Errorf("arrival-rate", "must be below 1 over --service")
		}
		formula := model.Formula("textbook", model.Exact, func() (map[string]float64, error) {
			return map[string]float64{"response_time": p.service / (1 - p.rate*p.service)}, nil
		})
		return &model.System{Methods: []model.Method{formula}}, nil
	}
	app.Main(model.Define(model.Info{Name: "mm1", Summary: "one server, by formula"}, declare, system))
}
