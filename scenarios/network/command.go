package network

import (
	"cmp"
	_ "embed" // for the example files

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/file"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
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
A file can also have classes with priorities, pools, schedules, and steps that fork,
time out and retry: see docs/reference/models/network.md.
The examples read this file, shop.yaml:

` + shop,
	Metrics: model.Standard("response_time wait_time wait_probability loss_probability "+
		"deadline_miss throughput utilization jobs queue_length",
		model.Metric{Name: "abandon_probability", Meaning: "share of a station's visits that run out of patience"},
		model.Metric{Name: "abandoned_work", Meaning: "share of a station's work that is done after its client has left"},
		model.Metric{Name: "attempts", Meaning: "mean number of attempts of a named try"},
		model.Metric{Name: "time_to_collapse", Unit: model.Time, Meaning: "mean time from a healthy state to a collapse or a deadlock"},
		model.Metric{Name: "taken", Meaning: "share of jobs that take the steps of a named if or chance"},
		model.Metric{Name: "open", Meaning: "share of the time in which the breaker of a named try is not closed"},
		model.Metric{Name: "batch_size", Meaning: "mean number of jobs in a station's batches"},
		model.Metric{Name: "max_utilization", Meaning: "utilization of the copy that has the greatest weight"},
		model.Metric{Name: "servers", Meaning: "mean number of a station's servers that are running"},
	),
	OwnSweep: whatIfSweep,
	Examples: []string{
		"sojourn check network --file shop.yaml",
		"sojourn solve network --file shop.yaml --arrival-rate 150/s --sweep db.servers=1..4",
	},
	Cases: append([]string{
		"--file shop.yaml --sweep arrival-rate=20/s,100/s,170/s",
		"--file shop.yaml --sweep db.discipline=lcfs,ps,delay --sweep db.next.web=0,0.2",
		"--file shop.yaml --sweep db.service=det:25ms,hyperexp:25ms:scv=4",
		"--file shop.yaml --arrival-rate 250/s --sweep db.limit=2,10",
		"--file office.yaml --sweep population=1,20,60",
		"--file office.yaml --population 400 --think 0.2 --sweep app.servers=300 --sweep disk.servers=200",
		"--file office.yaml --sweep disk.service=det:0.06 --sweep population=2,60",
	}, methodCases...),
	Files: withMethodFiles(map[string]string{"shop.yaml": shop, "office.yaml": office}),
}, (*command).declare, command.build)

// A command holds a file, and the flags that replace the load of its only class.
type command struct {
	file  file.File
	flags Class
	whole Params
}

func (c *command) declare(f *model.Flags) {
	f.Func(whatIf, "X", "one value of a JMT file's what-if analysis, or none; by default all are swept", c.readWhatIf).Rare()
	f.Func("file", "FILE", "the network: a YAML file, or a .jmva or .jsimg file of JMT",
		func(r *notation.Reader, name string) (notation.Value, error) {
			return notation.Texts(name), c.file.Read(r, name)
		}).Required()
	c.flags.DeclareLoad(f)
	c.whole.Declare(f)
	f.Dotted(c.file.Change)
	f.Offers(func() []model.Offer { return c.file.Offers(f) })
}

func (c command) build() (*model.System, error) {
	if err := c.file.ReplaceLoad(c.flags); err != nil {
		return nil, err
	}
	if c.file.WhatIf != nil && (c.file.Converted == nil || c.file.Converted.WhatIf == nil) {
		return nil, model.Errorf(whatIf, "needs a file of JMT that has a what-if analysis")
	}
	p := c.file.Params
	p.Period, p.LoadFactor = cmp.Or(c.whole.Period, p.Period), cmp.Or(c.whole.LoadFactor, p.LoadFactor)
	s, err := New(p)
	if err == nil && c.file.Converted != nil {
		addConverted(s, c.file.Converted, !c.file.Changed() && p.Period == 0 && p.LoadFactor == 0)
	}
	return s, c.file.Locate(err)
}
