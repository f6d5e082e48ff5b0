package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
)

// validate refuses a description that has no meaning.
func (n Network) validate() error {
	switch {
	case len(n.Classes) == 0:
		return analytic.Invalid("the network has no classes")
	case len(n.Stages) > MaxStages:
		return analytic.TooLarge("the network has %d stages, and the limit is %d", len(n.Stages), MaxStages)
	}
	for r, c := range n.Classes {
		wholeBatch := c.Batch.Geometric || c.Batch.Mean == math.Trunc(c.Batch.Mean)
		switch {
		case !c.Arrivals.valid() || !c.Think.valid() || c.Population < 0 || c.closed() == (c.Arrivals.Mean > 0):
			return analytic.Invalid("class %d needs either a time between arrivals or a population", r)
		case c.Batch.Mean != 0 && !(c.Batch.Mean >= 1 && c.Batch.Mean <= 1e9 && wholeBatch):
			return analytic.Invalid("class %d needs batches of 1 to 1e9 jobs", r)
		case !n.isStageOf(r, c.Entry):
			return analytic.Invalid("class %d needs one of its own stages as its entry", r)
		}
	}
	for _, s := range n.Stations {
		switch {
		case !slices.Contains([]Discipline{"", FCFS, PS, LCFS, SRPT, Delay, Random, Priority, Preemptive}, s.Discipline),
			!slices.Contains([]Balance{"", AtRandom, RoundRobin, LeastBusy, TwoChoices}, s.Balance):
			return analytic.Invalid("station %s has an unknown discipline or balance", s.Name)
		case s.Discipline != Delay && (s.Servers < 1 || s.Limit != 0 && s.Limit < s.Servers) || s.Limit < 0:
			return analytic.Invalid("station %s needs a server, and a limit of at least its servers or 0 for none", s.Name)
		case s.Service != 0 || s.Next != nil:
			return analytic.Invalid("station %s has a Service or a Next, which belong to its stages", s.Name)
		case !s.Every.valid() || !s.Repair.valid() || s.breaks() && s.Discipline == Delay:
			return analytic.Invalid("station %s needs servers, and finite times, to break down", s.Name)
		case s.Batching.Max < s.Batching.Min || s.Batching.Max > 0 && (s.Batching.Min < 1 || cmp.Or(s.Discipline, FCFS) != FCFS):
			return analytic.Invalid("station %s needs FCFS, and a Min from 1 to its Max, to serve in batches", s.Name)
		}
	}
	for k := range n.Stages {
		if err := n.validateStage(k); err != nil {
			return err
		}
	}
	return nil
}

func (n Network) validateStage(k int) error {
	s := &n.Stages[k]
	switch {
	case s.Class < 0 || s.Class >= len(n.Classes) || s.Station < Junction || s.Station >= len(n.Stations):
		return analytic.Invalid("stage %d needs a class and a station that exist", k)
	case !s.Service.valid() || s.Patience != nil && !s.Patience.valid():
		return analytic.Invalid("stage %d needs finite times of 0 or more", k)
	case s.Station == Junction && s.Service.Mean > 0:
		return analytic.Invalid("stage %d is a junction, which takes no time", k)
	case s.Station != Junction && (s.Fails || s.readsState()), s.Fails && len(s.Next) > 0, s.Chance != nil && len(s.Next) != 2:
		return analytic.Invalid("stage %d must be a junction, with no route to fail and two for a chance", k)
	}
	total := 0.0
	for _, route := range s.Next {
		if !n.isStageOf(s.Class, route.To) || !(route.Probability >= 0) {
			return analytic.Invalid("stage %d needs routes to stages of its own class, with probabilities of 0 or more", k)
		}
		if s.Balancer != nil && n.Stages[route.To].Station == Junction {
			return analytic.Invalid("stage %d has a balancer, so its routes must lead to stations", k)
		}
		total += route.Probability
	}
	if total > 1+1e-9 {
		return analytic.Invalid("stage %d has probabilities that add up to %g, above 1", k, total)
	}
	return nil
}

func (n Network) isStageOf(class, stage int) bool {
	return stage >= 0 && stage < len(n.Stages) && n.Stages[stage].Class == class
}

func (s *Stage) readsState() bool { return s.Chance != nil || s.Balancer != nil }

// A model is a valid network, with what the solvers ask of each station worked out.
type model struct {
	Classes  []Class
	Stations []*station
	Stages   []Stage
}

// A station is a Station with its defaults filled in, and what its stages make of it.
type station struct {
	Station
	stages  []int
	clients int // of the closed classes that come to it
	// Of those, the ones that never leave it, and the ones that come and go with nothing left to chance.
	// With either, a network may never forget how it started.
	resident, inStep int

	// Whether any of its stages is so.
	open, takesTime, impatient, notExponential, infiniteVariance bool
	// Whether they differ in their mean service, and in their priority if it goes by that.
	unequal, levelled bool

	// The rest is its part in the Markov chain.
	number, first int  // in the network, and of its first place
	turn          int  // among a state's counters, under RoundRobin
	shares        bool // whether FirstFree can pick it, so that its jobs wait in the line at nowhere
	symmetric     bool // whether its copies can trade places
}

