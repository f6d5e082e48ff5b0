package jmt

import (
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// An mvaStation is a station of JMVA, which knows only mean times and visits.
type mvaStation struct {
	*element
	part
	title      string // its name in the network
	discipline string
	servers    int
	speeds     *yaml.Node // nil unless it depends on its load
	visitors   []visitor
}

// convertMVA makes each queue a ps station, which has a product form whatever the times.
// JMVA has no routes, so a job takes the stations in order, and repeats a visit by chance.
func (c *converter) convertMVA(root *element) {
	region, parameters, whatIf := root.child("blockingRegion"), root.child("parameters"), root.child("whatIf")
	partOf("region", region).refuse(region != absent, "is a finite-capacity region, which needs routes; save the model from JSIM")
	checkSpelling(parameters, whatIf)
	var stations []*mvaStation
	for _, e := range parameters.child("stations").children {
		stations = append(stations, c.readMVAStation(e))
	}
	classes := parameters.child("classes")
	for _, class := range classes.all("closedclass") {
		c.analysis.addClass(partOf("class", class).count(class.attr("population"), "population"))
	}
	if whatIf != absent {
		c.beginWhatIf(whatIf.attr("type"), whatIf.attr("className"), whatIf.attr("stationName"))
	}
	for _, class := range classes.children {
		partOf("class", class).refuse(class.attr("priority") != classes.children[0].attr("priority"),
			"has a priority, which JMVA only approximates; save the model from JSIM")
		c.addMVAClass(class, stations, parameters.child("ReferenceStation").named(class.name()).attr("refStation"))
	}
	for _, s := range stations {
		if s.visitors == nil {
			c.note("Station %s is left out, as no job spends time there.", s.title)
			continue
		}
		settings := fields{{"discipline", text(s.discipline)}, {"servers", unless(s.servers <= 1, figure(s.servers))}, {"speed", s.speeds}}
		c.stations = append(c.stations, field{s.title, append(settings, shareSettings(s.visitors)...).block()})
	}
	c.note("JMVA gives only mean times and visits, so only the means are those of the model; quantiles are not.")
	if whatIf == absent {
		c.readMVAResults(root.child("solutions"), stations)
	}
	for step, value := range strings.FieldsFunc(whatIf.attr("values"), func(r rune) bool { return r == ';' }) {
		if c.addStep(analysisPart.amount(value, "value")) {
			c.readMVAResults(root.with("iteration", strconv.Itoa(step)), stations)
		}
	}
}

var mvaNames = strings.Fields(`parameters classes closedclass openclass stations delaystation listation ldstation ReferenceStation Class
	servicetimes servicetime visits visit name number population rate priority servers customerclass refStation className stationName`)

// checkSpelling refuses an element or an attribute that nearly has one of JMVA's names, since a default would take its place.
func checkSpelling(elements ...*element) {
	for _, e := range elements {
		for _, a := range append([]xml.Attr{{Name: xml.Name{Local: e.tag}}}, e.attrs...) {
			near, isNear := notation.Suggest(a.Name.Local, mvaNames)
			malformed(isNear && near != a.Name.Local, "JMVA has no %.40q, in <%.40s>; did you mean %q?", a.Name.Local, e.tag, near)
		}
		checkSpelling(e.children...)
	}
}

func (c *converter) readMVAStation(e *element) *mvaStation {
	s := &mvaStation{element: e, part: partOf("station", e), title: c.name("station", e.name()), discipline: "ps", servers: 1}
	if e.tag == "delaystation" {
		s.discipline = "delay"
	} else if servers := e.attr("servers"); servers != "" {
		s.servers = s.count(servers, "servers")
	}
	if e.tag == "ldstation" {
		s.readSpeeds()
		return s
	}
	s.refuse(e.tag != "listation" && e.tag != "delaystation", "is a %s", e.tag)
	malformed(s.servers < 1, "%s has no servers", s.part)
	return s
}

// readSpeeds finds those that a station's tables of times by load stand for.
func (s *mvaStation) readSpeeds() {
	for _, row := range s.child("servicetimes").children {
		var times []float64
		for time := range strings.SplitSeq(strings.Trim(row.text, "; \n\t\r"), ";") {
			times = append(times, s.amount(time, "service time"))
		}
		for len(times) > 1 && times[len(times)-1] == times[len(times)-2] {
			times = times[:len(times)-1]
		}
		if slices.Max(times) == 0 {
			continue
		}
		var own list
		for _, time := range times {
			own = append(own, figure(units.Round(times[0]/time, 12)))
		}
		s.refuse(slices.Min(times) == 0 || s.speeds != nil && !equal(own.node(), s.speeds) || s.servers > 1,
			"has service times that depend on its load, and that no one list of speeds gives")
		s.speeds = own.node()
	}
}

func (c *converter) addMVAClass(class *element, stations []*mvaStation, reference string) {
	inJMT, part, closed := class.name(), partOf("class", class), class.tag == "closedclass"
	name, key := c.name("class", inJMT), "population"
	var load float64
	if closed {
		load = float64(c.analysis.clientsOf(inJMT, part.count(class.attr("population"), "population")))
	} else if key, load = "arrival-rate", c.analysis.vary(arrivalRate, inJMT, "", part.amount(class.attr("rate"), "rate")); load == 0 {
		c.note("Class %s is left out, as it has no jobs.", name)
		return
	}
	visitsTo := func(s *mvaStation) float64 {
		return s.amount(s.child("visits").with("customerclass", inJMT).text, "visits")
	}
	cycles := 1.0 // for each of the visits that the file gives
	for _, s := range stations {
		if s.name() == reference && closed && visitsTo(s) > 0 {
			cycles = visitsTo(s)
			c.noteCycle(name, s.title)
		}
	}
	var steps list
	for _, s := range stations {
		first, _, _ := strings.Cut(s.child("servicetimes").with("customerclass", inJMT).text, ";")
		service, visits := s.amount(first, "service time"), visitsTo(s)/cycles
		if own := service * visitsTo(s); visits > 0 {
			if varied := c.analysis.vary(demand, inJMT, s.name(), own); varied != own {
				service = varied / visitsTo(s)
			}
		}
		if service == 0 || visits == 0 {
			continue
		}
		step, again := text(s.title), fields{{s.title, figure(1 - 1/visits)}}.inline()
		if visits < 1 {
			step = chance(visits, list{step}, nil)
		}
		s.visitors = append(s.visitors, visitor{name, fields{{"service", figure(service)}, {"next", unless(visits <= 1, again)}}})
		steps = append(steps, step)
	}
	malformed(steps == nil && load > 0, "%s spends no time at any station", part)
	if steps != nil {
		c.classes = append(c.classes, field{name, fields{{key, figure(load)}, work(steps)}.block()})
	}
}

func (c *converter) noteCycle(class, station string) {
	c.note("A job of class %s is one cycle from %s, whose time counts in its response_time.", class, station)
}

func (c *converter) readMVAResults(solutions *element, stations []*mvaStation) {
	if algorithm := solutions.child("algorithm"); algorithm != absent {
		solutions = algorithm
	}
	for _, s := range stations {
		for _, class := range solutions.with("station", s.name()).all("classresults") {
			name := c.name("class", class.attr("customerclass"))
			comes := slices.ContainsFunc(s.visitors, func(v visitor) bool { return v.class == name })
			for _, measure := range class.all("measure") {
				metric := stationMetrics[measure.attr("measureType")]
				value, err := strconv.ParseFloat(measure.attr("meanValue"), 64)
				perServer := metric != "utilization" || s.servers == 1 && s.tag == "listation"
				if comes && metric != "" && err == nil && value > 0 && perServer && measure.attr("successful") == "true" {
					c.Results[s.title+"."+name+"."+metric] = value
				}
			}
		}
	}
}
