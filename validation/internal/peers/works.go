//go:build unix

package main

import (
	"fmt"
	"strconv"
)

// M/M/1's variance is nearly that of its waits, ρ(2+5ρ-4ρ²+ρ³)/(1-ρ)⁴.
const mm1Mean, mm1Variance = 10, 36_000

// The systems, as flags of simulate. The drivers of the first keep the same load.
const (
	mm1Flags         = "queue --arrival-rate 0.9 --service 1"
	lognormalFlags   = "queue --servers 8 --arrival-rate 6.4 --service lognormal:1:scv=4"
	multiserverFlags = "multiserver --servers 8 --need 1,2,4,8 --share 1/4,1/4,1/4,1/4 --service 1,1,1,1 --arrival-rate 1.28"
)

func (b *bench) queues(p peers) []work {
	mm1 := work{name: "M/M/1", truth: mm1Mean, variance: mm1Variance, toPrecision: b.toPrecision(mm1Flags)}
	mm1.programs = append(b.kernels(mm1Flags, 12e7, 2e7),
		b.fixedLength("Sojourn, default, two workers", mm1Flags+" --workers 2", 12e7),
		b.fixedLength("Sojourn, events, two workers", mm1Flags+" --workers 2 --kernel events", 2e7),
		b.driver("Sojourn, processes", []string{p.self, processCommand}, b.count(3e6), "1"),
		b.driver("SystemC", p.systemC, b.count(1e7)),
		b.driver("ns-3", p.ns3, b.count(1e7)),
		b.driver("SimPy, two processes", p.simPy, b.count(5e5), "processes"),
		b.driver("SimPy, a process a job", p.simPy, b.count(2e5), "resource"),
	)
	for _, other := range b.others {
		mm1.programs = append(mm1.programs, b.driver(other.name, other.command, b.count(1e7), "mm1"))
	}
	// The networks' variances were measured, over 100 replications or more.
	row := b.network("Five in a row", "line", 25, 21_000)
	row.programs = append(row.programs, b.driver("Sojourn, processes", []string{p.self, processCommand}, b.count(1e6), "5"))
	return []work{
		mm1, row,
		b.network("The loop", "loop", 31.25, 30_000),
		b.network("The mesh", "mesh", 19.4439, 41_000),
		b.network("The shop", "shop", 0, 0),
		{name: "Lognormal on 8 servers", programs: b.kernels(lognormalFlags, 6e7, 1e7)},
		// This mean is from solve. Its variance measured 4,300 ± 1,500 over 64 replications.
		{name: "Multiserver", truth: 5.4912, variance: 5000, programs: b.kernels(multiserverFlags, 2e7, 1e7)},
	}
}

// network returns the work of a file in the folder networks.
func (b *bench) network(name, file string, truth, variance float64) work {
	flags := "network --file networks/" + file + ".yaml"
	w := work{name: name, truth: truth, variance: variance, programs: b.kernels(flags, 4e6, 2e6)}
	if truth > 0 {
		w.toPrecision = b.toPrecision(flags)
	}
	for _, other := range b.others {
		w.programs = append(w.programs, b.driver(other.name, other.command, b.count(2e6), file))
	}
	return w
}

// kernels returns Sojourn on one worker: by default, and on events.
func (b *bench) kernels(flags string, jobsByDefault, jobsOnEvents float64) []*program {
	flags += " --workers 1"
	return []*program{
		b.fixedLength("Sojourn, default", flags, jobsByDefault),
		b.fixedLength("Sojourn, events", flags+" --kernel events", jobsOnEvents),
	}
}

func (b *bench) fixedLength(name, flags string, jobs float64) *program {
	return b.simulation(name, fmt.Sprintf("%s --replications 8 --jobs %d", flags, b.count(jobs/8)))
}

func (b *bench) toPrecision(flags string) *program {
	return b.simulation("Sojourn, the whole command", flags+" --workers 1 --metrics response_time --precision 1%")
}

// holds compares the bare engines. The answer is the mean time that an event is
// pending, by Little's law; the gaps between events are exponential.
func (b *bench) holds(p peers) (works []work) {
	for pending := 10; pending <= 1_000_000; pending *= 10 {
		count, size := b.count(5e6), strconv.Itoa(pending)
		if pending == 1_000_000 {
			count = b.count(2e6)
		}
		works = append(works, work{name: "Hold, " + size + " pending", truth: 1, variance: 1, programs: []*program{
			b.driver("Sojourn", []string{p.self, holdCommand}, count, size),
			b.driver("ns-3", p.ns3, count, size),
		}})
	}
	return works
}