func (n Network) model() *model {
	m := &model{Classes: n.Classes, Stages: n.Stages}
	for _, s := range n.Stations {
		m.Stations = append(m.Stations, &station{Station: s})
	}
	for k := range n.Stages {
		if i := n.Stages[k].Station; i != Junction {
			m.Stations[i].stages = append(m.Stations[i].stages, k)
		}
	}
	countedAt := make([]*station, len(n.Classes))
	roams, byChance := n.movement()
	for _, s := range m.Stations {
		s.Discipline, s.Balance, s.Copies = cmp.Or(s.Discipline, FCFS), cmp.Or(s.Balance, AtRandom), max(1, s.Copies)
		if s.Discipline == Delay {
			s.Servers = math.MaxInt
		}
		for _, k := range s.stages {
			stage, first := &n.Stages[k], &n.Stages[s.stages[0]]
			if clients := n.Classes[stage.Class].Population; countedAt[stage.Class] != s {
				countedAt[stage.Class], s.clients = s, s.clients+clients
				if !roams[stage.Class] {
					s.resident += clients
				} else if !byChance[stage.Class] {
					s.inStep += clients
				}
			}
			s.open = s.open || !n.Classes[stage.Class].closed()
			s.takesTime = s.takesTime || stage.Service.Mean > 0
			s.impatient = s.impatient || stage.Patience != nil
			s.notExponential = s.notExponential || !stage.Service.memoryless()
			s.infiniteVariance = s.infiniteVariance || math.IsInf(stage.Service.m2(), 1)
			s.unequal = s.unequal || stage.Service.Mean != first.Service.Mean
			s.levelled = s.levelled || stage.Priority != first.Priority && (s.Discipline == Priority || s.Discipline == Preemptive)
		}
	}
	return m
}

// movement reports of each class whether it spends time in more than one place, thinking included, and whether
// any of its times or routes is left to chance.
func (n Network) movement() (roams, byChance []bool) {
	roams, byChance = make([]bool, len(n.Classes)), make([]bool, len(n.Classes))
	lastAt := map[int]int{}
	for k := range n.Stages {
		s, c := &n.Stages[k], &n.Classes[n.Stages[k].Class]
		byChance[s.Class] = byChance[s.Class] || c.Think.varies() || s.Service.varies() || len(s.Next) > 0 && s.Next[0].Probability < 1 ||
			s.Service.Mean > 0 && n.Stations[s.Station].Copies > 1
		if last, known := lastAt[s.Class]; s.Service.Mean > 0 {
			roams[s.Class], lastAt[s.Class] = roams[s.Class] || c.Think.Mean > 0 || known && last != s.Station, s.Station
		}
	}
	return roams, byChance
}

// servesAll reports whether every job at the station is in service.
func (s *station) servesAll() bool { return s.Discipline == PS || s.Discipline == Delay }

// queues reports whether a job can ever wait for a server.
func (s *station) queues() bool {
	return s.takesTime && s.Discipline != Delay && (s.open || s.clients > s.Servers)
}

// meets reports whether the jobs at a station can hold up one another, or be held up by it.
func (s *station) meets() bool {
	return s.queues() || s.breaks() || s.Batching.Max > 0 || s.Speed != nil && s.Balance != AtRandom
}

// covered refuses a description that has no meaning, and routes that depend on the state. It also refuses the
// first class, or station in use, against which a method has a reason, and ends that reason with so.
func (n Network) covered(ofClass func(Class) string, ofStation func(*station) string, so string) error {
	for k := range n.Stages {
		if n.Stages[k].readsState() {
			return analytic.NotApplicable("the way that a job takes depends on the state")
		}
	}
	if err := n.validate(); err != nil {
		return err
	}
	for _, c := range n.Classes {
		if why := ofClass(c); why != "" {
			return analytic.NotApplicable("%s%s", why, so)
		}
	}
	for _, s := range n.model().Stations {
		if why := ofStation(s); why != "" && len(s.stages) > 0 {
			return analytic.NotApplicable("station %s %s%s", s.Name, why, so)
		}
	}
	return nil
}

// when returns a reason if it holds. Of several, [cmp.Or] gives the first.
func when(holds bool, reason string) string {
	if holds {
		return reason
	}
	return ""
}

// chainOnly names what a station has that only the Markov chain covers.
func (s *station) chainOnly() string {
	return cmp.Or(
		when(s.impatient && !s.servesAll(), "has jobs that run out of patience"),
		when(s.Blocks && s.Limit > 0, "blocks jobs when it is full"),
		when(s.breaks(), "breaks down"),
		when(s.Batching.Max > 0, "serves in batches"),
		when(s.Copies > 1 && s.Balance != AtRandom, "does not choose among its copies at random"))
}

// prefers says how a station serves some visits before others, if it does.
func (s *station) prefers() string {
	buries := s.Discipline == LCFS && s.resident > s.Servers && s.Copies == 1 && len(s.stages) > 1
	return cmp.Or(
		when(s.Discipline == SRPT, "schedules by size (srpt)"),
		when(s.levelled, "serves by priority"),
		when(buries, "is lcfs, and has a line that never empties"))
}

// treatsUnlike says how a station's queue is more to some visits than to others, if it is.
func (s *station) treatsUnlike() string {
	unequal := when(s.unequal && !s.servesAll(), "has visits with different mean service times, and is neither ps nor delay")
	return cmp.Or(s.prefers(), unequal)
}
