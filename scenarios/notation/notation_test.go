package notation

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"
)

func TestColumnsOfOneFileFoldTheirNotes(t *testing.T) {
	r := Reader{Files: Files{Durations: func(path, column string) (Durations, error) {
		values := map[string][]float64{"web": {1, 3}, "db:ms": {4, 6}, "cache": {7, 9}, "gappy": {2}}[column]
		return Durations{Values: values, Measured: len(values), Notes: []string{path + " " + column}}, nil
	}}}
	for _, c := range []struct {
		text string
		mean float64
	}{
		{"column=web", 2}, {"column=db:ms", 5}, {"column=web:mean=7", 7}, {"mean=3:column=cache", 3}, {"column=gappy", 2},
	} {
		if d, err := r.Dist(`empirical:C:\t.csv:` + c.text); err != nil || d.Mean() != c.mean {
			t.Errorf("%s has the mean %g: %v", c.text, d.Mean(), err)
		}
	}
	want := []string{`C:\t.csv web`, `C:\t.csv: used as many rows of the columns db:ms, cache`, `C:\t.csv gappy`}
	if !slices.Equal(r.Notes, want) || len(r.Inputs) != 1 {
		t.Errorf("the notes are %q, and the inputs %q", r.Notes, r.Inputs)
	}
	if changed, err := WithPart("empirical:t.csv:mean=1:column=db", "mean", "2"); changed != "empirical:t.csv:column=db:mean=2" {
		t.Errorf("got %s, %v", changed, err)
	}
}

func TestAValueKeepsItsDistributionThroughJSON(t *testing.T) {
	for _, example := range Distributions()[:len(Distributions())-1] {
		d, err := new(Reader).Dist(example)
		data, _ := json.Marshal(Dists(d))
		var back Value
		if err := errors.Join(err, json.Unmarshal(data, &back)); err != nil || len(back.Dists) != 1 || back.Dists[0].Mean() != d.Mean() {
			t.Errorf("%s comes back as %+v: %v", example, back, err)
		}
	}
}

func TestSuggest(t *testing.T) {
	for word, want := range map[string]string{"sevrers": "servers", "Serv": "servers", "colour": ""} {
		if got, ok := Suggest(word, []string{"servers", "limit"}); got != want || ok != (want != "") {
			t.Errorf("%s: got %q, %v", word, got, ok)
		}
	}
}
