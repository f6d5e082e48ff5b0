package report

import (
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

func TestEstimatesShowTheDigitsThatTheySupport(t *testing.T) {
	plain, time := Scale{}, Scale{Unit: model.Time, Seconds: true}
	for want, cell := range map[string]figure.Cell{
		"10.023 ± 0.091":      plain.Estimate(&sim.Estimate{Value: 10.02341, Low: 9.9321, High: 10.1101}),
		"250.0 ± 2.0 ms":      time.Estimate(&sim.Estimate{Value: 0.25, Low: 0.248, High: 0.252}),
		"0 (at most 3.1e-05)": plain.Estimate(&sim.Estimate{High: 3.14e-5}),
		"1 (0.9 to 3)":        plain.Estimate(&sim.Estimate{Value: 1, Low: 0.9, High: 3}),
		"3 h":                 time.Estimate(&sim.Estimate{Value: 10800, Low: math.NaN(), High: math.NaN()}),
		"400 ms²":             Scale{Unit: model.SquaredTime, Seconds: true}.Number(4e-4),
		"1 s":                 time.Number(1 - 1e-12),
		"12/h":                Scale{Unit: model.Rate, Seconds: true}.Number(1.0 / 300),
	} {
		if cell.Text != want {
			t.Errorf("got %q, want %q", cell.Text, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	table := figure.Table{Columns: []string{"=name", "x"}}
	table.Add(figure.Text("@<b>|_a_b\x1b"), figure.Number(-1))
	var csv, md strings.Builder
	if err := WriteCSV(&csv, table); err != nil || csv.String() != "'=name,x\n'@<b>|_a_b\x1b,-1\n" {
		t.Errorf("%q, %v", &csv, err)
	}
	if err := WriteDocument(&md, Markdown, page.Page{Blocks: Tables(table)}); err != nil ||
		!strings.HasSuffix(md.String(), `| @\<b\>\|\_a_b | -1 |`+"\n") {
		t.Errorf("%q, %v", &md, err)
	}
}
