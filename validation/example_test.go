package validation_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/validation"
)

// A solver of your own is one more method of the system. This one is the rule of
// thumb that ignores how variable the service time is.
func ExampleCheck() {
	p := queue.Params{ArrivalRate: 0.7, Service: dist.Deterministic(1)}
	system, err := queue.New(p)
	if err != nil {
		fmt.Println(err)
		return
	}
	system.Methods = append(system.Methods, model.Method{
		Name: "rule-of-thumb",
		Kind: model.Approximation,
		Solve: func(context.Context, model.Query) (model.Solution, error) {
			s := p.Service.Mean()
			return model.Solution{Metrics: map[string]float64{"response_time": s / (1 - p.ArrivalRate*s)}}, nil
		},
	})
	point, err := validation.Check(context.Background(), system, validation.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, method := range []string{"exact", "rule-of-thumb"} {
		fmt.Println(method, point.Judgement(method, "response_time").Verdict)
	}
	// Output:
	// exact agrees
	// rule-of-thumb outside
}
