// Package fitting fits a model to a file of measurements, and reports the parameters
// with the command line that uses them.
package fitting

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"al.essio.dev/pkg/shellescape"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Request is what a fit is given.
type Request struct {
	Paths      []string // at least one
	Options    input.Options
	Confidence float64
	Predict    []string // values, lists and ranges, as typed
	Below      string   // the load below which points are fitted, as typed
}

// mostPredictions keeps --predict quick: each takes a search for its interval.
const mostPredictions = 1000

// predictions reads the values of --predict.
func (q Request) predictions(parse func(string) (float64, error)) ([]float64, error) {
	if len(q.Predict) == 0 {
		return nil, nil
	}
	items, err := notation.Expand(strings.Join(q.Predict, ","), mostPredictions)
	values := make([]float64, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		values[i], err = parse(items[i])
	}
	if err != nil {
		return nil, model.Errorf("predict", "%w", err)
	}
	return values, nil
}

// about adds to a fit's error what was read, since the cause is often there.
func about(data input.Data, err error) error {
	return fmt.Errorf("%w\n%s", err, strings.Join(data.Source.Lines(), "\n"))
}

// A Report is the result of any fit, from which every format is written. The exported fields are the
// object "fit" of JSON, which leaves out a figure that does not exist.
type Report struct {
	Parameters  parameters   `json:"parameters"`
	Confidence  float64      `json:"confidence"`
	Seconds     bool         `json:"seconds"` // times are in seconds
	Points      int          `json:"points"`
	Form        string       `json:"form,omitempty"`       // the candidate that is best, where there are several
	Goodness    goodness     `json:"goodness"`             // of the fit, or of the best candidate
	Candidates  []candidate  `json:"candidates,omitempty"` // ranked
	Predictions []prediction `json:"predictions,omitempty"`
	Input       table.Source `json:"input"`
	Next        string       `json:"next"` // a command that uses the result

	model, title string
	purpose      string // of Next, after "To"
	given        string // what the predictions are a function of
	givenUnit    model.Unit
	warnings     []string
	panels       func() []figure.Panel
}

// An estimate is a figure with its interval, and what it is an estimate of.
type estimate struct {
	Value float64 `json:"value"`
	Low   limit   `json:"low,omitzero"`
	High  limit   `json:"high,omitzero"`

	name, meaning string
	unit          model.Unit
}

// A limit is an end of an interval.
type limit float64

func (l limit) IsZero() bool { return !finite(float64(l)) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func named(name string, unit model.Unit, e fit.Estimate, meaning string) estimate {
	return estimate{e.Value, limit(e.Low), limit(e.High), name, meaning, unit}
}

type parameters []estimate

func (all parameters) MarshalJSON() ([]byte, error) {
	byName := map[string]estimate{}
	for _, p := range all {
		byName[p.name] = p
	}
	return json.Marshal(byName)
}

type prediction struct {
	At float64 `json:"at"`
	estimate
}

// A candidate is one of several forms or distributions that were tried.
type candidate struct {
	Form     string   `json:"form"`
	Spelled  string   `json:"spelled"` // as the flag that takes it does
	Goodness goodness `json:"goodness"`
}

// A goodness holds measures of fit by name: those that exist.
type goodness map[string]float64

const (
	rSquared      = "r_squared"
	relativeError = "relative_error"
)

func goodnessOf(q fit.Quality) goodness {
	g := goodness{rSquared: q.RSquared, relativeError: q.RelativeError}
	maps.DeleteFunc(g, func(_ string, x float64) bool { return !finite(x) })
	return g
}

func (g goodness) names() []string { return slices.Sorted(maps.Keys(g)) }

// report starts the report of a model's fit to some data.
func (q Request) report(model, title string, data input.Data, warnings []string) *Report {
	return &Report{
		model: model, title: title, Confidence: q.Confidence, Seconds: data.Seconds, Points: max(len(data.At), data.Measured),
		Goodness: goodness{}, Input: data.Source, warnings: append(append([]string{}, data.Source.Warnings...), warnings...),
	}
}

func (r *Report) add(name string, unit model.Unit, e fit.Estimate, meaning string) {
	r.Parameters = append(r.Parameters, named(name, unit, e, meaning))
}

func (r *Report) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// conclude ends the report with the next step, unless a flat line beats the fit, or it misses its points by half.
func (r *Report) conclude(purpose string, command ...string) *Report {
	if r.Goodness[rSquared] < 0 || r.Goodness[relativeError] > 0.5 {
		r.warnf("this model does not follow the data, so its parameters say nothing of the system; do not use them")
	} else {
		r.purpose, r.Next = purpose, "sojourn "+shellescape.QuoteCommand(command)
	}
	var open []string
	for _, p := range r.Parameters {
		if p.High > math.MaxFloat64 {
			open = append(open, p.name)
		}
	}
	if len(open) > 0 {
		r.warnf("the data set no upper limit on %s", strings.Join(open, ", "))
	}
	return r
}

// typed writes a value as a flag takes it, with its unit if times have one.
func (r *Report) typed(unit model.Unit, x float64, digits int) string {
	suffix, size := r.scale(unit).Pick(x)
	return notation.Numbers(units.Round(x/size, digits)).String() + strings.NewReplacer(" ", "", "µ", "u").Replace(suffix)
}

// A fitted value keeps more digits in a command than one chosen as an example.
const (
	fitted  = 5
	example = 2
)
