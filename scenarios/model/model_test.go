package model

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A fixed default, which -rapid.seed still overrides.
func init() { _ = flag.Set("rapid.seed", "1") }

// A parameter is declared once, and read as the command line spells it.
func ExampleFlags() {
	var timeout float64
	var retries int
	f := new(Flags)
	f.Time(&timeout, "timeout", "how long a client waits").Required()
	f.Int(&retries, "retries", "attempts after the first").AtMost(10).Default("3")

	_, err := f.Read(new(Reader), []Setting{{Name: "timeout", Text: "250ms"}})
	fmt.Println(timeout, retries, err)
	_, err = f.Read(new(Reader), []Setting{{Name: "timeout", Text: "1"}, {Name: "retries", Text: "11"}})
	fmt.Println(err)
	// Output:
	// 0.25 3 <nil>
	// --retries: must be from 1 to 10, not 11
}

type sample struct {
	Rate, Load float64
	Count      int
	Size       dist.Dist
	Shares     []float64
	Sizes      []dist.Dist
	Order      string
}

func (s *sample) declare(f *Flags) {
	f.Rate(&s.Rate, "rate", "")
	f.Number(&s.Load, "load", "")
	f.OneOf("rate", "load")
	f.Int(&s.Count, "count", "").Default("2")
	f.Dist(&s.Size, "size", "")
	f.Shares(&s.Shares, "share", "")
	f.Dists(&s.Sizes, "sizes", "")
	Choice(f, &s.Order, "order", "", "fcfs", "lcfs")
}

func read(line string) (map[string]notation.Value, error) {
	var settings []notation.Setting
	for word := range strings.FieldsSeq(line) {
		name, text, _ := strings.Cut(word, "=")
		settings = append(settings, notation.Setting{Name: name, Text: text})
	}
	f := new(Flags)
	new(sample).declare(f)
	return f.Read(new(notation.Reader), settings)
}

func TestValuesAreRead(t *testing.T) {
	for line, want := range map[string]string{
		"rate=1/0.8": "1.25", "rate=12/h": "0.0033333333333333335", "rate=1/4/ms": "250", "load=1e-3": "0.001", "load=90%": "0.9",
		"load=1 count=1e6": "1000000", "load=1 count=010": "10", "load=1 size=20ms": "exp:0.02", "load=1 size=det:4min": "det:240",
		"load=1 size=Erlang:1/4:k=3": "erlang:0.25:k=3", "load=1 sizes=1,det:2 sizes.2=3": "exp:3", "load=1 order=LCFS": "lcfs",
		"rate=180/30min": "0.1", "load=1 size=constant:1h30m": "det:5400", "load=1 size=gamma:20ms:sd=2ms": "gamma:0.02:scv=0.01",
		"load=1 size=lognormal:1:cv=2": "lognormal:1:scv=4", "load=1 size=normal:10:cv=0.2": "normal:10:sd=2",
		"load=1 size=triangular:min=1:mode=2:max=6": "triangular:3:min=1:max=6",
		"load=1 size=hyperexp:1:scv=4:p=0.9":        "hyperexp:1:scv=4:p=0.9",
		"load=1 size.scv=4 size=gamma:2:sd=1":       "gamma:2:scv=4", "load=1 size.scv=0 size=gamma:2:scv=1": "det:2",
		"load=1 size.mean=3s": "3",
		"load=1 sizes.2.k=3 sizes.mean=5 sizes=1,erlang:2:k=2": "exp:5,erlang:5:k=3",
		"load=1 share=1/3,1/3,1/3":                             "0.3333333333333333,0.3333333333333333,0.3333333333333333",
		"load=1 share.1=0.6 share=0.2,0.2,0.6":                 "0.6,0.1,0.3",
	} {
		values, err := read(line)
		name, _, _ := strings.Cut(line[strings.LastIndex(line, " ")+1:], "=")
		if got := values[name].String(); err != nil || got != want {
			t.Errorf("%s: got %s, want %s; error %v", line, got, want, err)
		}
		var back notation.Value
		if data, _ := json.Marshal(values[name]); json.Unmarshal(data, &back) != nil || !reflect.DeepEqual(back, values[name]) {
			t.Errorf("%s does not survive JSON: %s", line, data)
		}
	}
}

