//go:build unix

package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
)

// A work is what several programs must agree on.
type work struct {
	name  string
	truth float64
	// variance is n times that of a mean over n jobs, for large n.
	variance float64
	programs []*program
}

// sigmas is how many standard errors an answer may be off. It leaves room for some
// twenty comparisons, and for the skew of a queue's mean.
const sigmas = 4.5

// A target is a ratio of two programs' times a job, and the bound set for it.
type target struct {
	work        string
	slow, fast  *program
	bound       float64 // 0 for a ratio that is only for information
	atMost      bool
	byWallClock bool
}

// compare runs the peers in turn with Sojourn, and prints the targets and the answers.
func (b *bench) compare(queues, holds bool) error {
	p, err := b.build(queues)
	if err != nil {
		return err
	}
	var works []work
	var targets []target
	if queues {
		works, targets = b.queues(p)
	}
	if holds {
		more, theirs, err := b.holds(p)
		if err != nil {
			return err
		}
		works, targets = append(works, more...), append(targets, theirs...)
	}
	var programs []*program
	for _, w := range works {
		programs = append(programs, w.programs...)
	}
	if err := b.inTurn(b.rounds, programs); err != nil {
		return err
	}
	b.printTargets(targets)
	return b.printAnswers(works)
}

func (b *bench) queues(p peers) ([]work, []target) {
	const (
		mm1  = "queue --arrival-rate 0.9 --service 1"
		many = "multiserver --servers 8 --need 1,2,4,8 --share 1/4,1/4,1/4,1/4 --service 1,1,1,1 --arrival-rate 1.28"
	)
	ours := func(name, model, kernel string, workers int, jobs float64) *program {
		return b.simulation(name, fmt.Sprintf("%s --deadline 50 --kernel %s --workers %d --replications 8 --warmup 0 --jobs %d",
			model, kernel, workers, b.count(jobs/8)))
	}
	events, auto := ours("Sojourn, events", mm1, "events", 1, 4e7), ours("Sojourn, default", mm1, "auto", 1, 12e7)
	events2, auto2 := ours("Sojourn, events, two workers", mm1, "events", 2, 4e7), ours("Sojourn, default, two workers", mm1, "auto", 2, 12e7)
	manyEvents, manyAuto := ours("Sojourn, events", many, "events", 1, 2e7), ours("Sojourn, default", many, "auto", 1, 4e7)
	systemC, ns3 := b.driver("SystemC", p.systemC, b.count(2e7)), b.driver("ns-3", p.ns3, b.count(1e7))
	simPy := b.driver("SimPy, two processes", p.simPy, b.count(1e6), "processes")
	resource := b.driver("SimPy, a process a job", p.simPy, b.count(3e5), "resource")

	// M/M/1's variance is nearly that of its waits, ρ(2+5ρ-4ρ²+ρ³)/(1-ρ)⁴. The other
	// mean is from solve; its variance measured 4,300 ± 1,500 over 64 replications.
	works := []work{
		{"M/M/1", 10, 36_000, []*program{events, systemC, auto, ns3, events2, simPy, auto2, resource}},
		{"multiserver", 5.4912, 5000, []*program{manyEvents, manyAuto}},
	}
	return works, []target{
		{work: "M/M/1 on the event engine, against SystemC", slow: systemC, fast: events, bound: 2},
		{work: "M/M/1 on the event engine, against ns-3", slow: ns3, fast: events, bound: 3},
		{work: "M/M/1 on the event engine, against SimPy with two processes", slow: simPy, fast: events, bound: 100},
		{work: "M/M/1 on the event engine, against SimPy with a process a job", slow: resource, fast: events, bound: 100},
		{work: "M/M/1 by default, against SystemC", slow: systemC, fast: auto, bound: 5},
		{work: "multiserver on the event engine, cost over the engine's M/M/1", slow: manyEvents, fast: events, bound: 2, atMost: true},
		{work: "multiserver by default, cost over the engine's M/M/1", slow: manyAuto, fast: events, bound: 2, atMost: true},
		{work: "Two workers against one on the event engine, by wall time", slow: events, fast: events2, bound: 1.8, byWallClock: true},
		{work: "Two workers against one by default, by wall time", slow: auto, fast: auto2, bound: 1.8, byWallClock: true},
	}
}

// holds compares the bare engines. The answer is the mean time that an event is
// pending, by Little's law; the gaps between events are exponential.
func (b *bench) holds(p peers) (works []work, targets []target, err error) {
	self, err := os.Executable()
	for pending := 10; pending <= 1_000_000; pending *= 10 {
		count, size, bound := b.count(5e6), strconv.Itoa(pending), 2.0
		if pending == 1_000_000 {
			count, bound = b.count(2e6), 1
		}
		ours, ns3 := b.driver("Sojourn", []string{self, holdCommand}, count, size), b.driver("ns-3", p.ns3, count, size)
		works = append(works, work{"hold, " + size, 1, 1, []*program{ours, ns3}})
		targets = append(targets, target{work: "Hold model, " + size + " pending, against ns-3", slow: ns3, fast: ours, bound: bound})
	}
	return works, targets, err
}

func (b *bench) printTargets(targets []target) {
	fmt.Fprintf(b.out, "Nanoseconds of CPU a job, or a hold: the least of %d rounds, at scale %g.\n\n", b.rounds, b.scale)
	fmt.Fprintln(b.out, "| Work | Nanoseconds | Ratio | Target | |\n|---|---|---|---|---|")
	for _, t := range targets {
		cost := cpuPerJob
		if t.byWallClock {
			cost = wallPerJob
		}
		slow, fast := t.slow.least(cost), t.fast.least(cost)
		met, relation, verdict := slow/fast >= t.bound, "at least", "missed"
		if t.atMost {
			met, relation = slow/fast <= t.bound, "at most"
		}
		if met {
			verdict = "met"
		}
		fmt.Fprintf(b.out, "| %s | %.1f / %.1f | %.2f× | %s %g× | %s |\n", t.work, slow, fast, slow/fast, relation, t.bound, verdict)
	}
}

// printAnswers holds each program's answer against theory, and so against the others.
func (b *bench) printAnswers(works []work) (err error) {
	fmt.Fprintln(b.out, "\n| Work | Program | Mean | Theory | Standard errors off | |\n|---|---|---|---|---|---|")
	for _, w := range works {
		for _, p := range w.programs {
			mean, jobs := p.answer()
			off, verdict := (mean-w.truth)/math.Sqrt(w.variance/jobs), "agrees"
			if !(math.Abs(off) <= sigmas) {
				verdict, err = "differs", errors.Join(err, fmt.Errorf("%s by %s is %g, not %g", w.name, p.name, mean, w.truth))
			}
			fmt.Fprintf(b.out, "| %s | %s | %.4f | %g | %+.1f | %s |\n", w.name, p.name, mean, w.truth, off, verdict)
		}
	}
	fmt.Fprintln(b.out)
	return err
}
