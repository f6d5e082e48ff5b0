package figure_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

func Example() {
	exact := figure.Series{Name: "exact"}
	for _, load := range []float64{0.5, 0.75} {
		exact.Add(load, 1/(1-load))
	}
	f := figure.Figure{Title: "M/M/1", Panels: []figure.Panel{{
		X:       figure.Axis{Label: "load"},
		Y:       figure.Axis{Label: "mean response time", Unit: "s"},
		Series:  []figure.Series{exact},
		Regions: []figure.Region{{Label: "unstable", From: 1, To: math.Inf(1)}},
	}}}
	for _, row := range f.Table().Rows {
		fmt.Println(row[3].Text, row[4].Text, row[5].Text, row[6].Text)
	}
	// Output:
	// load 0.5 mean response time (s) 2
	// load 0.75 mean response time (s) 4
}

func TestCellsShowTheDigitsThatMatter(t *testing.T) {
	for _, c := range []struct {
		cell figure.Cell
		want string
	}{
		{figure.Number(48.0 / 23), "2.087"},
		{figure.Number(1234567.8), "1234568"},
		{figure.Number(1e-7), "1e-07"},
		{figure.Number(math.NaN()), ""},
		{figure.Fixed(math.Inf(1), 2), ""},
		{figure.Fixed(11.12, 3), "11.120"},
		{figure.Interval(10.0234, 9.93, 10.11), "10.023 ± 0.093"},
		{figure.Interval(0.1228, 0.11283, 0.13277), "0.123 ± 0.010"},
		{figure.Interval(5120.4, 4900, 5300), "5120 ± 220"},
		{figure.Interval(2e-12, 1e-12, 3e-12), "2e-12 ± 1e-12"},
		{figure.Interval(3, 3, 3), "3"},
		{figure.Interval(3, 2, math.Inf(1)), "3"},
	} {
		if c.cell.Text != c.want {
			t.Errorf("got %q, want %q", c.cell.Text, c.want)
		}
	}
}
