//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// M/M/1's variance is nearly that of its waits, ρ(2+5ρ-4ρ²+ρ³)/(1-ρ)⁴.
const mm1Mean, mm1Variance = 10, 36_000

// The systems, as flags of simulate. The drivers of the first keep the same load.
const (
	mm1Flags         = "queue --arrival-rate 0.9 --service 1"
	lognormalFlags   = "queue --servers 8 --arrival-rate 6.4 --service lognormal:1:scv=4"
	multiserverFlags = "multiserver --servers 8 --need 1,2,4,8 --share 1/4,1/4,1/4,1/4 --service 1,1,1,1 --arrival-rate 1.28"
)

// count scales a run's length, and keeps it long enough to have a mean.
func (b *bench) count(full float64) int64 { return int64(max(full*b.scale, min(full, 20_000))) }

func (b *bench) driver(name string, command []string, jobs float64, more ...string) *program {
	return &program{name: name, command: command, more: slices.Insert(more, 0, fmt.Sprint(b.count(jobs))), jobs: b.count(jobs)}
}

func (b *bench) simulation(name, flags string) *program {
	return &program{name: name, command: slices.Insert(strings.Fields(flags+" --format json --seed"), 0, b.sojourn, "simulate")}
}

// own returns the command of one of the ownDrivers.
func own(driver string) []string {
	self, _ := os.Executable() // without it the command fails
	return []string{self, driver}
}

func (b *bench) queues() []work {
	simPy := []string{python, "drivers/queue_simpy.py"}
	mm1 := work{name: "M/M/1", truth: mm1Mean, variance: mm1Variance}
	mm1.programs = slices.Concat(b.kernels(mm1Flags, 12e7, 2e7), []*program{
		b.toPrecision(mm1Flags),
		b.fixedLength("Sojourn, default, two workers", mm1Flags+" --workers 2", 12e7),
		b.fixedLength("Sojourn, events, two workers", mm1Flags+" --workers 2 --kernel events", 2e7),
		b.driver("Sojourn, processes", own("processes"), 3e6, "1"),
		b.driver("SystemC", []string{"./systemc"}, 1e7), //nolint:misspell // a name
		b.driver("ns-3", []string{"./ns3"}, 1e7),
		b.driver("SimPy, two processes", simPy, 5e5, "processes"),
		b.driver("SimPy, a process a job", simPy, 2e5, "resource"),
	}, b.otherPeers("mm1", 1e7))
	// The networks' variances were measured, over 100 replications or more.
	row := b.network("Five in a row", "line", 25, 21_000)
	row.programs = append(row.programs, b.driver("Sojourn, processes", own("processes"), 1e6, "5"))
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
	w := work{name: name, truth: truth, variance: variance, programs: append(b.kernels(flags, 4e6, 2e6), b.otherPeers(file, 2e6)...)}
	if truth > 0 {
		w.programs = append(w.programs, b.toPrecision(flags))
	}
	return w
}

func (b *bench) otherPeers(system string, jobs float64) (programs []*program) {
	for _, other := range b.others {
		name, command, _ := strings.Cut(other, "=")
		programs = append(programs, b.driver(name, strings.Fields(command), jobs, system))
	}
	return programs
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
	p := b.simulation("Sojourn, the whole command", flags+" --workers 1 --metrics response_time --precision 1%")
	p.toPrecision = true
	return p
}

// holds compares the bare engines. The answer is the mean time that an event is
// pending, by Little's law; the gaps between events are exponential.
func (b *bench) holds() (works []work) {
	for pending := 10; pending <= 1_000_000; pending *= 10 {
		count, size := 5e6, strconv.Itoa(pending)
		if pending == 1_000_000 {
			count = 2e6
		}
		works = append(works, work{name: "Hold, " + size + " pending", truth: 1, variance: 1, programs: []*program{
			b.driver("Sojourn", own("hold"), count, size),
			b.driver("ns-3", []string{"./ns3"}, count, size),
		}})
	}
	return works
}

// A sized is a model whose size can be raised at a constant load.
type sized struct {
	name, of string // the model's in the table, and what the size counts
	usual    int
	jobs     float64 // in all; replications, for a model that ends by itself
	command  string  // in which {n} stands for the size, and {15n} for 15 times that
}

var sizes = []sized{
	{"queue", "servers", 10, 2e7, "queue --servers {n} --load 0.8 --service 1"},
	{"queue, events", "servers", 10, 1e7, "queue --servers {n} --load 0.8 --service 1 --kernel events"},
	{"fleet", "servers", 100, 5e6, "fleet --servers {n} --load 0.9 --service 1 --policy choices"},
	{"fanout", "leaves", 16, 2e6, "fanout --leaves {n} --work 100 --merge 0.1"},
	{"network", "stations", usualStations, 2e6, "network --file tandem{n}.yaml"},
	{"network, events", "stations", usualStations, 5e5, "network --file tandem{n}.yaml --kernel events"},
	{"multiserver", "servers", 8, 1e7, "multiserver --servers {n} --need 1,2,4,8 --share 1/4,1/4,1/4,1/4 --service 1,1,1,1 --load 0.6"},
	{"occ", "CPUs", 8, 2e6, "occ --cpus {n} --arrival-rate {n}/4 --execute 1 --validate 8/{15n} --commit 1/15 --conflict 0.8/{n}"},
	{"occ-closed", "transactions", 8, 2e6, "occ-closed --population {n} --execute 1 --validate 8/{15n} --commit 1/15 --conflict 0.8/{n}"},
	{"batching", "clients", 1000, 1e7, "batching --clients {n} --servers {n/25} --think 1 --batch-size 16 --batch-time linear:0.05:1"},
	{"parallel", "servers", 1000, 5e6, "parallel --servers {n} --degree 2 --load 0.7"},
	{"parallel, hyperexp", "servers", 1000, 3e6, "parallel --servers {n} --degree 2 --load 0.7 --service hyperexp:1:scv=10"},
	{"makespan", "servers", 1000, 500, "makespan --servers {n} --degree 2 --load 0.9"},
}

func (m sized) flags(n int) string {
	return strings.NewReplacer("{n}", strconv.Itoa(n), "{15n}", strconv.Itoa(15*n), "{n/25}", strconv.Itoa(n/25)).Replace(m.command)
}

// usualStations is the size of the smaller network.
const usualStations = 5

// writeNetworks writes two networks of stations in a row, each at load 0.8.
func writeNetworks(folder string) error {
	for _, stations := range []int{usualStations, 10 * usualStations} {
		text := "arrival-rate: 0.8\nentry: s1\nstations:\n"
		for i := 1; i < stations; i++ {
			text += fmt.Sprintf("  s%d: {service: 1, next: {s%d: 1}}\n", i, i+1)
		}
		text += fmt.Sprintf("  s%d: {service: 1}\n", stations)
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("tandem%d.yaml", stations)), []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// models runs each model on one worker, at its usual size and ten times that.
func (b *bench) models() (works []work) {
	for _, m := range sizes {
		length := fmt.Sprintf(" --workers 1 --replications 4 --warmup 0 --jobs %d", b.count(m.jobs/4))
		if m.name == "makespan" {
			length = fmt.Sprintf(" --workers 1 --replications %d", max(4, int(m.jobs*b.scale)))
		}
		at := func(n int) *program { return b.simulation(fmt.Sprint(n, " ", m.of), m.flags(n)+length) }
		works = append(works, work{name: m.name, programs: []*program{at(m.usual), at(10 * m.usual)}})
	}
	return works
}
