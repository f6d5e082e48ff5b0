package validation_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"al.essio.dev/pkg/shellescape"
	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A sketch draws the flags of systems. It writes a time as <300> and a rate as [0.01],
// so that each can be given in any unit. Times are multiples of 50, so ties are common.
type sketch struct{ *rand.Rand }

func (s sketch) pick(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s sketch) between(low, high int) int { return low + s.IntN(high-low+1) }

func (s sketch) maybe(format string, args ...any) string {
	return s.pick("", " "+fmt.Sprintf(format, args...))
}

func (s sketch) time() int { return 50 * s.between(1, 6) }

func (s sketch) dist(mean int) string {
	return fmt.Sprintf(s.pick("det:<%d>", "det:<%d>", "det:<%d>", "<%d>", "<%d>", "erlang:<%d>:k=3", "hyperexp:<%d>:scv=2"), mean)
}

func (s sketch) load() float64 { return float64(s.between(2, 7)) / 10 }

// network writes its file between backquotes.
func (s sketch) network() string {
	disciplines := []string{"fcfs", "fcfs", "lcfs", "srpt", "ps"}
	station := func(more string) string {
		return fmt.Sprintf(`{service: "%s", servers: %d, discipline: %s%s}`,
			s.dist(s.time()), s.between(1, 3), s.pick(disciplines...), more)
	}
	if s.IntN(2) == 0 {
		// Sharing multiplies the gaps between jobs, so in a loop ps blows up any rounding.
		disciplines = disciplines[:4]
		return fmt.Sprintf("network --file `{population: %d, think: \"%s\", entry: a, stations: {a: %s, b: %s}}`",
			s.between(1, 4), s.dist(s.time()), station(", next: {b: 0.5}"), station(""))
	}
	return fmt.Sprintf("network --file `{interarrival: \"%s\", entry: a, stations: {a: %s, b: %s}}`",
		s.dist(250+s.time()), station(", limit: 3, next: {b: 1}"), station(", limit: 3"))
}

func (s sketch) queue() string {
	servers, gap := s.between(1, 3), s.time()
	discipline := s.pick("fcfs", "fcfs", "lcfs", "srpt", "random", "ps")
	room, size := "", gap*servers/2
	if s.IntN(2) == 0 {
		room, size = fmt.Sprintf(" --waiting-room %d", s.between(0, 2)), gap*s.between(1, servers+1)
	}
	if discipline != "ps" {
		room += s.maybe("--patience %s", s.dist(s.time())) + s.maybe("--wait-deadline <%d>", s.time())
	}
	return fmt.Sprintf("queue --interarrival %s --service %s --servers %d --discipline %s%s",
		s.dist(gap), s.dist(size), servers, discipline, room)
}

func (s sketch) box() string {
	return fmt.Sprintf("--execute %s --validate %s --commit %s --conflict %s --restart %s",
		s.dist(s.time()), s.dist(50), s.dist(s.time()), s.pick("0", "0.2", "1"), s.pick("fresh", "same"))
}

// sketches has an entry for each model that has times and can be simulated.
var sketches = map[string]func(sketch) string{
	"queue":   sketch.queue,
	"network": sketch.network,
	"fleet": func(s sketch) string {
		return fmt.Sprintf("fleet --servers %d --load %g --service %s --policy %s%s", s.between(2, 4), s.load(), s.dist(200+s.time()),
			s.pick("random", "round-robin", "least-busy", "least-work", "choices", "central"), s.maybe("--dispatch-cost <50>"))
	},
	"fanout": func(s sketch) string {
		leaves := s.between(1, 6)
		return fmt.Sprintf("fanout --leaves %d --work %s%s%s", leaves, s.dist(50*leaves), s.maybe("--merge <50>"), s.maybe("--fanin 2"))
	},
	"multiserver": func(s sketch) string {
		return fmt.Sprintf("multiserver --servers 4 --need 1,%d --share 0.5,0.5 --service %s,%s --load %g --policy %s",
			s.between(2, 4), s.dist(s.time()), s.dist(s.time()), 0.7*s.load(),
			s.pick("fcfs", "fcfs", "first-fit", "easy", "most-servers-first", "server-filling"))
	},
	"occ": func(s sketch) string {
		return fmt.Sprintf("occ --cpus %d --arrival-rate [%g] %s%s",
			s.between(1, 3), s.load()/1000, s.box(), s.maybe("--dispatch %s", s.dist(50)))
	},
	"occ-closed": func(s sketch) string { return fmt.Sprintf("occ-closed --population %d %s", s.between(1, 5), s.box()) },
	"batching": func(s sketch) string {
		types := fmt.Sprintf("--batch-size %d --batch-time %s", s.between(1, 3), s.dist(s.time()))
		if s.IntN(2) == 0 {
			types = fmt.Sprintf("--batch-size 1,2 --share 0.5,0.5 --batch-time %s,%s", s.dist(s.time()), s.dist(s.time()))
		}
		return fmt.Sprintf("batching --clients %d --servers %d --think %s %s", s.between(3, 7), s.between(1, 2), s.dist(s.time()), types)
	},
	"parallel": func(s sketch) string {
		return fmt.Sprintf("parallel --servers 4 --degree %d --load %g --service %s", s.between(1, 4), s.load(), s.dist(s.time()))
	},
}

