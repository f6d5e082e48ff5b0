package network_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// These helpers write the XML of JSIM.

func parameter(name, kind string, inside ...string) string {
	return fmt.Sprintf(`<subParameter name=%q classPath="jmt.%s">%s</subParameter>`, name, kind, strings.Join(inside, ""))
}

func setting(name string, value any) string {
	return parameter(name, "Value", fmt.Sprintf("<value>%v</value>", value))
}

// forAll gives both classes, A and B, the same entry.
func forAll(name, kind, entry string) string {
	return parameter(name, kind, "<refClass>A</refClass><refClass>B</refClass>", entry)
}

func drawn(family string, settings ...string) string {
	return parameter("", "ServiceTimeStrategy", parameter(family, family), parameter("distrPar", "Par", settings...))
}

func atRate(rate float64) string { return drawn("Exponential", setting("lambda", rate)) }

func section(kind string, inside ...string) string {
	return fmt.Sprintf(`<section className=%q>%s</section>`, kind, strings.Join(inside, ""))
}

func jsimNode(name string, sections ...string) string {
	return fmt.Sprintf(`<node name=%q>%s</node>`, name, strings.Join(sections, ""))
}

func routing(strategy string) string {
	return section("Router", forAll("", "RoutingStrategy", parameter(strategy, strategy)))
}

func buffer(size int, rule, order string) string {
	return section("Queue", setting("size", size), forAll("dropStrategies", "String", setting("", rule)),
		forAll("", "QueuePutStrategy", parameter("", order)))
}

var (
	anyOutput = routing("RandomStrategy")
	endless   = buffer(-1, "drop", "TailStrategy")
	tunnel    = section("ServiceTunnel")
)

func server(name, input, service string) string {
	return jsimNode(name, input, section("Server", setting("maxJobs", 1), forAll("", "ServiceStrategy", service)), anyOutput)
}

func blocker(name string) string {
	return server(name, buffer(1, "BAS blocking", "TailStrategy"), atRate(1))
}

func arrivalsAt(rate float64) string {
	return jsimNode("in", section("RandomSource", forAll("", "ServiceStrategy", atRate(rate))), tunnel, anyOutput) +
		jsimNode("out", section("JobSink"))
}

// path connects nodes in a row.
func path(names string) (connections string) {
	nodes := strings.Fields(names)
	for i := range len(nodes) - 1 {
		connections += fmt.Sprintf(`<connection source=%q target=%q/>`, nodes[i], nodes[i+1])
	}
	return connections
}

func regionOf(capacity int, drops bool, nodes ...string) string {
	text := fmt.Sprintf(`<blockingRegion name="zone"><globalConstraint maxJobs="%d"/><dropRules jobClass="A" dropThisClass="%t"/>`,
		capacity, drops)
	for _, name := range nodes {
		text += fmt.Sprintf(`<regionNode nodeName=%q/>`, name)
	}
	return text + "</blockingRegion>"
}

const (
	openA   = `<userClass name="A" type="open" priority="0" referenceSource="in"/>`
	urgentB = `<userClass name="B" type="open" priority="5" referenceSource="in"/>`
	closedA = `<userClass name="A" type="closed" customers="2" priority="0" referenceSource="x"/>`
)

var forkAndJoin = jsimNode("split", endless, tunnel, section("Fork", setting("jobsPerLink", 1), setting("block", -1))) +
	jsimNode("meet", section("Join"), tunnel, anyOutput)

