package jmt

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// An mvaStation is a station of JMVA, which knows only mean times and visits.
type mvaStation struct {
	*element
	name       string
	servers    int
	speeds     *yaml.Node // nil unless it depends on its load
	treatments []treatment
}

// convertMVA makes each queue a ps station, which has a product form whatever the times.
// JMVA has no routes, so a job takes the stations in order, and repeats a visit by chance.
func (c *converter) convertMVA(root *element) {
	if region := root.child("blockingRegion"); region != nil {
		c.lacks(quoted("region", region.attr("name")), "is a finite-capacity region, which needs routes; save the model from JSIM")
	}
	parameters := root.child("parameters")
	var stations []*mvaStation
	for _, e := range parameters.child("stations").all("") {
		stations = append(stations, c.readMVAStation(e))
	}
	classes := parameters.child("classes").all("")
	analysis := root.child("whatIf")
	if analysis != nil {
		var populations []int
		for _, class := range parameters.child("classes").all("closedclass") {
			populations = append(populations, c.count(class.attr("population"), quoted("class", class.attr("name")), "population"))
		}
		c.beginWhatIf(analysis.attr("type"), analysis.attr("className"), analysis.attr("stationName"), populations)
	}
	for _, class := range classes {
		if class.attr("priority") != classes[0].attr("priority") {
			c.lacks(quoted("class", class.attr("name")), "has a priority, which JMVA only approximates; save the model from JSIM")
		}
		reference := parameters.child("ReferenceStation").named(class.attr("name")).attr("refStation")
		c.addMVAClass(class, stations, reference)
	}
	for _, s := range stations {
		if len(s.treatments) == 0 {
			c.note("Station %s is left out, as no job spends time there.", s.name)
			continue
		}
		var settings fields
		if s.tag() == "delaystation" {
			settings.add("discipline", text("delay"))
		} else {
			settings.add("discipline", text("ps"))
		}
		if s.servers > 1 {
			settings.add("servers", figure(float64(s.servers)))
		}
		if s.speeds != nil {
			settings.add("speed", s.speeds)
		}
		settings.addTreatments(s.treatments)
		c.out.stations.add(s.name, settings.block())
	}
	c.note("JMVA gives only mean times and visits, so only the means are those of the model; quantiles are not.")
	if analysis == nil {
		c.readMVAResults(root.child("solutions"), stations)
	}
	for step, value := range strings.FieldsFunc(analysis.attr("values"), func(r rune) bool { return r == ';' }) {
		if c.addStep(c.amount(value, "the what-if analysis", "value")) {
			c.readMVAResults(root.with("iteration", strconv.Itoa(step)), stations)
		}
	}
}

func (c *converter) readMVAStation(e *element) *mvaStation {
	s := &mvaStation{element: e, name: c.out.name("station", e.attr("name")), servers: 1}
	part := quoted("station", e.attr("name"))
	if servers := e.attr("servers"); servers != "" && e.tag() != "delaystation" {
		s.servers = c.count(servers, part, "servers")
	}
	switch {
	case e.tag() == "ldstation":
		s.speeds = c.speeds(s, part)
	case e.tag() != "listation" && e.tag() != "delaystation":
		c.lacks(part, "is a %s", e.tag())
	case s.servers < 1:
		c.malformed("%s has no servers", part)
	}
	return s
}

// speeds returns those that a station's tables of times by load stand for.
func (c *converter) speeds(s *mvaStation, part string) (speeds *yaml.Node) {
	for _, row := range s.child("servicetimes").all("") {
		var times []float64
		for field := range strings.SplitSeq(strings.Trim(row.text(), "; \n\t\r"), ";") {
			times = append(times, c.amount(field, part, "service time"))
		}
		for len(times) > 1 && times[len(times)-1] == times[len(times)-2] {
			times = times[:len(times)-1]
		}
		if slices.Max(times) == 0 {
			continue
		}
		own := list()
		for _, time := range times {
			own.Content = append(own.Content, figure(units.Round(times[0]/time, 12)))
		}
		if slices.Min(times) == 0 || speeds != nil && !equal(own, speeds) || s.servers > 1 {
			c.lacks(part, "has service times that depend on its load, and that no one list of speeds gives")
		}
		speeds = own
	}
	return speeds
}

func (c *converter) addMVAClass(class *element, stations []*mvaStation, reference string) {
	inJMT := class.attr("name")
	name, part := c.out.name("class", inJMT), quoted("class", inJMT)
	key := "arrival-rate"
	var load float64
	if class.tag() == "closedclass" {
		key, load = "population", float64(c.whatIf.clientsOf(inJMT, c.count(class.attr("population"), part, "population")))
	} else {
		load = c.whatIf.vary(arrivalRate, inJMT, "", c.amount(class.attr("rate"), part, "rate"))
	}
	if load == 0 && key != "population" {
		c.note("Class %s is left out, as it has no jobs.", name)
		return
	}
	visitsTo := func(s *mvaStation) float64 {
		return c.amount(s.child("visits").with("customerclass", inJMT).text(), quoted("station", s.name), "visits")
	}
	cycles := 1.0 // for each of the visits that the file gives
	for _, s := range stations {
		if s.attr("name") == reference && key == "population" && visitsTo(s) > 0 {
			cycles = visitsTo(s)
			c.noteCycle(name, s.name)
		}
	}
	var steps []*yaml.Node
	for _, s := range stations {
		first, _, _ := strings.Cut(s.child("servicetimes").with("customerclass", inJMT).text(), ";")
		service, visits := c.amount(first, quoted("station", s.name), "service time"), visitsTo(s)/cycles
		if own := service * visitsTo(s); visits > 0 {
			if varied := c.whatIf.vary(demand, inJMT, s.attr("name"), own); varied != own {
				service = varied / visitsTo(s)
			}
		}
		if service == 0 || visits == 0 {
			continue
		}
		t, step := treatment{class: name, service: figure(service)}, text(s.name)
		if visits > 1 {
			t.next = fields{text(s.name), figure(1 - 1/visits)}.inline()
		} else if visits < 1 {
			step = chance(visits, []*yaml.Node{step}, nil)
		}
		s.treatments, steps = append(s.treatments, t), append(steps, step)
	}
	if len(steps) == 0 && load == 0 {
		return
	} else if len(steps) == 0 {
		c.malformed("%s spends no time at any station", part)
	}
	var settings fields
	settings.add(key, figure(load))
	settings.addSteps(steps)
	c.out.classes.add(name, settings.block())
}

func (c *converter) noteCycle(class, station string) {
	c.note("A job of class %s is one cycle from %s, whose time counts in its response_time.", class, station)
}

func (c *converter) readMVAResults(solutions *element, stations []*mvaStation) {
	if algorithm := solutions.child("algorithm"); algorithm != nil {
		solutions = algorithm
	}
	for _, s := range stations {
		for _, class := range solutions.with("station", s.attr("name")).all("classresults") {
			name := c.out.name("class", class.attr("customerclass"))
			if !slices.ContainsFunc(s.treatments, func(t treatment) bool { return t.class == name }) {
				continue
			}
			for _, measure := range class.all("measure") {
				metric := stationMetrics[measure.attr("measureType")]
				value, err := strconv.ParseFloat(measure.attr("meanValue"), 64)
				perServer := metric != "utilization" || s.servers == 1 && s.tag() == "listation"
				if metric != "" && err == nil && value > 0 && perServer && measure.attr("successful") == "true" {
					c.results[s.name+"."+name+"."+metric] = Result{value, value, value}
				}
			}
		}
	}
}
