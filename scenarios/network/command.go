package network

import (
	_ "embed" // for the example files
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
)

var (
	//go:embed examples/shop.yaml
	shop string
	//go:embed examples/office.yaml
	office string
)

// Model is the network as the command line sees it: a file, and changes to it.
var Model = model.Define(model.Info{
	Name:    "network",
	Summary: "your own network of stations, open or closed, from a YAML file",
	About: `Jobs enter at one station and move on by chance until they finish. Each station has
its own metrics, as in db.utilization, and settings that can be swept, as in db.servers.
Give population, and perhaps think, in place of arrival-rate for a closed network.
The examples read this file, shop.yaml:

` + shop,
	Metrics: model.Standard("response_time wait_time wait_probability loss_probability deadline_miss throughput utilization jobs queue_length"),
	Examples: []string{
		"sojourn check network --file shop.yaml",
		"sojourn solve network --file shop.yaml --arrival-rate 150/s --sweep db.servers=1..4",
	},
	Cases: []string{
		"--file shop.yaml --sweep arrival-rate=20/s,100/s,170/s",
		"--file shop.yaml --sweep db.discipline=lcfs,ps,delay --sweep db.next.web=0,0.2",
		"--file shop.yaml --sweep db.service=det:25ms,hyperexp:25ms:scv=4",
		"--file shop.yaml --arrival-rate 250/s --sweep db.limit=2,10",
		"--file office.yaml --sweep population=1,20,60",
		"--file office.yaml --population 400 --think 0.2 --sweep app.servers=300 --sweep disk.servers=200",
		"--file office.yaml --sweep disk.service=det:0.06 --sweep population=2,60",
	},
	Files: map[string]string{"shop.yaml": shop, "office.yaml": office},
}, (*command).declare, command.build)

// A command holds a file, and the flags that replace its load.
type command struct {
	file  file
	flags Params
}

func (c *command) declare(f *model.Flags) {
	f.Func("file", "FILE", "YAML file that describes the network", func(r *model.Reader, name string) (model.Value, error) {
		return model.Texts(name), c.file.read(r, name)
	}).Required()
	c.flags.declare(f)
	f.Dotted(c.file.change)
}

func (c command) build() (*model.System, error) {
	p, given := c.file.Params, c.flags
	open := p.ArrivalRate > 0 || !p.Interarrival.IsZero()
	switch {
	case given.ArrivalRate > 0 && p.Population > 0:
		return nil, model.Errorf("arrival-rate", "the file's network is closed; change its load with --population")
	case !given.Interarrival.IsZero() && p.Population > 0:
		return nil, model.Errorf("interarrival", "the file's network is closed; change its load with --population")
	case given.Population > 0 && open:
		return nil, model.Errorf("population", "the file's network is open; change its load with --arrival-rate")
	case !given.Interarrival.IsZero():
		p.ArrivalRate, p.Interarrival = given.ArrivalRate, given.Interarrival
		delete(c.file.lines, "interarrival")
	case given.ArrivalRate > 0 && p.ArrivalRate == 0 && open: // the file's shape of arrivals stays
		p.Interarrival = p.Interarrival.WithMean(1 / given.ArrivalRate)
	case given.ArrivalRate > 0:
		p.ArrivalRate = given.ArrivalRate
	}
	if given.Population > 0 {
		p.Population = given.Population
	}
	if !given.Think.IsZero() {
		p.Think = given.Think
	}
	s, err := New(p)
	return s, c.file.locate(err)
}

// change sets one station's setting, such as cpu.servers or cpu.next.disk.
func (f *file) change(r *model.Reader, name, text string) (model.Value, error) {
	var s *Station
	for i := range f.Stations { // a name may hold dots, so the longest that fits wins
		if at := &f.Stations[i]; strings.HasPrefix(name, at.Name+".") && (s == nil || len(at.Name) > len(s.Name)) {
			s = at
		}
	}
	if s == nil {
		unknown, _, _ := strings.Cut(name, ".")
		return model.Value{}, fmt.Errorf("unknown station %q%s", unknown, model.Suggest(unknown, f.names()))
	}
	delete(f.lines, name)
	key := name[len(s.Name)+1:]
	if to, ok := strings.CutPrefix(key, "next."); ok {
		p, err := model.ParseNumber(text)
		s.Next[to] = p
		return model.Numbers(p), err
	}
	if key == "next" || !slices.Contains(stationKeys, key) {
		return model.Value{}, fmt.Errorf("a station's settings are service, servers, discipline, limit and next.STATION, not %q", key)
	}
	return set(r, s.declare, key, text)
}
