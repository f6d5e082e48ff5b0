package figure

import (
	"math"
	"strconv"
)

// A Table is rows of cells under named columns.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]Cell
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// A Cell holds what a reader sees and, for a number, its unrounded value.
// The zero Cell is empty.
type Cell struct {
	Text      string
	Numeric   bool
	Value     float64
	Low, High float64 // an interval around Value, when Low < High
}

// Text returns a cell of words.
func Text(s string) Cell { return Cell{Text: s} }

// Number returns a cell that shows v to five significant digits, or to the
// unit if that is more. NaN and the infinities give an empty cell.
func Number(v float64) Cell {
	if math.Abs(v) >= 1e4 && math.Abs(v) < 1e15 {
		return Fixed(v, 0)
	}
	return numeric(v, strconv.FormatFloat(v, 'g', 5, 64))
}

// Fixed returns a cell that shows v with the given number of decimals, as a
// source's table prints it.
func Fixed(v float64, decimals int) Cell {
	return numeric(v, strconv.FormatFloat(v, 'f', max(decimals, 0), 64))
}

// Interval returns a cell that shows "v ± h", rounded to two digits of h, the
// longer arm of the interval. Without an interval it is Number(v).
func Interval(v, low, high float64) Cell {
	c := Number(v)
	arm := max(high-v, v-low)
	if !c.Numeric || !(low < high) || math.IsInf(arm, 0) {
		return c
	}
	c.Low, c.High = low, high
	if decimals := 1 - int(math.Floor(math.Log10(arm))); decimals <= 9 && arm < 1e15 {
		c.Text = Fixed(v, decimals).Text + " ± " + Fixed(arm, decimals).Text
	} else {
		c.Text += " ± " + strconv.FormatFloat(arm, 'g', 2, 64)
	}
	return c
}

func numeric(v float64, text string) Cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Cell{}
	}
	return Cell{Text: text, Numeric: true, Value: v}
}

// Table lists every point of the figure, one a row, with the names of its
// axes: the data behind the chart.
func (f Figure) Table() Table {
	t := Table{
		Title:   f.Title,
		Columns: []string{"panel", "group", "series", "x axis", "x", "y axis", "y"},
	}
	for _, panel := range f.Panels {
		for _, s := range panel.Series {
			for _, p := range s.Points {
				x := Number(p.X)
				if words := panel.X.Categories; p.X >= 0 && p.X < float64(len(words)) {
					x = Text(words[int(p.X)])
				}
				t.Add(Text(panel.Title), Text(s.Group), Text(s.Name),
					Text(panel.X.Title()), x, Text(panel.Y.Title()), Interval(p.Y, p.Low, p.High))
			}
		}
	}
	return t
}

// Title returns the axis's label with its unit in brackets.
func (a Axis) Title() string {
	if a.Unit == "" {
		return a.Label
	}
	return a.Label + " (" + a.Unit + ")"
}