func TestBadValuesNameTheFlagAndTheCause(t *testing.T) {
	for line, want := range map[string]string{
		"rate=1,2,3": "--sweep rate=1,2,3", "load=1 count=1k": "did you mean 1000?",
		"load=1 size=mmpp:1:ratio=2:share=0.1:burst=9": "only interarrival", "load=1 size=1 size.scv=2": "such as gamma:1:scv=1",
		"load=1 size=gamma:1:cv=1:sd=1": "one of scv, cv and sd", "load=1 size=gamma:1s:sd=2": "has none",
		"load=1 size=gamma:1:cv=-1":         "negative",
		"load=1 size=lognormal:p50=2:p99=1": "longer time", "load=1 size=triangular:2:min=1:max=9": "mode=",
		"load=1 size.scv=2": "not given",
		"rate=0,5":          "--rate: \"0,5\" has a comma", "rate=NaN": "--rate: \"NaN\" is not a finite", "rate=Inf": "not a finite",
		"rate=":    "missing",
		"rate=1/0": "divides by zero", "rate=-1": "must be above 0", "rate=0": "must be above 0", "rate=1e999": "outside the range",
		"rate=5ms": "not a rate", "rate=5/month": "known unit", "rate=0x10": "known unit", "rate=1_000": "known unit",
		"load=2s": "plain number",
		"":        "--rate: is required, or else --load", "rate=1 load=1": "keep one",
		"rate=5/s size=1":  "--rate 5/s has a unit and --size 1 has none",
		"load=1 count=2.5": "whole number", "load=1 count=1e30": "too large", "load=1 cuont=1": `did you mean "count"`,
		"load=1 size=expo:1": `did you mean "exp"`, "load=1 size=det": "mean of det", "load=1 size=det:0": "must be above 0",
		"load=1 size=gamma:1": "gamma:1:scv=0.4", "load=1 size=exp:1:k=2": "only a mean", "load=1 size=erlang:1:k=2.5": "whole k",
		"load=1 size=hyperexp:1:scv=0.5": "scv from 1", "load=1 size=pareto:1:shape=1": "infinite",
		"load=1 size=empirical:": "needs a file",
		"load=1 share=0.5,0.6":   "sum to 1", "load=1 share=1.5,-0.5": "from 0 to 1", "load=1 share=1,": "missing",
		"load=1 sizes=1,2 sizes.3=1": "no entry for class 3", "load=1 order=fifo": "there is no order",
	} {
		if _, err := read(line); !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestGoValuesGetTheSameDefaultsAndChecks(t *testing.T) {
	s := sample{Load: 1}
	if err := Complete(s.declare); err != nil || s.Count != 2 || s.Order != "fcfs" {
		t.Errorf("%+v, %v", s, err)
	}
	for _, s := range []sample{
		{}, {Load: 1, Rate: 1}, {Load: -1}, {Load: 1, Size: dist.Gamma(1, 0)}, {Load: 1, Order: "x"}, {Load: 1, Shares: []float64{0.9}},
	} {
		if err := Complete(s.declare); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("%+v: %v", s, err)
		}
	}
}

func TestExpand(t *testing.T) {
	for text, want := range map[string]string{
		"1..4": "1 2 3 4", "1..1.8:0.2": "1 1.2 1.4 1.6 1.8", "0.1..0.35:0.1": "0.1 0.2 0.3", "1..2,8": "1 2 8", "1/3..1:1/3": "1/3 2/3 1",
		"500ms..1s:250ms": "500ms 750ms 1000ms", "0..2/s:1/s": "0/s 1/s 2/s", "a,b": "a b",
		"90/30min..150/30min:30/30min": "90/30min 120/30min 150/30min", "1h..1h30m:15m": "1h 1.25h 1.5h",
		"1/4s..3/4s:1/4s": "1/4s 2/4s 3/4s", "empirical:../x,../y.yaml": "empirical:../x ../y.yaml",
		"[1,4], [0s=1,9s=2],1..2,[1..2]": "1,4 0s=1,9s=2 1 2 1..2",
	} {
		if got, err := notation.Expand(text, 10); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		"", "1,,2", "5..1", "1..2:0", "0.1..0.9", "1..5ms", "1...5", "1..", "1..11", "1..1e90:1e-90", "10%..50%:5", "[1,2", "[1]2",
	} {
		if got, err := notation.Expand(text, 10); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestAnyTextIsReadOrRefused(t *testing.T) {
	pieces := []string{"1", "0", ".", "..", "/", ":", ",", "e", "-", "%", "ms", "exp", "gamma", "scv=", "999", "é"}
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 8).Draw(t, "text"), "")
		if values, err := notation.Expand(text, 100); len(values) > 100 || (err == nil) == (len(values) == 0) {
			t.Fatalf("%d values, error %v", len(values), err)
		}
		if d, err := new(notation.Reader).Dist(text); err == nil {
			if again, err := new(notation.Reader).Dist(d.String()); err != nil || again != d {
				t.Fatalf("%v reads back as %v, %v", d, again, err)
			}
		}
	})
}

func TestLognormalHasThePercentilesGiven(t *testing.T) {
	d, err := new(notation.Reader).Dist("lognormal:p50=20ms:p99.9=200ms")
	if err != nil || math.Abs(d.Quantile(0.5)-0.02) > 1e-12 || math.Abs(d.Quantile(0.999)-0.2) > 1e-12 {
		t.Errorf("%v, %v", d, err)
	}
}

func TestNormalSaysTheMeanThatResults(t *testing.T) {
	r := new(notation.Reader)
	if _, err := r.Dist("normal:10ms:sd=10ms"); err != nil || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "12.876ms") {
		t.Errorf("%q, %v", r.Notes, err)
	}
}

func TestAnErrorNamesTheFieldInGoAndTheFlagOnACommandLine(t *testing.T) {
	type machine struct{ CPUs, Spares int }
	declare := func(m *machine, f *Flags) {
		f.Int(&m.CPUs, "cpus", "processors").Required()
		f.Int(&m.Spares, "spare-cpus", "of them idle").Default("0")
	}
	create := func(m machine) (*System, error) {
		return New(m, declare, func(m machine) (*System, error) {
			return nil, Errorf("spare-cpus", "must be below --cpus, not %d; %s", m.Spares, "--cpus")
		})
	}
	_, missing := create(machine{})
	_, inGo := create(machine{CPUs: 1})
	_, _, typed := Define(Info{}, declare, create).Build(new(notation.Reader), []notation.Setting{{Name: "cpus", Text: "1"}})
	for err, want := range map[error]string{
		missing: "CPUs: is required: processors",
		inGo:    "Spares: must be below CPUs, not 0; --cpus",
		typed:   "--spare-cpus: must be below --cpus, not 0; --cpus",
	} {
		if err.Error() != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

func TestAParameterMayBeCalledClasses(t *testing.T) {
	var classes int
	f := new(Flags)
	f.Int(&classes, "classes", "")
	if _, err := f.Read(new(Reader), []Setting{{Name: "classes", Text: "3"}}); err != nil || classes != 3 {
		t.Errorf("got %d, %v", classes, err)
	}
}
