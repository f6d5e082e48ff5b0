package network_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

func TestEverySettingIsOfferedWithTheValueThatHolds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "n.yaml")
	err := os.WriteFile(path, []byte(`
classes:
  web: {arrival-rate: 1, steps: [{delay: 0.5}, {hold: links, steps: [{name: call, try: [app], timeout: 50}]}]}
  batch: {arrival-schedule: {0: 1, 9: 2}, entry: db, priority: 2}
pools: {links: 9}
params: {cap: 3}
stations:
  app: {service: 0.1, servers: 2, next: {db: 0.5}}
  db: {service: 0.1, for: {web: {service: 0.2}}}
`), 0o666)
	if err != nil {
		t.Fatal(err)
	}
	file := notation.Setting{Name: "file", Text: path}
	offers, err := network.Model.Offers(new(notation.Reader), []notation.Setting{file, {Name: "app.servers", Text: "7"}})
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{
		"web.steps.1.delay": "0.5", "call.timeout": "det:50", "call.attempts": "", "links.size": "9", "load-factor": "",
		"web.priority": "1", "batch.priority": "2", "batch.arrival-schedule": "0=1,9=2", "app.servers": "2", "app.next.db": "0.5",
		"db.servers": "1", "db.discipline": "fcfs", "db.limit": "", "db.breakdown.every": "", "db.for.web.service": "0.2",
		"db.for.batch.service": "", "params.cap": "3", "db.batch.max": "", "call.breaker.open": "", "links.limit": "",
	}
	for _, o := range offers {
		if text, wanted := want[o.Name]; wanted && text == o.Text {
			delete(want, o.Name)
		}
		settings := []notation.Setting{file, {Name: o.Name, Text: o.Text}}
		if _, _, err := network.Model.Build(new(notation.Reader), settings); err != nil && o.Text != "" || o.Name == "arrival-rate" {
			t.Errorf("%s=%s is offered: %v", o.Name, o.Text, err)
		}
	}
	if len(want) > 0 {
		t.Errorf("not offered: %q", want)
	}
}

func TestTheSettingsOfPartsHaveUnits(t *testing.T) {
	for name, want := range map[string]model.Unit{
		"web.arrival-rate": model.Rate, "db.for.web.service.mean": model.Time, "call.breaker.open": model.Time,
		"db.service.scv": model.Plain, "db.servers": model.Plain, "db.next.web": model.Plain,
	} {
		if got, _ := network.Model.Flags().UnitOf(name); got != want {
			t.Errorf("%s has the unit %v, want %v", name, got, want)
		}
	}
}
