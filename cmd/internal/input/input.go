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

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// MaxPoints is the most rows of a curve, a histogram or a schedule.
const MaxPoints = 1_000_000

// A Source says how a file was read.
type Source = table.Source

// A file is an open table in its format.
type file struct {
	*format.File
	options Options
}

// open opens a file in any format. The roles help to find a table's header.
func open(path string, options Options, roles ...table.Role) file {
	return file{format.Open(path, options.Choices, options.Pattern, roles...), options}
}

// readAll returns what read makes of the file, and closes it.
func readAll[T any](f file, read func(file) T) (value T, err error) {
	if f.Err() == nil {
		value = read(f)
	}
	return value, f.Close()
}

func (f file) failed() bool { return f.Failed != nil && f.Failed() }

func (f file) isParent() bool { return f.Parent != nil && f.Parent() }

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

// keep appends a row to rows, of which there may be MaxPoints.
func keep[T any](f file, rows []T, row T) []T {
	if len(rows) == MaxPoints {
		f.TooLarge("the table has more than the limit of %d rows", MaxPoints)
	}
	return append(rows, row)
}

// called returns the first column of numbers with one of names, or nil.
func (f file) called(names ...string) *table.Column {
	return f.At(1 + slices.IndexFunc(f.Columns, func(c *table.Column) bool { return c.Numeric && c.IsCalled(names...) }))
}

// readSeveral reads files as one. It refuses one that is given twice, which would narrow every interval.
func readSeveral[T any](paths []string, read func(path string) (T, error), join func(all *T, next T) error) (all T, err error) {
	infos := make([]os.FileInfo, len(paths))
	for i, path := range paths {
		infos[i], _ = os.Stat(path) // opening it says what is wrong
		isSame := func(other os.FileInfo) bool { return os.SameFile(other, infos[i]) }
		if slices.Contains(paths[:i], path) || slices.ContainsFunc(infos[:i], isSame) {
			return all, analytic.Invalid("%s is given twice", path)
		}
		next, err := read(path)
		if i == 0 {
			all = next
		} else if err == nil {
			err = join(&all, next)
		}
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

// joinSources adds a further file to a source, if both have units or neither has.
func joinSources(s *Source, next Source, seconds, nextSeconds bool) error {
	if seconds != nextSeconds {
		return analytic.Invalid("only one of %s and %s gives its unit; put it in the header, or after a colon in --columns",
			s.File, next.File)
	}
	for i := 0; i < len(s.Warnings) && len(s.Others) == 0; i++ {
		s.Warnings[i] = s.File + ": " + s.Warnings[i]
	}
	for _, warning := range next.Warnings {
		s.Warnings = append(s.Warnings, next.File+": "+warning)
	}
	s.Others = append(s.Others, next)
	return nil
}
