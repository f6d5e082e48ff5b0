package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// bind declares a parameter that parse reads into a field, and whose value in reports is show's.
func bind[T any](
	f *Flags, field *T, name, form, meaning string, parse func(*notation.Reader, string) (T, error), show func(T) notation.Value,
) *Param {
	p := f.Func(name, form, meaning, func(r *notation.Reader, text string) (v notation.Value, err error) {
		if *field, err = parse(r, text); show == nil {
			return notation.Texts(strings.TrimSpace(text)), err
		}
		return show(*field), err
	})
	p.field = field
	if show != nil {
		p.value = func() notation.Value { return show(*field) }
	}
	return p
}

// unitless adapts a parser that needs no Reader.
func unitless[T any](parse func(string) (T, error)) func(*notation.Reader, string) (T, error) {
	return func(_ *notation.Reader, text string) (T, error) { return parse(text) }
}

func number[T int | float64](x T) notation.Value { return notation.Numbers(float64(x)) }

// Number declares a plain number.
func (f *Flags) Number(field *float64, name, meaning string) *Param {
	return bind(f, field, name, "X", meaning, unitless(notation.ParseNumber), number)
}

// Time declares a time.
func (f *Flags) Time(field *float64, name, meaning string) *Param {
	return bind(f, field, name, "TIME", meaning, (*notation.Reader).Time, number).in(Time)
}

// Rate declares a rate.
func (f *Flags) Rate(field *float64, name, meaning string) *Param {
	return bind(f, field, name, "RATE", meaning, (*notation.Reader).Rate, number).in(Rate)
}

// Int declares a whole number. It must be 1 or more, unless its default is 0.
func (f *Flags) Int(field *int, name, meaning string) *Param {
	return bind(f, field, name, "N", meaning, unitless(notation.ParseInt), number).Range(1, math.Inf(1))
}

// Unlimited is the number of servers at which no job ever waits. It is typed as inf.
const Unlimited = resource.MaxServers

// Servers declares a whole number that may also be [Unlimited].
func (f *Flags) Servers(field *int, name, meaning string) *Param {
	parse := func(text string) (int, error) {
		if slices.Contains([]string{"inf", ".inf", "infinite", "infinity", "∞"}, strings.ToLower(strings.TrimSpace(text))) {
			return Unlimited, nil
		}
		return notation.ParseInt(text)
	}
	return bind(f, field, name, "N", meaning, unitless(parse), func(n int) notation.Value {
		if n == Unlimited {
			return notation.Texts("inf")
		}
		return number(n)
	}).Range(1, math.Inf(1))
}

// Optional declares a number for which 0 differs from none, and whose field is nil unless
// it is given. The declare function is [Flags.Int], [Flags.Time] or the like.
func Optional[T int | float64](field **T, declare func(*T, string, string) *Param, name, meaning string) *Param {
	value := new(T)
	if *field != nil {
		*value = **field
	}
	p := declare(value, name, meaning).OrZero()
	read := p.read
	p.field = field
	p.read = func(r *notation.Reader, text string) (notation.Value, error) {
		*field = value
		return read(r, text)
	}
	return p
}

// Dist declares a distribution of times.
func (f *Flags) Dist(field *dist.Dist, name, meaning string) *Param {
	p := f.Arrivals(field, name, meaning)
	p.bursts = false
	return p
}

// Arrivals declares the time between arrivals, which may also be mmpp. The model's
// methods must ask it whether it [dist.Dist.IsCorrelated].
func (f *Flags) Arrivals(field *dist.Dist, name, meaning string) *Param {
	show := func(d dist.Dist) notation.Value { return notation.Dists(d) }
	p := bind(f, field, name, "DIST", meaning, (*notation.Reader).Arrivals, show).in(Time)
	p.holdsDists, p.bursts = true, true
	return p
}

// Bool declares a switch.
func (f *Flags) Bool(field *bool, name, meaning string) *Param {
	parse := func(text string) (on bool, err error) {
		if on, err = strconv.ParseBool(text); err != nil {
			err = fmt.Errorf("must be true or false, not %q", text)
		}
		return on, err
	}
	return bind(f, field, name, "", meaning, unitless(parse), func(on bool) notation.Value { return notation.Value{On: on} })
}

