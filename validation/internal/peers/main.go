//go:build unix

// Peers measures Sojourn against a yardstick, SystemC, ns-3 and SimPy, and then each of
// its models at two sizes. It prints Markdown, and fails if an answer differs from theory.
//
// Usage:
//
//	make bench-peers FLAGS='[-rounds N] [-scale X] [-only PART] [-peer NAME=COMMAND]...'
//
// It is a module of its own, which no user of Sojourn downloads. It needs Debian's g++,
// libsystemc-dev, libns3-dev and python3-simpy3.
//
// A -peer is any other simulator, whose command must use absolute paths. It is given SEED
// JOBS SYSTEM, where the system is mm1, for M/M/1 at load 0.9 with a mean service time of 1, or
// the name of a file in the folder networks. It prints the mean response time and its CPU seconds.
package main

import (
	"context"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/process"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

//go:embed drivers networks
var files embed.FS

// A bench is one invocation: its flags, and the folder of its builds.
type bench struct {
	ctx     context.Context
	out     io.Writer
	sojourn string
	rounds  int
	scale   float64
	folder  string
	others  []string // simulators that were built elsewhere, as NAME=COMMAND
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := bench{ctx: ctx, out: os.Stdout}
	flag.StringVar(&b.sojourn, "sojourn", "bin/sojourn", "the binary to measure")
	flag.IntVar(&b.rounds, "rounds", 5, "times to run each program; the least time counts")
	flag.Float64Var(&b.scale, "scale", 1, "factor on the length of every run")
	flag.Func("peer", "another simulator, as NAME=COMMAND; may be repeated", func(text string) error {
		if name, command, _ := strings.Cut(text, "="); name == "" || strings.TrimSpace(command) == "" {
			return errors.New("it must be NAME=COMMAND")
		}
		b.others = append(b.others, text)
		return nil
	})
	only := flag.String("only", "", "run one part: queue, hold or models")
	flag.Parse()
	if err := b.run(*only); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only string) (err error) {
	switch {
	case ownDrivers[flag.Arg(0)] != nil:
		return drive(flag.Args())
	case !slices.Contains([]string{"", "queue", "hold", "models"}, only) || flag.NArg() > 0:
		return errors.New("-only takes queue, hold or models, and there are no other arguments")
	case b.rounds < 1 || !(b.scale > 0 && b.scale <= 100):
		return errors.New("-rounds must be 1 or more, and -scale above 0 and at most 100")
	}
	if b.sojourn, err = filepath.Abs(b.sojourn); err != nil {
		return err
	}
	if _, err := os.Stat(b.sojourn); err != nil {
		return fmt.Errorf("%w; run make build", err)
	}
	if b.folder, err = os.MkdirTemp("", "sojourn-peers"); err != nil {
		return err
	}
	defer os.RemoveAll(b.folder) //nolint:errcheck // it is temporary
	if err := b.build(only); err != nil {
		return err
	}
	return b.compare(only)
}

// compare runs every program once a round, so that a slow spell of the machine falls on all alike.
func (b *bench) compare(only string) error {
	yardstick := b.driver("The yardstick", []string{"./yardstick"}, 2e7)
	base := []work{{name: "The yardstick", truth: mm1Mean, variance: mm1Variance, programs: []*program{yardstick}}}
	parts := map[string][]work{"queue": slices.Concat(base, b.queues()), "hold": slices.Concat(base, b.holds()), "models": b.models()}
	parts[""] = slices.Concat(parts["queue"], b.holds(), b.models())
	for round := range b.rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, b.rounds)
		for _, w := range parts[only] {
			for _, p := range w.programs {
				if err := b.measure(p); err != nil {
					return err
				}
			}
		}
	}
	cost, _, _ := yardstick.cost()
	return b.print(parts[only], cost)
}

// python is the system's, for which Debian's packages are installed.
const python = "/usr/bin/python3"

// build makes the files that a part needs. It names every package that is missing, not only the first.
func (b *bench) build(only string) error {
	need := func(peer, debian string, command ...string) error {
		if _, _, err := b.execute(command...); err != nil {
			return fmt.Errorf("%s is missing or unusable; on Debian, run: apt-get install %s\n%w", peer, debian, err)
		}
		return nil
	}
	compile := func(peer, debian, driver, library string) error {
		source := "drivers/" + driver + ".cc"
		return need(peer, debian, "g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-o", driver, source, "-l"+library)
	}
	err := errors.Join(os.CopyFS(b.folder, files), writeNetworks(b.folder))
	if only != "models" {
		err = errors.Join(err, compile("a C++ compiler", "g++", "yardstick", "m"), compile("ns-3", "libns3-dev", "ns3", "ns3-core"))
	}
	if only == "" || only == "queue" {
		err = errors.Join(err, compile("SystemC", "libsystemc-dev", "systemc", "systemc"), //nolint:misspell // a name
			need("SimPy", "python3-simpy3", python, "-c", "import simpy; simpy.Environment"))
	}
	return err
}

// ownDrivers make this program a driver of Sojourn's library, in a process of its own like the peers'.
// Each sets up a system of a size, and returns the work to time, which gives its answer.
var ownDrivers = map[string]func(seed uint64, count, size int64) (work func() (float64, error)){"hold": hold, "processes": processes}

// drive takes a driver's name and the arguments of drivers/ns3.cc, and prints the same line.
func drive(args []string) error {
	var seed uint64
	var count, size int64
	if _, err := fmt.Sscan(strings.Join(args[1:], " "), &seed, &count, &size); err != nil {
		return fmt.Errorf("%s needs SEED COUNT SIZE: %w", args[0], err)
	}
	work := ownDrivers[args[0]](seed, count, size)
	start := cpuTime()
	answer, err := work()
	fmt.Println(answer, (cpuTime() - start).Seconds())
	return err
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// hold is the hold model: each event schedules one more, an exponential time ahead.
func hold(seed uint64, count, pending int64) func() (float64, error) {
	var e engine.Engine
	draw := dist.NewSampler(dist.Exponential(1), stream.New(seed, 0, "hold"))
	var next engine.Handler
	next = func(int) { e.After(draw.Next(), next, 0) }
	for range pending {
		next(0)
	}
	unsteady := e.Advance(math.Inf(1), pending) // untimed, to bring the heap to its steady shape
	return func() (float64, error) {
		from := e.Now()
		err := e.Advance(math.Inf(1), count)
		return (e.Now() - from) * float64(pending) / float64(count), errors.Join(unsteady, err)
	}
}

// processes is stations in a row, with a process for each job.
func processes(seed uint64, jobs, stations int64) func() (float64, error) {
	load := 0.8
	if stations == 1 {
		load = 0.9
	}
	row := sim.Model{Stable: true, Start: func(r *sim.Replication) {
		world, sizes := process.New(r), r.Sampler("service", dist.Exponential(1))
		var route []*process.Station
		for i := range stations {
			route = append(route, world.Station(fmt.Sprint("s", i), resource.Config{}))
		}
		world.Arrivals(r.Sampler("arrival", dist.Exponential(1/load)), func(p *process.Process) {
			for _, station := range route {
				p.Visit(station, sizes.Next())
			}
		})
	}}
	return func() (float64, error) {
		o := sim.Options{Seed: seed, Replications: 1, Jobs: jobs, Warmup: sim.NoWarmup, Workers: 1}
		result, err := sim.Run(context.Background(), row, o)
		if err != nil {
			return 0, err
		}
		return result.Metrics["response_time"].Value, nil
	}
}
