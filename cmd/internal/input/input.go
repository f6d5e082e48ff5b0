// Package input reads users' data files: durations, curves, logs of jobs and schedules.
//
// Package table knows the layout of text, and package format the files of particular
// tools. What neither settles is guessed here from the columns' names, where only one
// reading fits, and each guess is held against the numbers.
package input

import (
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// maxPoints is the most rows of a curve, a histogram or a schedule.
const maxPoints = 1_000_000

// Data are the measurements of one file, or of several. None is negative.
type Data struct {
	// Values are the times that single requests or jobs took, in the file's order, of which one at least is above 0. For a
	// histogram or a table of percentiles they are equally likely values that stand for it. Those of a curve are measured At some loads.
	Values, At []float64
	// Seconds says that times are in seconds and rates per second. Otherwise they are in the user's own unit.
	Seconds bool
	// Measured is the number of measurements behind Values, or 0 if the file does not say.
	Measured int
	Source   table.Source
}

// A file is an open table in its format.
type file struct {
	*format.File
	options Options
}

// open opens a file in any format. The roles help to find a table's header.
func open(path string, options Options, roles ...table.Role) file {
	return file{format.Open(path, options.Options, options.Pattern, roles...), options}
}

// readAll returns what read makes of the file, and closes it.
func readAll[T any](f file, read func(file) T) (value T, err error) {
	if f.Err == nil {
		value = read(f)
	}
	return value, f.Close()
}

func (f file) failed() bool { return f.Failed != nil && f.Failed() }

// number is Number for a column that holds nothing below 0, unless it is a date.
func (f file) number(c *table.Column) float64 {
	x := f.Number(c)
	if x < 0 && !c.IsClock() {
		f.Failf("the %s in %s is %g, below 0%s", c.Role, c, c.Unit().Count(x), table.CorrectIt)
	}
	return x
}

// numbers reads the current row's cells in those of the columns that are not nil. If one is
// missing it counts the row as left out, and returns false.
func (f file) numbers(columns ...*table.Column) (values [5]float64, ok bool) {
	for i, c := range columns {
		if c != nil {
			values[i] = f.number(c)
		}
	}
	if ok = !slices.ContainsFunc(values[:], math.IsNaN); !ok {
		f.Skip("missing value")
	}
	return values, ok
}

// keep appends a row to rows, of which there may be so many.
func keep[T any](f file, rows []T, row T, most int) []T {
	if len(rows) == most {
		f.Failf("%w: the table has more than the limit of %d rows", analytic.ErrTooLarge, most)
	}
	return append(rows, row)
}

// called returns the first column of numbers with one of names, or nil.
func (f file) called(names ...string) *table.Column {
	return f.At(1 + slices.IndexFunc(f.Columns, func(c *table.Column) bool { return c.Numeric && c.IsCalled(names...) }))
}

// readSeveral reads files as one. It refuses one that is given twice, which would narrow every interval.
func readSeveral(paths []string, options Options, read func(file) Data, roles ...table.Role) (all Data, err error) {
	infos := make([]os.FileInfo, len(paths))
	for i, path := range paths {
		infos[i], _ = os.Stat(path) // opening it says what is wrong
		isSame := func(other os.FileInfo) bool { return os.SameFile(other, infos[i]) }
		if slices.Contains(paths[:i], path) || slices.ContainsFunc(infos[:i], isSame) {
			return all, analytic.Invalid("%s is given twice", path)
		}
		next, err := readAll(open(path, options, roles...), read)
		for k := 0; k < len(next.Source.Warnings) && len(paths) > 1; k++ {
			next.Source.Warnings[k] = next.Source.File + ": " + next.Source.Warnings[k]
		}
		switch {
		case err != nil:
			return all, err
		case i == 0:
			all = next
		case all.At == nil && (all.Measured != len(all.Values) || next.Measured != len(next.Values)):
			return all, analytic.Invalid("%s and %s cannot be pooled, since one does not give each measurement",
				next.Source.File, all.Source.File)
		case all.Seconds != next.Seconds:
			return all, analytic.Invalid("only one of %s and %s gives its unit; put it in the header, or after a colon in --columns",
				all.Source.File, next.Source.File)
		default:
			all.Values, all.At, all.Measured = append(all.Values, next.Values...), append(all.At, next.At...), all.Measured+next.Measured
			all.Source.Warnings = append(all.Source.Warnings, next.Source.Warnings...)
			all.Source.Others = append(all.Source.Others, next.Source)
		}
	}
	return all, nil
}

// Options is what the user said of a file. The zero value asks for the defaults.
type Options struct {
	table.Options
	Pattern    string // the form of a log's lines
	KeepFailed bool   // count failed requests like the others
	KeepTies   bool   // leave arrivals on their stamps, however coarse
}

// Flags returns the flags that say how to read a data file, which set o.
func (o *Options) Flags() *pflag.FlagSet {
	flags := new(pflag.FlagSet)
	flags.StringSliceVar(&o.Columns, "columns", nil, "`NAMES` or positions of the data file's columns to use: "+
		"latency:ms, Date+Time, End-Start, Tokens:30ms, calls:count")
	flags.StringSliceVar(&o.Where, "where", nil, "use only the data file's rows with `COLUMN=VALUE`, or COLUMN!=VALUE")
	flags.StringVar(&o.Pattern, "pattern", "",
		"the `FORM` of a log's lines: nginx's log_format, Apache's LogFormat, or '$end $path ${duration:ms}'")
	flags.StringVar(&o.Sheet, "sheet", "", "the `NAME` of the sheet to read, in a workbook with several")
	flags.Var(&o.Decimal, "decimal", "the data file's decimal mark, point or comma, where it is in doubt")
	flags.BoolVar(&o.KeepFailed, "keep-failed", false, "use a load test's failed requests too")
	flags.BoolVar(&o.KeepTies, "keep-ties", false, "let a trace's jobs with one stamp arrive together, however coarse the stamps")
	return flags
}

// Args returns the flags that have another command read a file in the same way.
func (o Options) Args() (args []string) {
	add := func(flag string, isList bool, values ...string) {
		for _, value := range values {
			if isList && strings.ContainsAny(value, `,"`) { // the flag's value is a row of CSV
				value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			}
			if value != "" {
				args = append(args, flag, value)
			}
		}
	}
	add("--columns", true, o.Columns...)
	add("--where", true, o.Conditions()...)
	add("--pattern", false, o.Pattern)
	add("--sheet", false, o.Sheet)
	add("--decimal", false, o.Decimal.String())
	if o.KeepFailed {
		args = append(args, "--keep-failed")
	}
	return args
}