// forSystems calls test with a few seeded systems of each model, or many if SOJOURN_TEST_SLOW is set.
func forSystems(t *testing.T, few int, test func(t *testing.T, m *model.Model, flags string)) {
	if os.Getenv("SOJOURN_TEST_SLOW") != "" {
		few *= 15
	}
	for _, m := range scenarios.All() {
		if m.Name == "usl" || m.Name == "makespan" { // one is a formula, and the other has no unit of time
			continue
		}
		t.Run(m.Name, func(t *testing.T) {
			for seed := range few {
				s := sketch{rand.New(rand.NewPCG(uint64(seed), 14))}
				test(t, m, fmt.Sprintf("%s --deadline <%d> --seed %d", sketches[m.Name](s), s.time(), seed))
			}
		})
	}
}

var (
	timeMark = regexp.MustCompile(`<[0-9]+>`)
	rateMark = regexp.MustCompile(`\[[0-9.e-]+\]`)
	fileMark = regexp.MustCompile("`.*`")
)

// runIn runs a command whose times are divided by the given number. A check that no
// method applies to gives an empty point.
func runIn(t *testing.T, divisor float64, command string) validation.Point {
	t.Helper()
	number := func(mark string) float64 {
		x, _ := strconv.ParseFloat(mark[1:len(mark)-1], 64)
		return x
	}
	line := timeMark.ReplaceAllStringFunc(command, func(mark string) string { return fmt.Sprint(number(mark) / divisor) })
	line = rateMark.ReplaceAllStringFunc(line, func(mark string) string { return fmt.Sprint(number(mark) * divisor) })
	line = fileMark.ReplaceAllStringFunc(line, func(text string) string {
		path := filepath.Join(t.TempDir(), "network.yaml")
		if err := os.WriteFile(path, []byte(strings.Trim(text, "`")), 0o600); err != nil {
			t.Fatal(err)
		}
		return shellescape.Quote(path)
	})
	report, err := experiment.Run(t.Context(), line, experiment.Env{FalseAlarm: 1e-5})
	// A check gives no verdict without a method, nor on a system that does not settle, such as one at just its capacity.
	if (errors.Is(err, analytic.ErrNotApplicable) || errors.Is(err, sim.ErrUnsettled)) && strings.HasPrefix(line, "check") {
		return validation.Point{}
	}
	if err != nil || report.Points[0].Simulation == nil {
		t.Fatalf("%s: %v", command, err)
	}
	return report.Points[0]
}

const short = " --jobs 400 --warmup 50 --replications 2"

// differ reports whether two values of a figure differ by more than rounding. A quantile
// is known only to its bucket of the histogram, whose edges do not scale.
func differ(name string, x, y, scale float64) bool {
	tolerance := 1e-7
	if sim.ParseFigure(name).Quantile > 0 {
		tolerance = 0.008
	}
	return !(math.Abs(x-y) <= tolerance*math.Abs(x)+1e-9*scale)
}

func TestTheUnitOfTimeChangesNothingElse(t *testing.T) {
	forSystems(t, 20, func(t *testing.T, m *model.Model, flags string) {
		whole := runIn(t, 1, "simulate "+flags+short).Simulation
		fine := runIn(t, 1000, "simulate "+flags+short).Simulation
		for name, want := range whole.Metrics {
			factor := map[model.Unit]float64{model.Time: 1000, model.Rate: 0.001}[m.UnitOf(name)]
			if sim.ParseFigure(name).Square {
				factor = 1e6
			}
			if factor == 0 {
				factor = 1
			}
			if got := fine.Metrics[name].Value * factor; differ(name, want.Value, got, factor) {
				t.Errorf("%s: %s is %.10g, and %.10g from another unit", flags, name, want.Value, got)
			}
		}
	})
}

// ofJobs reports whether a figure is the jobs' own, and not an average over time.
func ofJobs(name string) bool {
	metric := sim.ParseFigure(name).Metric
	switch model.ParseMetricName(metric).Metric {
	case "response_time", "wait_time", "wait_probability", "deadline_miss", "loss_probability":
		return true
	}
	return false
}

func sameJobs(t *testing.T, what string, x, y *sim.Result) {
	t.Helper()
	for name, want := range x.Metrics {
		if got, ok := y.Metrics[name]; ok && ofJobs(name) && differ(name, want.Value, got.Value, 1) {
			t.Errorf("%s: %s is %.10g, and %.10g", what, name, want.Value, got.Value)
		}
	}
}

