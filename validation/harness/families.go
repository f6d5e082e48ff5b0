package harness

import (
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A family is systems that have an exact method, with the awkward corners made likely.
type family struct {
	name      string
	quantiles bool                               // some of its systems have exact ones
	draw      func(draws) (command, file string) // a model and its flags, and a network's file
	controls  func(draws) string                 // the flags of the run
}

var families = []family{
	{"one-server", true, oneServer, toPrecision},
	{"heavy-tails", false, heavyTails, toPrecision},
	{"many-servers", true, manyServers, toPrecision},
	{"limits", true, limits, toPrecision},
	{"patience", true, patience, toPrecision},
	{"fixed-length", true, func(d draws) (string, string) {
		return pick(d, oneServer, heavyTails, manyServers, limits, patience)(d)
	}, fixedLength},
	{"windows", false, windows, func(d draws) string {
		return pick(d, "", "", " --replications 8", " --replications 32", " --replications 200")
	}},
	{"open-networks", false, openNetwork, toPrecision},
	{"closed-networks", false, closedNetwork, toPrecision},
	{"features", true, features, toPrecision},
	{"policies", true, policies, toPrecision},
	{"corners", true, corner, func(draws) string { return " --budget 2e8" }},
	{"other-models", true, otherModels, toPrecision},
}

// draws are the random choices that make a system.
type draws struct{ *stream.Stream }

func pick[T any](d draws, choices ...T) T { return choices[d.IntN(len(choices))] }

// between is uniform on a logarithmic scale, to three digits or so.
func (d draws) between(low, high float64) float64 {
	return math.Round(1000*low*math.Pow(high/low, d.Float64())) / 1000
}

func (d draws) count(low, high float64) int { return int(d.between(low, high+1)) }

func (d draws) load() float64 { return math.Round(1000*(1-d.between(0.06, 0.8))) / 1000 }

func (d draws) light(mean float64) string {
	return fmt.Sprintf(pick(d, "%g", "%g", "det:%g", "erlang:%g:k=3", "uniform:%g:spread=0.8", "hyperexp:%g:scv=3", "gamma:%g:scv=2"), mean)
}

// toPrecision takes the default run, the quick one for a mean, or the plain one.
func toPrecision(d draws) string {
	return pick(d, "", " --metrics response_time", " --metrics response_time", " --controls off") + " --budget 2e8"
}

func fixedLength(d draws) string {
	replications := pick(d, 1, 2, 4, 8, 32, 100)
	return fmt.Sprintf(" --replications %d --jobs %d", replications, d.count(1e5, 1e6)/replications)
}

func oneServer(d draws) (_, _ string) {
	load := d.load()
	if d.IntN(4) == 0 {
		return fmt.Sprintf("queue --interarrival %s --service %g", d.light(1), load), ""
	}
	return fmt.Sprintf("queue --load %g --service %s --discipline %s --deadline %.3g", load, d.light(1),
		pick(d, "fcfs", "fcfs", "fcfs", "ps", "lcfs", "srpt", "random"), d.between(1, 12)/(1-load)), ""
}

func heavyTails(d draws) (_, _ string) {
	service := pick(d, fmt.Sprint("lognormal:1:scv=", d.between(1, 10)), fmt.Sprint("lognormal:1:scv=", d.between(4, 10)),
		fmt.Sprint("hyperexp:1:scv=", d.between(5, 50)), fmt.Sprint("pareto:1:shape=", d.between(3.2, 6)), "weibull:1:shape=0.5")
	return fmt.Sprintf("queue --load %g --service %s --discipline %s", d.between(0.2, 0.75), service, pick(d, "fcfs", "fcfs", "ps")), ""
}

// manyServers leaves from a fifth to three standard deviations of the load spare.
func manyServers(d draws) (_, _ string) {
	servers := d.count(2, 300)
	load := 1 / (1 + d.between(0.2, 3)/math.Sqrt(float64(servers)))
	return fmt.Sprintf("queue --servers %d --load %.3f --service 1 --deadline %g", servers, load, d.between(1, 10)), ""
}

// limits are from close to so far that a run hardly reaches them.
func limits(d draws) (_, _ string) {
	load := d.load()
	room := int(d.between(2, 12) / -math.Log(load))
	if d.IntN(5) == 0 {
		load, room = d.between(1, 2), d.count(1, 30)
	}
	return fmt.Sprintf("queue --servers %d --load %g --service 1 --waiting-room %d", pick(d, 1, 1, 3, 10), load, room), ""
}

func patience(d draws) (_, _ string) {
	load := pick(d, d.load(), d.load(), d.between(1, 1.5))
	return fmt.Sprintf("queue --servers %d --load %g --service 1 --patience %s%g --wait-deadline 0.5",
		d.count(1, 20), load, pick(d, "", "det:"), d.between(0.5, 100)), ""
}

// windows follow a spike, which may overload the servers, in long windows or short ones.
func windows(d draws) (_, _ string) {
	servers, horizon := float64(d.count(1, 8)), float64(3*d.count(3, 40))
	base, spike := servers*d.between(0.2, 0.8), servers*d.between(0.7, 2)
	return fmt.Sprintf("queue --servers %g --service 1 --arrival-schedule 0=%.3g,%g=%.3g,%g=%.3g --horizon %g --every %g%s",
		servers, base, horizon/3, spike, 2*horizon/3, base, horizon, horizon/pick(d, 3.0, 6, 24),
		pick(d, "", " --patience 5", fmt.Sprint(" --waiting-room ", d.count(2, 40)))), ""
}

// ring returns stations in a row whose last sends a share back. Each is as slow as the first, nearly, or not.
func ring(d draws, back float64) string {
	n := d.count(2, 5)
	var stations []string
	for i := range n {
		next, servers := fmt.Sprint("s", i+1), pick(d, 1, 1, 2, 4)
		if i == n-1 {
			next = fmt.Sprintf("{s0: %g}", back)
		}
		mean := float64(servers) * pick(d, 1, d.between(0.95, 1), d.between(0.1, 1))
		service := pick(d, fmt.Sprint(mean), fmt.Sprint(mean), fmt.Sprintf(`"%s", discipline: ps`, d.light(mean)))
		stations = append(stations, fmt.Sprintf("s%d: {servers: %d, next: %s, service: %s}", i, servers, next, service))
	}
	return "stations: {" + strings.Join(stations, ", ") + "}"
}

func openNetwork(d draws) (_, _ string) {
	back := pick(d, 0, 0.2, 0.5)
	rate, minor := min(d.load(), 0.9)*(1-back), d.between(0.002, 0.5)
	return "network", fmt.Sprintf("{%s, %s}", ring(d, back), pick(d, fmt.Sprintf("arrival-rate: %.4g, entry: s0", rate),
		fmt.Sprintf("classes: {a: {arrival-rate: %.4g, entry: s0}, b: {arrival-rate: %.4g, entry: s1}}", rate*(1-minor), rate*minor)))
}

func closedNetwork(d draws) (_, _ string) {
	clients := d.count(2, 60)
	think := pick(d, "", fmt.Sprintf(", think: %.3g", d.between(0.3, 2)*float64(clients)))
	return "network", fmt.Sprintf("{%s, population: %d, entry: s0%s}", ring(d, pick(d, 0, 0.3)), clients, think)
}

// features are priorities that all but starve a class, blocking, breakdowns, timeouts and forks.
func features(d draws) (_, _ string) {
	load, urgent := min(d.load(), 0.9), d.between(0.5, 0.98)
	open := fmt.Sprintf("arrival-rate: %g", load)
	return "network", "{" + pick(d,
		fmt.Sprintf(`classes: {hi: {arrival-rate: %.4g, entry: a, priority: 1}, lo: {arrival-rate: %.4g, entry: a, priority: 2}}, `+
			`stations: {a: {service: "%s", discipline: %s}}`, load*urgent, load*(1-urgent), d.light(1), pick(d, "priority", "preemptive")),
		fmt.Sprintf("%s, entry: a, stations: {a: {service: 0.7, limit: %d, next: b}, b: {service: 0.9, limit: %d, when-full: block}}",
			open, d.count(2, 40), d.count(1, 10)),
		fmt.Sprintf("%s, entry: a, stations: {a: {service: 0.8, breakdown: {every: %g, repair: %g}}}",
			open, d.between(100, 5000), d.between(2, 20)),
		fmt.Sprintf(`%s, steps: [{try: [a], timeout: "det:%.3g", cancel: %t}], stations: {a: {service: 1}}`,
			open, d.between(1, 10)/(1-load), d.IntN(2) == 0),
		fmt.Sprintf("%s, steps: [{fork: [[a], [b]]}], stations: {a: {service: 1}, b: {service: 1}}", open),
	) + "}"
}

// policies are speeds, orders, weights, lists of stations, conditions, batches and pools with a limit.
func policies(d draws) (_, _ string) {
	open, room := fmt.Sprintf("{arrival-rate: %g, ", min(d.load(), 0.9)), d.count(3, 25)
	two := fmt.Sprintf("stations: {a: {service: 1.5, limit: %d}, b: {service: 3, limit: %[1]d}}}", room)
	return "network", pick(d,
		open+fmt.Sprintf(`entry: a, stations: {a: {service: "%s", discipline: ps, speed: [0.6, 0.8, %g]}}}`, d.light(1), d.between(1, 1.5)),
		open+fmt.Sprintf(`entry: a, stations: {a: {service: "%s", discipline: priority, order: size}}}`, d.light(1)),
		open+`entry: a, stations: {a: {service: 2, copies: 4, weights: "zipf:1"}}}`,
		open+fmt.Sprintf("steps: [{visit: [a, b], balance: %s}], %s", pick(d, "least-busy", "round-robin"), two),
		open+fmt.Sprintf(`steps: [{if: "a.jobs < %d", steps: [a], else: [b]}], %s`, d.count(1, 20), two),
		open+fmt.Sprintf("entry: a, stations: {a: {service: 3, limit: %d, batch: {max: 4, min: %d}}}}", room+4, d.count(1, 4)),
		open+fmt.Sprintf("steps: [{hold: p, steps: [{delay: 4}]}], pools: {p: {size: 4, limit: %d}}, stations: {}}", room+4),
	)
}

func otherModels(d draws) (_, _ string) {
	load := min(d.load(), 0.9)
	box := fmt.Sprintf("--execute 1 --validate %g --commit 0.1 --conflict %g", d.between(0.02, 0.3), d.between(0.01, 0.3))
	return pick(d,
		fmt.Sprintf("fleet --servers %d --load %g --service %s --policy %s",
			d.count(2, 100), load, d.light(1), pick(d, "random", "round-robin", "least-work")),
		fmt.Sprintf("multiserver --servers 8 --need 1,%d --share %s --service 1,%g --load %.3g",
			d.count(2, 8), pick(d, "0.5,0.5", "0.9,0.1", "0.99,0.01"), d.between(0.5, 8), 0.7*load),
		fmt.Sprintf("occ --cpus %d --arrival-rate %g %s", d.count(2, 6), d.between(0.3, 2), box),
		fmt.Sprintf("occ-closed --population %d %s", d.count(2, 8), box),
		fmt.Sprintf("batching --clients %d --servers %d --think 1 --batch-size %d --batch-time %g",
			d.count(20, 300), d.count(1, 8), d.count(1, 15), d.between(0.2, 3)),
		fmt.Sprintf("parallel --servers %d --degree 1 --load %g --service %s", d.count(2, 30), load, d.light(1)),
		fmt.Sprintf("fanout --leaves %d --work %s --merge 0.01", d.count(2, 64), pick(d, d.light(1), "lognormal:1:scv=2")),
	), ""
}

// A corner is a system whose run can look sound and be wrong: for a rare class, a long outage, a slow
// drift, a wait that hardly occurs, jobs in waves, a long tail or a handful of jobs.
func corner(d draws) (_, _ string) {
	const mean = " --metrics response_time"
	system := pick(d,
		[2]string{"network" + mean, fmt.Sprintf("{classes: {a: {arrival-rate: 0.5, entry: s}, b: {arrival-rate: %ge-4, entry: s}}, "+
			"stations: {s: {service: 1, discipline: ps, for: {b: {service: %g}}}}}", d.between(2, 10), d.between(100, 400))},
		[2]string{"network" + mean, fmt.Sprintf("{arrival-rate: 1, steps: [a, {chance: 0.002, steps: [{delay: \"det:%g\"}]}], "+
			"stations: {a: {service: 0.3}}}", d.between(500, 4000))},
		[2]string{"network" + mean, fmt.Sprintf("{population: %d, entry: a, stations: {a: {service: 1, next: b}, b: {service: 1}}}",
			d.count(30, 100))},
		[2]string{fmt.Sprintf("fleet --servers %d --load %g --service 1 --policy random%s", d.count(50, 200), d.between(0.8, 0.9), mean)},
		[2]string{fmt.Sprintf("queue --load %ge-5 --service %s%s", d.between(1, 30), pick(d, "1", "det:1"), mean)},
		[2]string{fmt.Sprintf("queue --interarrival det:1 --service det:%[1]d --servers %[1]d --jobs %d",
			d.count(2, 30), d.count(500, 2000))},
		[2]string{fmt.Sprintf("queue --load 0.5 --service lognormal:1:scv=%g --controls off --jobs %d",
			d.between(4, 10), d.count(1000, 10000))},
		[2]string{fmt.Sprintf("queue --load 0.8 --service 1 --limit 4 --replications %d --jobs %d", d.count(2, 4), d.count(5, 50))},
	)
	return system[0], system[1]
}
