package formula

import (
	"flag"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func init() { _ = flag.Set("rapid.seed", "1") }

var variables = map[string][]float64{
	"load": {0.5}, "servers": {3}, "service.mean": {2, 4}, "share": {0.25, 0.75},
	"wait_time_p99.9": {7}, "web-1.jobs": {9}, "count": {5}, "m": {4},
}

func compute(text string) (float64, error) {
	f, err := Parse(text)
	if err != nil {
		return 0, err
	}
	err = f.CheckNames(func(name string) error {
		if variables[name] == nil {
			return Unknown(name, slices.Sorted(maps.Keys(variables)))
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return f.Value(func(name string) []float64 { return variables[name] })
}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"1/2": 0.5, "-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "1-2-3": -4, "load/(1-load)": 1, "2 × 3 − 1": 5, "1e3+.5": 1000.5,
		"4000000000*4000000000": 1.6e19, "20ms*2": 0.04, "1h30m": 5400, "120/min*load": 1, "1/min(2,4)": 0.5, "5%*2": 0.1,
		"130/30min": 130.0 / 1800, "250 ms": 0.25, "3/servers": 1, "sqrt(4)+floor(1.5)+ceil(1.5)+log(exp(2))": 7,
		"load<1 ? 1 : 1/0": 1, "load>1 or servers==3 ? 2:3": 2, "0<load<1?.5:2": 0.5, "wait_time_p99.9+`web-1.jobs`+count": 21,
		"sum(share*service.mean)": 3.5, "max(service.mean)": 4, "sum(max(service.mean, 3))": 7, "share[1]": 0.75,
		"service[0].mean": 2, "sum(1..servers, 1/#)": 11.0 / 6, "sum(1..0)": 0, "sum(share>0.5 ? share : 0)": 0.75,
		"sum(0..1, share[#]*service.mean[#])": 3.5, "sum([1,2])": 3, "1 / m": 0.25,
		"not load > 2": 1, "not 0<load<1": 0, "load<1 and not servers+1>4": 1, "not load>1 and not servers==3": 0, "not(load) or not 0": 1,
		"not load>1 and not servers==2 and not 0": 1, "load>1 and 1/0>1": 0, "load<1 or 1/0>1": 1, "2 and 3": 1, "min(3,2,1,4)": 1,
		"erlang_b(2, 1)": 0.2, "erlang_c(2, 1)": 1.0 / 3, "erlang_c(1, load)": 0.5, "erlang_c(2, 5)": 1,
	} {
		if got, err := compute(text); err != nil || math.Abs(got-want) > 1e-14*math.Abs(want) {
			t.Errorf("%s: got %g, %v; want %g", text, got, err, want)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"1/(1-lod)":     `character 6 of the formula (lod)): there is no "lod"; did you mean "load"?`,
		"2*service":     "did you mean service.mean",
		"sqr(2)":        `did you mean "sqrt"`,
		"(1+(2)":        "character 1 of the formula ((1+(2)): this bracket is never closed",
		"1+2)":          "character 4",
		"1+":            "at the end",
		"2load":         "write * to multiply",
		"2(load)":       "write * to multiply",
		"(1)(2)":        "write * to multiply",
		"load servers":  "character 6",
		"1/(servers-3)": "character 2 of the formula (/(servers-3)): division by zero",
		"sqrt(-1)":      "negative", "(-8)^0.5": "no value", "exp(1000)": "too large", "share": "list of 2", "share[2]": "from 0 to 1",
		"erlang_c(2.5,1)": "whole number", "sqrt(1,2)": "one number", "share*[1,2,3]": "2 and 3 entries",
		`"text"`: "cannot stand", "len(share)": "no function", "1 // 2": "cannot stand", "1 ?? 2": "cannot have",
		"1 + not 0": "in brackets", "not not 1": "in brackets", "not": "missing", "2*1/m": "write 1 / m",
		"sum(1..1e12)": "steps", "erlang_b(1e15,1)": "steps", "sum(1..3000, sum(1..3000, #))": "steps",
	} {
		if _, err := compute(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestAnyTextIsComputedOrRefused(t *testing.T) {
	pieces := strings.Fields("1 0 2.5 load share sum sum( min( sqrt( ( ) [ ] , .. . # + - * / ^ ? : < | ! = ms % é ` and not service .mean")
	rapid.Check(t, func(t *rapid.T) {
		for _, words := range rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 7), 100, 100).Draw(t, "texts") {
			if x, err := compute(strings.Join(words, "")); err == nil && math.IsNaN(x-x) {
				t.Fatalf("%q gives %g", words, x)
			}
		}
	})
}

func TestAnEvaluatorAllocatesNothing(t *testing.T) {
	f, err := Parse("not db.jobs > cap and max(db.jobs, 1, 2)/(1+cap) < 1 ? sqrt(cap) : 0")
	if err != nil || !slices.Equal(f.Names(), []string{"db.jobs", "cap"}) {
		t.Fatal(f, err)
	}
	e, numbers := f.Evaluator(), []float64{3, 4}
	allocations := testing.AllocsPerRun(10, func() {
		if x, err := e.Value(numbers); x != 2 || err != nil {
			t.Error(x, err)
		}
	})
	if allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}