// Choice declares one of a few words. The first is the default.
func Choice[T ~string](f *Flags, field *T, name, meaning string, choices ...T) *Param {
	parse := func(text string) (T, error) { return T(strings.ToLower(strings.TrimSpace(text))), nil }
	p := bind(f, field, name, "NAME", meaning, unitless(parse), func(word T) notation.Value { return notation.Texts(string(word)) })
	for _, c := range choices {
		p.Choices = append(p.Choices, string(c))
	}
	return p.Default(p.Choices[0])
}

// Numbers declares a plain number for each class.
func (f *Flags) Numbers(field *[]float64, name, meaning string) *Param {
	return bindList(f, field, name, "X,X", meaning, unitless(notation.ParseNumber), notation.Numbers)
}

// Ints declares a whole number for each class.
func (f *Flags) Ints(field *[]int, name, meaning string) *Param {
	return bindList(f, field, name, "N,N", meaning, unitless(notation.ParseInt), func(list ...int) (v notation.Value) {
		for _, n := range list {
			v.Numbers = append(v.Numbers, float64(n))
		}
		return v
	}).Range(1, math.Inf(1))
}

// Shares declares each class's share of the jobs. They must sum to 1.
func (f *Flags) Shares(field *[]float64, name, meaning string) *Param {
	p := f.Numbers(field, name, meaning).Range(0, 1)
	p.shares = true
	return p
}

// Dists declares a distribution of times for each class.
func (f *Flags) Dists(field *[]dist.Dist, name, meaning string) *Param {
	p := bindList(f, field, name, "DIST,DIST", meaning, (*notation.Reader).Dist, notation.Dists).in(Time)
	p.holdsDists = true
	return p
}

func bindList[T any](
	f *Flags, field *[]T, name, form, meaning string, parse func(*notation.Reader, string) (T, error), show func(...T) notation.Value,
) *Param {
	parseList := func(r *notation.Reader, text string) ([]T, error) {
		return notation.List(text, func(entry string) (T, error) { return parse(r, entry) })
	}
	return bind(f, field, name, form, meaning, parseList, func(list []T) notation.Value { return show(list...) }).PerClass()
}

// Trace declares a log of jobs to replay.
func (f *Flags) Trace(field **Trace, name, meaning string) *Param {
	return bind(f, field, name, "FILE", meaning, (*notation.Reader).Trace, nil)
}

// ArrivalSchedule declares rates that change with time.
func (f *Flags) ArrivalSchedule(field *schedule.Schedule, name, meaning string) *Param {
	return bind(f, field, name, "TIME=RATE,…", meaning, (*notation.Reader).ArrivalSchedule, nil)
}

// ServerSchedule declares a number of servers that changes with time.
func (f *Flags) ServerSchedule(field *schedule.Schedule, name, meaning string) *Param {
	return bind(f, field, name, "TIME=N,…", meaning, (*notation.Reader).ServerSchedule, nil)
}

// Autoscale declares how servers follow the load. NAME.target and the like set one key.
func (f *Flags) Autoscale(field *resource.Autoscale, name, meaning string) *Param {
	p := f.Func(name, "KEY=VALUE,…", meaning, func(r *notation.Reader, text string) (notation.Value, error) {
		return r.Autoscale(field, text)
	})
	p.field, p.keys = field, notation.AutoscaleKeys
	return p
}

// Classes declares --classes FILE, a table that gives the parameters need, share and service.
// Settings such as need.2 then change its entries as they would those of the lists.
func (f *Flags) Classes(meaning string) *Param {
	f.classes = f.Func("classes", "FILE", meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
		return notation.Texts(text), nil
	})
	return f.classes
}

// Varying holds the parameters of a model whose load can change with time.
type Varying struct {
	// ArrivalSchedule gives the rate of Poisson arrivals, in place of a constant one.
	ArrivalSchedule schedule.Schedule
	Ramp            bool    // join its rates by straight lines, not by steps
	Period          float64 // after which every schedule repeats; none does if 0
}

type (
	// A Trace is a log of jobs to replay.
	Trace = notation.Trace
	// A TraceJob is one job of a Trace.
	TraceJob = notation.TraceJob
)

// Replay holds the parameters of a model that can replay a Trace in place of
// drawing its jobs.
type Replay struct {
	Trace      *Trace
	LoadFactor float64 // divides the arrival times; 1 if 0
	// SlowdownFloor is the least duration that bounded_slowdown divides by; 10 if 0.
	SlowdownFloor float64
}
