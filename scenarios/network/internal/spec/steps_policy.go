package spec

import (
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// If runs Steps where its condition holds as the job finds it, and otherwise Else. Either may be empty.
type If struct {
	Name string
	// Condition may use STATION.jobs, STATION.queue_length, POOL.in_use, POOL.queue_length, and
	// elapsed, the time since the job began.
	Condition   Formula
	Steps, Else []Step
}

func (i *If) name() string { return i.Name }

func (i *If) lists() [][]Step { return [][]Step{i.Steps, i.Else} }

func (i *If) declare(f *model.Flags) {
	f.Func("if", "FORMULA", "condition for running the steps", i.Condition.read)
}

// Fail fails.
type Fail struct{}

func (*Fail) name() string { return "" }

func (*Fail) lists() [][]Step { return nil }

func (*Fail) declare(*model.Flags) {}

// Throttle is a token bucket that starts full, and that all jobs at this step share. A job
// takes one token, or fails at once if there is less than one.
type Throttle struct {
	Name  string
	Rate  float64 // at which tokens come
	Burst int     // the most tokens; 1 if 0
}

func (t *Throttle) name() string { return t.Name }

func (*Throttle) lists() [][]Step { return nil }

func (t *Throttle) declare(f *model.Flags) {
	f.Rate(&t.Rate, "throttle", "rate at which jobs are let through")
	f.Int(&t.Burst, "burst", "jobs that can pass at once").AtMost(1e9)
}

// VisitAny is a [Visit] to one of several stations. In a file it is a visit to a list.
type VisitAny struct {
	Name     string
	Stations []string
	Balance  Balance   // AtRandom if empty
	Service  dist.Dist // replaces that of the first visit, if not zero
}

func (v *VisitAny) name() string { return v.Name }

// Visits returns the visit to each of the stations.
func (v *VisitAny) Visits() (visits []*Visit) {
	for _, station := range v.Stations {
		visits = append(visits, &Visit{Station: station, Service: v.Service, Replicas: 1})
	}
	return visits
}

func (v *VisitAny) lists() (lists [][]Step) {
	for _, visit := range v.Visits() {
		lists = append(lists, []Step{visit})
	}
	return lists
}

func (v *VisitAny) declare(f *model.Flags) {
	f.Func("visit", "NAME,NAME", "stations to visit one of", func(_ *notation.Reader, text string) (_ notation.Value, err error) {
		v.Stations, err = notation.List(strings.Trim(text, "[] "), func(name string) (string, error) {
			return strings.TrimSpace(name), nil
		})
		return notation.Texts(v.Stations...), err
	})
	f.Dist(&v.Service, "service", "time that the first visit needs").OrZero()
	declareBalance(f, &v.Balance, "how a station is chosen")
}