func TestTheKernelsMeasureTheSameJobs(t *testing.T) {
	recursions := 0
	forSystems(t, 20, func(t *testing.T, _ *model.Model, flags string) {
		auto := runIn(t, 1000, "simulate "+flags+short).Simulation
		if auto.Kernel == "recursion" {
			recursions++
			sameJobs(t, flags, auto, runIn(t, 1000, "simulate "+flags+short+" --kernel events").Simulation)
		}
	})
	if recursions < 10 {
		t.Errorf("only %d systems had a recursion", recursions)
	}
}

func TestEquivalentSystemsAgree(t *testing.T) {
	for seed := range 10 {
		s := sketch{rand.New(rand.NewPCG(uint64(seed), 15))}
		servers, mean := s.between(1, 3), s.time()
		rate, service := s.load()*float64(servers)/float64(mean), s.dist(mean)
		shared := fmt.Sprintf(" --arrival-rate [%g] --service %s --servers %d", rate, service, servers)
		run := func(flags string) *sim.Result {
			return runIn(t, 1000, fmt.Sprintf("simulate %s --deadline <%d> --jobs 1000 --warmup 200 --replications 16",
				flags, mean)).Simulation
		}
		queue := run("queue" + shared)
		others := []string{
			"fleet --policy central" + shared,
			"fleet --policy least-work" + shared,
			"multiserver --need 1" + shared,
			fmt.Sprintf("network --file `{arrival-rate: [%g], entry: a, stations: {a: {service: \"%s\", servers: %d}}}`",
				rate, service, servers),
		}
		for _, flags := range others {
			other := run(flags)
			for _, name := range []string{"response_time", "wait_time", "wait_probability", "deadline_miss", "throughput", "jobs"} {
				x, _ := queue.At(name, 1-1e-5)
				y, ok := other.At(name, 1-1e-5)
				if !ok || x.Low > y.High || y.Low > x.High {
					t.Errorf("%s: %s is %v, and %v in a queue", flags, name, y, x)
				}
			}
		}
	}
}

// On fixed times nothing is left to chance, so a network must lose just what a queue does.
func TestAQueueAndANetworkBreakTiesAlike(t *testing.T) {
	for seed := range 40 {
		s := sketch{rand.New(rand.NewPCG(uint64(seed), 16))}
		gap, size, servers := s.time(), 2*s.time(), s.between(1, 3)
		limit, patience := servers+s.between(0, 2), s.time()
		rest := fmt.Sprintf(" --deadline <%d>%s", size+s.time(), short)
		queue := fmt.Sprintf("simulate queue --interarrival det:<%d> --service det:<%d> --servers %d --limit %d", gap, size, servers, limit)
		station := fmt.Sprintf(`service: "det:<%d>", servers: %d, limit: %d`, size, servers, limit)
		impatient := s.IntN(2) == 0
		if impatient {
			queue += fmt.Sprintf(" --patience det:<%d>", patience)
			station += fmt.Sprintf(`, patience: "det:<%d>"`, patience)
		}
		network := fmt.Sprintf("simulate network --file `{interarrival: \"det:<%d>\", entry: a, stations: {a: {%s}}}`", gap, station)
		want := runIn(t, 1000, queue+rest).Simulation
		if impatient { // a network's loss is for any cause
			want.Metrics["loss_probability"] = sim.Estimate{
				Value: want.Metrics["loss_probability"].Value + want.Metrics["abandon_probability"].Value,
			}
		}
		sameJobs(t, network, want, runIn(t, 1000, network+rest).Simulation)
	}
}

func TestEveryFigureIsInItsRange(t *testing.T) {
	share := regexp.MustCompile(`(probability|utilization|deadline_miss|service_level)$`)
	forSystems(t, 10, func(t *testing.T, _ *model.Model, flags string) {
		for _, length := range []string{short, " --jobs 3 --warmup 0 --replications 3", " --horizon <1000> --replications 3"} {
			for name, e := range runIn(t, 1000, "simulate "+flags+length).Simulation.Metrics {
				low, high, most := e.Value, e.Value, math.Inf(1)
				if e.HasInterval() {
					low, high = e.Low, e.High
				}
				if share.MatchString(name) {
					most = 1
				}
				if math.Signbit(low) || !(low <= e.Value && e.Value <= high && high <= most) {
					t.Errorf("%s%s: %s is %+v", flags, length, name, e)
				}
			}
		}
	})
}

func TestACorrectCheckPasses(t *testing.T) {
	agreed := 0
	defer func() {
		if agreed < 50 {
			t.Errorf("only %d figures had an exact value to agree with", agreed)
		}
	}()
	forSystems(t, 5, func(t *testing.T, _ *model.Model, flags string) {
		for _, j := range runIn(t, 1000, "check "+flags+" --precision 5% --budget 4e6").Checks {
			if j.Verdict == validation.Agrees {
				agreed++
			}
			if j.Verdict == validation.Disagrees || j.Verdict == validation.Violated {
				t.Errorf("%s: %+v", flags, j)
			}
		}
	})
}
