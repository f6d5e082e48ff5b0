package input

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

const (
	// maxSettingRows is the most points of a sweep. It also stops a log that was given by mistake.
	maxSettingRows = 100_000
	// roundedShares is how far from 1 the shares of a table may sum, for their rounding.
	roundedShares = 0.005
)

// openSettings opens a table of settings, which no tool writes, and of which --columns and --where do not speak.
func openSettings(path string, options Options, roles ...table.Role) file {
	options.Columns, options.Where = nil, nil
	t := table.Open(path, options.Options, nil)
	t.Split(roles...)
	return file{&format.File{Table: t}, options}
}

var (
	decimalComma = units.Pattern(`^[-+]?\d+,\d+([eE][-+]?\d+)?( ?[\pL/%]*)$`)
	pointOrList  = units.Pattern(`^\d+(\.\d|,.*,|[^\d,]+,)`)
)

// readPoints reads a table whose cells are values as flags take them.
func readPoints(f file) notation.Table {
	if f.Header == nil {
		f.Failf("a first row must name the columns, such as load,servers,wait_time")
	}
	// A comma also parts the classes, as in 2,3. It is a decimal mark on request, or beside
	// semicolons if no cell has a decimal point or a longer list.
	commas := f.HasSemicolons() && f.options.Decimal == 0
	for _, c := range f.Columns {
		commas = commas && !slices.ContainsFunc(f.HeadText(c), pointOrList().MatchString)
	}
	points := notation.Table{Columns: f.Header}
	for f.Next() {
		row := notation.Row{Line: f.Line}
		for _, c := range f.Columns {
			text := f.Text(c)
			if f.Is(c, "na", "nan", "n/a", "#n/a", "null") {
				text = ""
			} else if (commas || f.options.Decimal == table.Comma) && decimalComma().MatchString(text) {
				text = strings.Replace(text, ",", ".", 1)
			}
			row.Cells = append(row.Cells, text)
		}
		points.Rows = keep(f, points.Rows, row, maxSettingRows)
	}
	return points
}

var classRoles = []table.Role{{Names: []string{"need"}}, {Names: []string{"share"}}, {Names: []string{"service"}}}

var distributionText = units.Pattern(`^\pL.*:`)

// readClasses reads a table with the columns need, share and service. A service is a
// mean time, or a distribution as in a flag.
func readClasses(f file) notation.Classes {
	need, share, service := f.Named("need").As("need", table.Plain), f.Named("share").As("share", table.Plain), f.Named("service")
	if need == nil || share == nil || service.As("service", table.Time) == nil {
		f.Failf("a table of classes needs a header that names the columns need, share and service")
	}
	var needs, shares []float64
	var services []string
	for f.Next() {
		text := f.Text(service)
		switch {
		case !distributionText().MatchString(text):
			text = notation.Numbers(f.classNumber(service)).String() + strings.TrimSpace(secondsAfter(service))
		case service.Unit().Known():
			f.Failf("a distribution takes no unit from the header; name the column service, and write one like erlang:20ms:k=2")
		case strings.Contains(text, ","):
			f.Failf("%q has a comma; write a distribution with decimal points", text)
		}
		needs, services = append(needs, f.classNumber(need)), append(services, text)
		shares = keep(f, shares, f.classNumber(share), maxSettingRows)
	}
	total := floats.Sum(shares)
	for i := range shares {
		shares[i] /= total
	}
	note := fmt.Sprintf("%s: %s, one for each class", f.Source.File, notation.Count(len(shares), "row"))
	if math.Abs(total-1) > roundedShares {
		f.Failf("the shares sum to %.6g, and must sum to 1", total)
	} else if math.Abs(total-1) > 1e-9 {
		note += fmt.Sprintf("; the shares sum to %.6g, and were scaled to 1", total)
	}
	return notation.Classes{Note: note, Settings: []notation.Setting{
		{Name: "need", Text: notation.Numbers(needs...).String()},
		{Name: "share", Text: notation.Numbers(shares...).String()},
		{Name: "service", Text: strings.Join(services, ",")},
	}}
}

// classNumber reads a cell that is not below 0. As in a flag, it may be a fraction or a percentage.
func (f file) classNumber(c *table.Column) float64 {
	text := strings.ReplaceAll(f.Text(c), ",", ".")
	if x, err := notation.ParseNumber(text); err == nil && x >= 0 && strings.ContainsAny(text, "/%") {
		return x
	} else if f.IsMissing(c) {
		f.Failf("%s has no value", c)
	}
	return f.number(c)
}
