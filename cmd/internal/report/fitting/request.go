// Package fitting fits a model to a file of measurements, and reports the parameters
// with the command line that uses them.
package fitting

import (
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Request is what a fit is given.
type Request struct {
	Paths      []string // at least one
	Options    input.Options
	Confidence float64
	Predict    []string // values, lists and ranges, as typed
	Below      string   // the load below which points are fitted, as typed
}

// about adds to a fit's error what was read, since the cause is often there.
func about(source input.Source, err error) error {
	return fmt.Errorf("%w\n%s", err, strings.Join(source.Lines(), "\n"))
}

// mostPredictions keeps --predict quick: each takes a search for its interval.
const mostPredictions = 1000

// predictions reads the values of --predict, which may be lists and ranges.
func predictions(texts []string, parse func(string) (float64, error)) (values []float64, err error) {
	if len(texts) == 0 {
		return nil, nil
	}
	items, err := notation.Expand(strings.Join(texts, ","), mostPredictions)
	if err != nil {
		return nil, model.Errorf("predict", "%w", err)
	}
	for _, item := range items {
		x, err := parse(item)
		if err != nil {
			return nil, model.Errorf("predict", "%w", err)
		}
		values = append(values, x)
	}
	return values, nil
}
