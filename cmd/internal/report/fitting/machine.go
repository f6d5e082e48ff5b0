package fitting

import (
	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// These are the formats that programs read. Both leave out a figure that does not exist.

type jsonReport struct {
	Schema   int      `json:"schema"`
	Command  string   `json:"command"`
	Model    string   `json:"model"`
	Fit      jsonFit  `json:"fit"`
	Warnings []string `json:"warnings"`
}

type jsonFit struct {
	Parameters  map[string]jsonEstimate `json:"parameters"`
	Confidence  float64                 `json:"confidence"`
	Seconds     bool                    `json:"seconds"`
	Points      int                     `json:"points"`
	Form        string                  `json:"form,omitempty"`
	Goodness    map[string]float64      `json:"goodness"`
	Candidates  []jsonCandidate         `json:"candidates,omitempty"`
	Predictions []jsonPrediction        `json:"predictions,omitempty"`
	Input       input.Source            `json:"input"`
	Next        string                  `json:"next"`
}

type jsonEstimate struct {
	Value float64 `json:"value"`
	Low   limit   `json:"low,omitzero"`
	High  limit   `json:"high,omitzero"`
}

// A limit is an end of an interval. It is left out where it is not finite.
type limit float64

func (l limit) IsZero() bool { return !finite(float64(l)) }

type jsonCandidate struct {
	Form     string             `json:"form"`
	Spelled  string             `json:"spelled"`
	Goodness map[string]float64 `json:"goodness"`
}

type jsonPrediction struct {
	At float64 `json:"at"`
	jsonEstimate
}

func estimateJSON(e fit.Estimate) jsonEstimate {
	return jsonEstimate{e.Value, limit(e.Low), limit(e.High)}
}

func goodnessJSON(statistics []statistic) map[string]float64 {
	j := map[string]float64{}
	for _, s := range statistics {
		if finite(s.value) {
			j[s.name] = s.value
		}
	}
	return j
}

func (r *Report) json() jsonReport {
	f := jsonFit{
		Parameters: map[string]jsonEstimate{}, Confidence: r.confidence, Seconds: r.seconds, Points: r.points,
		Form: r.form, Goodness: goodnessJSON(r.goodness), Input: r.source, Next: r.command,
	}
	for _, p := range r.parameters {
		f.Parameters[p.name] = estimateJSON(p.Estimate)
	}
	for _, c := range r.candidates {
		f.Candidates = append(f.Candidates, jsonCandidate{c.name, c.spelled, goodnessJSON(c.goodness)})
	}
	for _, p := range r.predicted {
		f.Predictions = append(f.Predictions, jsonPrediction{p.at, estimateJSON(p.Estimate)})
	}
	return jsonReport{validation.Schema, "fit", r.model, f, append([]string{}, r.allWarnings()...)}
}

// rows returns every figure in one long table, for CSV. The column "of" holds the
// candidate that a figure belongs to, or where a prediction is made.
func (r *Report) rows() figure.Table {
	t := figure.Table{Columns: []string{"kind", "of", "name", "value", "low", "high"}}
	estimate := func(kind, of string, p named) {
		t.Add(figure.Text(kind), figure.Text(of), figure.Text(p.name), figure.Number(p.Value), figure.Number(p.Low), figure.Number(p.High))
	}
	statistics := func(kind, of string, all []statistic) {
		for _, s := range all {
			t.Add(figure.Text(kind), figure.Text(of), figure.Text(s.name), figure.Number(s.value))
		}
	}
	for _, p := range r.parameters {
		estimate("parameter", "", p)
	}
	statistics("goodness", r.form, r.goodness)
	for _, c := range r.candidates {
		statistics("candidate", c.spelled, c.goodness)
	}
	for _, p := range r.predicted {
		estimate("prediction", notation.Numbers(p.at).String(), p.named)
	}
	return t
}