func saveAs(t *testing.T, name, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func jsim(t *testing.T, parts ...string) string {
	return saveAs(t, "model.jsimg", "<archive><sim>"+strings.Join(parts, "")+"</sim></archive>")
}

func openJMT(t *testing.T, file string, more ...notation.Setting) *model.System {
	t.Helper()
	s, _, err := network.Model.Build(new(notation.Reader), append([]notation.Setting{{Name: "file", Text: file}}, more...))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestJSIMModelsKeepTheirMeaning(t *testing.T) {
	x, y := server("x", endless, atRate(1)), server("y", endless, atRate(1))
	mg1 := func(service string) []string {
		return []string{openA, arrivalsAt(0.5), server("x", endless, service), path("in x out")}
	}
	for name, c := range map[string]struct {
		parts  []string
		metric string
		want   float64
	}{
		// In M/G/1 at the rate 0.5, the wait is E[S²] / (4 − 2E[S]).
		"unbalanced branches": {
			mg1(drawn("HyperExp", setting("p", 0.1), setting("lambda1", 0.5), setting("lambda2", 2))), "wait_time", 1.25 / 2.7,
		},
		"Erlang":    {mg1(drawn("Erlang", setting("alpha", 4), setting("r", 4))), "wait_time", 1.25 / 2},
		"gamma":     {mg1(drawn("GammaDistr", setting("alpha", 2), setting("beta", 0.5))), "wait_time", 1.5 / 2},
		"Pareto":    {mg1(drawn("Pareto", setting("alpha", 3), setting("k", 1))), "wait_time", 3},
		"uniform":   {mg1(drawn("Uniform", setting("min", 0), setting("max", 2))), "wait_time", 2.0 / 3},
		"Weibull":   {mg1(drawn("Weibull", setting("alpha", 0.5), setting("r", 0.5))), "wait_time", 3},
		"lognormal": {mg1(drawn("Lognormal", setting("mu", -0.5), setting("sigma", 1))), "wait_time", math.E / 2},
		"Coxian": {
			mg1(drawn("CoxianDistr", setting("lambda0", 4), setting("lambda1", 0.5), setting("phi0", 0.875))), "wait_time", 1.25 / 3,
		},
		"constant": {mg1(drawn("DeterministicDistr", setting("t", 1))), "wait_time", 0.5},
		"normal":   {mg1(drawn("Normal", setting("mean", 1), setting("standardDeviation", 0.1))), "wait_time", 1.01 / 2},
		"Coxian that is Erlang": {
			mg1(drawn("CoxianDistr", setting("lambda0", 2), setting("lambda1", 2), setting("phi0", 0))), "wait_time", 1.5 / 2,
		},
		"higher goes first": {[]string{openA, urgentB, arrivalsAt(0.25), server("x", buffer(-1, "drop", "TailStrategyPriority"), atRate(1)),
			path("in x out")}, "B.wait_time", 0.5 / 0.75},
		"a random router": {[]string{
			openA, arrivalsAt(1), jsimNode("r", endless, tunnel, anyOutput), x, y, path("in r x out"), path("r y out"),
		},
			"response_time", 2},
		"a cycle": {[]string{closedA, x, y, path("x y x")}, "response_time", 3},
		"a waiting queue": {[]string{openA, arrivalsAt(0.5), server("x", buffer(1, "waiting queue", "TailStrategy"), atRate(1)),
			path("in x out")}, "response_time", 2},
		"a region that drops": {append(mg1(atRate(1)), regionOf(1, true, "x")), "loss_probability", 1.0 / 3},
		"a fork and its join": {[]string{
			openA, arrivalsAt(0.6), forkAndJoin, x, y, path("in split x meet out"), path("split y meet"),
		}, "response_time", 3.5625},
		"a router ends blocking": {[]string{
			openA, arrivalsAt(0.6), x, jsimNode("r", endless, tunnel, anyOutput), blocker("y"), path("in x r y out"),
		}, "response_time", 5},
		"a region that is open": {append(mg1(atRate(1)), regionOf(-1, true, "x")), "response_time", 2},
	} {
		if got := trial.Solve(t, openJMT(t, jsim(t, c.parts...)), "exact")[c.metric]; !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s: %s is %v, want %v", name, c.metric, got, c.want)
		}
	}
}

// Bursts at the rate 10 fill a tenth of the time, and the calm between has the rate 1.
func TestJSIMBurstsKeepTheirRate(t *testing.T) {
	const calm, burst = 0.1, 0.9 // the rates of leaving each
	for _, rates := range [][4]float64{{1, 10, calm, burst}, {10, 1, burst, calm}} {
		bursts := drawn("MMPP2Distr", setting("lambda0", rates[0]), setting("lambda1", rates[1]),
			setting("sigma0", rates[2]), setting("sigma1", rates[3]))
		in := strings.Replace(arrivalsAt(1), atRate(1), bursts, 1)
		p, err := network.Read(jsim(t, openA, in, server("x", endless, atRate(9)), path("in x out")))
		if err != nil {
			t.Fatal(err)
		}
		gaps := p.Classes[0].Interarrival
		if math.Abs(1/gaps.Mean()-1.9) > 1e-9 || !strings.Contains(gaps.String(), "ratio=10:share=0.1:") {
			t.Errorf("%v gives %v", rates, gaps)
		}
	}
}

func TestJSIMRulesOfTheState(t *testing.T) {
	x, y, z := server("x", endless, atRate(1)), server("y", endless, atRate(1)), server("z", endless, atRate(1))
	balanced := func(strategy string) []string {
		return []string{closedA, x, y, z, jsimNode("r", endless, tunnel, routing(strategy)), path("x r y x"), path("r z x")}
	}
	band := func(from int, mean string) string {
		return parameter("", "LDParameter", setting("from", from), parameter("", "Exponential"),
			parameter("distrPar", "Par", setting("lambda", 1)), setting("function", mean))
	}
	byLoad := parameter("", "LoadDependentStrategy", parameter("", "LDParameter", band(1, "3"), band(2, "1/n")))
	for want, parts := range map[string][]string{
		"visit: [y, z], balance: round-robin": balanced("RoundRobinStrategy"),
		"visit: [y, z], balance: least-busy":  balanced("ShortestQueueLengthRoutingStrategy"),
		"next: x":                             {closedA, blocker("x"), y, path("x y x")},
		"zone: {size: 2, limit: 0}":           {openA, arrivalsAt(0.5), x, y, path("in x y out"), regionOf(2, true, "x", "y")},
		"queue_length < 2 steps: - {visit: y, service: 3} else: - {visit: y, service: 0.5}": {
			closedA, x, server("y", endless, byLoad), path("x y x"),
		},
	} {
		text, err := network.Convert(jsim(t, parts...))
		if got := strings.Join(strings.Fields(strings.ReplaceAll(string(text), `"`, "")), " "); err != nil || !strings.Contains(got, want) {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}

func TestAWhatIfIsASweepWithItsResults(t *testing.T) {
	const measure = `<measure name="m" referenceUserClass="A" type="System Response Time"/>`
	const samples = `<results><measure name="Network_A_System Response Time" referenceClass="A" referenceStation="Network">
<sample meanValue="1.3" validity="true"/><sample meanValue="2.1" validity="true"/>
<sample meanValue="3.9" validity="true"/></measure></results>`
	jsimFile := saveAs(t, "model.jsimg", "<archive><sim>"+openA+arrivalsAt(0.25)+server("x", endless, atRate(1))+path("in x out")+measure+
		`</sim><jmodel><parametric enabled="true"><field name="Type" value="Arrival rates"/><field name="Class" value="A"/>
<field name="Steps" value="3"/><field name="To" value="0.75"/></parametric></jmodel>`+samples+"</archive>")
	jmvaFile := saveAs(t, "model.jmva", strings.Replace(twoClients, "<solutions>",
		`<whatIf className="user" type="Customer Numbers" values="1.0;2.0"/><solutions iteration="1">`, 1))
	for _, c := range []struct {
		file, sweep, at, metric string
		exact, saved            float64
	}{{jsimFile, "0.25,0.5,0.75", "0.5", "A.response_time", 2, 2.1}, {jmvaFile, "1,2", "2", "desk.user.jobs", 1.2, 1.2}} {
		sweep := network.Model.OwnSweep(new(notation.Reader), []notation.Setting{{Name: "file", Text: c.file}})
		if len(sweep) != 1 || sweep[0].Text != c.sweep {
			t.Fatalf("got the sweep %v, want %s", sweep, c.sweep)
		}
		s := openJMT(t, c.file, notation.Setting{Name: sweep[0].Name, Text: c.at})
		exact, saved := trial.Solve(t, s, "exact")[c.metric], trial.Solve(t, s, "saved-by-jmt")[c.metric]
		if math.Abs(exact-c.exact) > 1e-9 || saved != c.saved {
			t.Errorf("%s is %v, and was saved as %v", c.metric, exact, saved)
		}
	}
}

func TestEachKindOfWhatIfOfJSIM(t *testing.T) {
	x, y := server("x", endless, atRate(1)), server("y", endless, atRate(1))
	open := openA + arrivalsAt(0.25) + x + path("in x out")
	closed := closedA + strings.Replace(closedA, "A", "B", 1) + x + y + path("x y x") // n clients make n/(n+1) cycles in a unit of time
	for _, c := range []struct {
		model, kind, class, to, sweep, at, metric string
		want                                      float64
	}{
		{open, "Service times", "A", "2", "1,1.5,2", "1.5", "response_time", 2.4},
		{open, "Arrival rates", "", "300", "1,2,3", "2", "response_time", 2},
		{closed, "Number of customers", "A", "8", "2,4,6", "4", "A.throughput", 4.0 / 7},
		{closed, "Number of customers", "", "8", "1,1.5,2", "1.5", "A.throughput", 3.0 / 7},
		{closed, "Population mix", "A", "0.75", "0.25,0.5,0.75", "0.25", "B.throughput", 3.0 / 5},
	} {
		file := saveAs(t, "model.jsimg", fmt.Sprintf(`<archive><sim>%s</sim><jmodel><parametric enabled="true">
<field name="Type" value=%q/><field name="Class" value=%q/><field name="Station" value="x"/><field name="Steps" value="3"/>
<field name="From" value="0.25"/><field name="To" value=%q/></parametric></jmodel></archive>`, c.model, c.kind, c.class, c.to))
		sweep := network.Model.OwnSweep(new(notation.Reader), []notation.Setting{{Name: "file", Text: file}})
		got := trial.Solve(t, openJMT(t, file, notation.Setting{Name: "what-if", Text: c.at}), "exact")[c.metric]
		if len(sweep) != 1 || sweep[0].Text != c.sweep || !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s of %q: got %v and %v, want %s and %v", c.kind, c.class, sweep, got, c.sweep, c.want)
		}
	}
}

func TestSavedResultsComeWithTheirWidestInterval(t *testing.T) {
	file := saveAs(t, "model.jsimg", "<archive><sim>"+openA+arrivalsAt(0.5)+server("x", endless, atRate(1))+path("in x out")+
		`<measure name="m" referenceNode="x" type="Queue Time"/></sim><results><measure name="m" state="1" finalValue="2">
<sample lowerBound="1" upperBound="3"/><sample lowerBound="1.9" upperBound="2.1"/></measure></results></archive>`)
	saved, err := method(openJMT(t, file), "saved-by-jmt").Solve(t.Context(), model.Query{})
	if err != nil || saved.Metrics["x.wait_time"] != 2 || !strings.Contains(fmt.Sprint(saved.Warnings), "±5%") {
		t.Errorf("got %+v (%v)", saved, err)
	}
}

// Half a visit for each pause is a visit by chance, and the mean value analysis of it gives 2 / (1 + 0.1 × 12/11).
func TestJMVAVisitsBelowOne(t *testing.T) {
	file := saveAs(t, "model.jmva", strings.Replace(twoClients, ">5<", ">1<", 1))
	if got := trial.Solve(t, openJMT(t, file), "exact")["throughput"]; math.Abs(got-2/(1+1.2/11)) > 1e-9 {
		t.Errorf("the throughput is %v", got)
	}
}

func TestMisspeltJMVANamesAreRefused(t *testing.T) {
	for meant, change := range map[string][2]string{
		"servers": {"<listation", `<listation server="2"`}, "refStation": {"refStation", "refstation"},
		"ReferenceStation": {"ReferenceStation", "ReferenceStations"}, "": {"<listation", `<listation id="7"`},
	} {
		_, err := network.Convert(saveAs(t, "model.jmva", strings.ReplaceAll(twoClients, change[0], change[1])))
		if meant == "" && err != nil || meant != "" && (err == nil || !strings.Contains(err.Error(), `did you mean "`+meant+`"`)) {
			t.Errorf("%s gave %v", change[1], err)
		}
	}
}

// Times that halve with the second job are two servers.
func TestJMVATimesByLoadAreSpeeds(t *testing.T) {
	solve := func(from, to string) float64 {
		text := strings.NewReplacer(from, to, "listation", "ldstation").Replace(twoClients)
		return trial.Solve(t, openJMT(t, saveAs(t, "model.jmva", text)), "exact")["throughput"]
	}
	if got := solve(">0.2<", ">0.2;0.1<"); math.Abs(got-2/1.5) > 1e-9 {
		t.Errorf("the throughput is %v", got)
	}
}

func TestARegionIsAPool(t *testing.T) {
	text, err := network.Convert(jsim(t, openA, arrivalsAt(0.2), forkAndJoin, regionOf(3, false, "split", "x", "y", "meet"),
		server("x", endless, atRate(1)), server("y", endless, atRate(2)), server("z", endless, atRate(4)),
		path("in split x meet z out"), path("split y meet")))
	if err != nil {
		t.Fatal(err)
	}
	const want = "steps: - hold: zone steps: - fork: - [x] - [y] - z pools: zone: 3 "
	if got := strings.Join(strings.Fields(string(text)), " "); !strings.Contains(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhatJSIMHasBeyondUsIsNamed(t *testing.T) {
	x, y := server("x", endless, atRate(1)), server("y", endless, atRate(1))
	one := func(node string) []string { return []string{openA, arrivalsAt(0.5), node, path("in x out")} }
	for says, parts := range map[string][]string{
		`"x" is a place`:      one(jsimNode("x", section("Storage"), tunnel, section("Linkage"))),
		`"x" schedules`:       one(server("x", buffer(-1, "drop", "SJFStrategy"), atRate(1))),
		`"x" has the drop`:    one(server("x", buffer(2, "retrial", "TailStrategy"), atRate(1))),
		`"x" blocks a source`: one(server("x", buffer(2, "BAS blocking", "TailStrategy"), atRate(1))),
		`"x" has a service`:   one(server("x", endless, drawn("Replayer"))),
		`"x" has the setting`: one(server("x", section("Queue", setting("novelty", 1)), atRate(1))),
		`"y" drops jobs of a`: {closedA, x, server("y", buffer(1, "drop", "TailStrategy"), atRate(1)), path("x y x")},
		`"r" routes class "A"`: {openA, arrivalsAt(1), jsimNode("r", endless, tunnel, routing("FastestServiceRoutingStrategy")), x, y,
			path("in r x out"), path("r y out")},
		`"y" blocks node "split"`: {openA, arrivalsAt(0.5), forkAndJoin, x, blocker("y"),
			path("in split x meet out"), path("split y meet")},
		`"split" has tasks`: {openA, arrivalsAt(0.5), forkAndJoin, x, y, path("in split x meet out"), path("split y out")},
		`is in a loop`:      {openA, arrivalsAt(0.1), forkAndJoin, x, y, path("in split x meet out"), path("split y meet split")},
		`"zone" drops jobs`: {closedA, x, y, server("z", endless, atRate(1)), path("x y z x"), regionOf(1, true, "y", "z")},
		`by their priority`: {openA, urgentB, arrivalsAt(0.1), x, y, path("in x y out"), regionOf(2, false, "x", "y")},
		`goes by priority`: {openA, urgentB, arrivalsAt(0.1), x, y, jsimNode("meet", section("Join"), tunnel, anyOutput),
			jsimNode("split", buffer(-1, "drop", "TailStrategyPriority"), tunnel,
				section("Fork", setting("jobsPerLink", 1), setting("block", 1))),
			path("in split x meet out"), path("split y meet")},
		`does not count its`: {openA, arrivalsAt(1), server("x", buffer(1, "drop", "TailStrategy"), atRate(1)), blocker("y"),
			path("in x y out")},
		`"y" blocks node "r"`: {openA, arrivalsAt(0.5), x, blocker("y"), jsimNode("r", endless, tunnel, anyOutput),
			path("in x r y out"), path("r out")},
	} {
		_, err := network.Read(jsim(t, parts...))
		if !errors.Is(err, analytic.ErrNotApplicable) || errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want a refusal that says %s", err, says)
		}
	}
}

// Two clients, each of which makes 2.5 visits of 0.2 to a queue for every pause of 1. The
// mean value analysis of that gives a throughput of 1.2.
const twoClients = `<?xml version="1.0" encoding="ISO-8859-1"?><model><parameters>
<classes><closedclass name="user" population="2"/></classes><stations>
<delaystation name="desk"><servicetimes><servicetime customerclass="user">1</servicetime></servicetimes>
<visits><visit customerclass="user">2</visit></visits></delaystation>
<listation name="caf` + "\xe9" + `"><servicetimes><servicetime customerclass="user">0.2</servicetime></servicetimes>
<visits><visit customerclass="user">5</visit></visits></listation></stations>
<ReferenceStation><Class name="user" refStation="desk"/></ReferenceStation></parameters>
<solutions><algorithm><stationresults station="desk"><classresults customerclass="user">
<measure meanValue="1.2" measureType="Number of Customers" successful="true"/>
</classresults></stationresults></algorithm></solutions></model>`

func TestJMVAModelsKeepTheirVisitsAndResults(t *testing.T) {
	file := saveAs(t, "model.jmva", twoClients)
	s := openJMT(t, file)
	exact := trial.Solve(t, s, "exact")
	if math.Abs(exact["throughput"]-1.2) > 1e-9 || math.Abs(exact["café.throughput"]-3) > 1e-9 {
		t.Errorf("got %v", exact)
	}
	if saved := trial.Solve(t, s, "saved-by-jmt"); saved["desk.user.jobs"] != 1.2 {
		t.Errorf("got the saved results %v", saved)
	}
	for _, change := range []notation.Setting{
		{Name: "population", Text: "3"}, {Name: "think", Text: "1"}, {Name: "café.servers", Text: "2"},
	} {
		if slices.ContainsFunc(openJMT(t, file, change).Methods, func(m model.Method) bool { return m.Name == "saved-by-jmt" }) {
			t.Errorf("with %v, the results of another model are shown", change)
		}
	}
}

// A file with any one attribute spoiled gives a network or an error, and never a panic or a hang.
func TestDamagedJMTFilesAreRefused(t *testing.T) {
	whole := "<archive><sim>" + openA + arrivalsAt(0.2) + forkAndJoin + regionOf(3, false, "x") + server("x", endless, atRate(1)) +
		server("y", endless, atRate(2)) + path("in split x meet out") + path("split y meet") + "</sim></archive>"
	for _, text := range []string{whole, twoClients} {
		for at := range len(text) - 1 {
			if text[at] == '"' && text[at-1] == '=' {
				_, _ = network.Convert(saveAs(t, "model.jsimg", text[:at+1]+"-"+text[at+1:]))
			}
		}
	}
	for _, text := range []string{"", "arrival-rate: 1", "<html/>", "<archive/>", "<model/>", whole[:len(whole)/2]} {
		if _, err := network.Convert(saveAs(t, "model.jsimg", text)); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("%.20q gave %v, want bad input", text, err)
		}
	}
}

func TestPublicJMTFiles(t *testing.T) {
	folder := os.Getenv("SOJOURN_TEST_DATA")
	if folder == "" {
		t.Skip("SOJOURN_TEST_DATA is not set")
	}
	mixed := trial.Solve(t, openJMT(t, filepath.Join(folder, "jmt", "mixed.jmva")), "exact")
	if got := mixed["Station2.W.jobs"]; math.Abs(got-0.14298163) > 1e-8 {
		t.Errorf("Station2.W.jobs is %v, and JMVA gives 0.14298163", got)
	}
	if _, err := network.Read(filepath.Join(folder, "jmt", "petri.jsimg")); !errors.Is(err, analytic.ErrNotApplicable) {
		t.Errorf("a Petri net gave %v", err)
	}
}
