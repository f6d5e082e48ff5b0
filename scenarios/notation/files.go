package notation

import (
	"cmp"
	"errors"
	"iter"
	"path/filepath"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// Files are the readers of users' data files, which the command supplies. Where
// one is nil, a value that names such a file is refused.
type Files struct {
	// Durations reads a column of a file; if column is "", the one that the command was told or finds.
	Durations func(path, column string) (Durations, error)
	Trace     func(path string) (*Trace, error)
	Classes   func(path string) (Classes, error)
	Table     func(path string) (Table, error)
	Rates     func(path string) (Rates, error)
	// Admit, if not nil, is told of every file before it is read, and may refuse it.
	Admit func(path string) error
}

// Durations are measured times, for an empirical distribution.
type Durations struct {
	Values   []float64
	Seconds  bool     // the file gave its unit, and Values are in seconds
	Measured int      // the number of measurements behind Values, if it is known, or 0
	Notes    []string // which columns and rows were used
	Warnings []string
}

// Rates are a table of arrival rates over time, for a schedule.
type Rates struct {
	Points   []schedule.Point // the first row's time is 0
	Seconds  bool             // the file gave its units, and Points are in seconds
	Notes    []string         // which columns and rows were used
	Warnings []string
}

// Classes are the lists that a table of classes stands for.
type Classes struct {
	Settings []Setting
	Note     string
}

// A Table is a file of settings as text, with a column for each name.
type Table struct {
	Columns []string
	Rows    []Row
}

// A Row is one line of a Table. It has a cell for each column; one without a value is empty.
type Row struct {
	Line  int // in the file, for errors
	Cells []string
}

// Locate returns where to find a file that a value names, and records it in Inputs. Whatever
// reads such a file must ask here first, which is what keeps it from being overwritten.
func (r *Reader) Locate(name string) (string, error) {
	if r.Dir != "" && name != "-" && !filepath.IsAbs(name) {
		name = filepath.Join(r.Dir, name)
	}
	if r.Files.Admit != nil && !slices.Contains(r.Inputs, name) {
		if err := r.Files.Admit(name); err != nil {
			return "", err
		}
	}
	r.Inputs = with(r.Inputs, name)
	return name, nil
}

var errNoFiles = errors.New("no reader of data files was supplied")

// load reads the file that a value names.
func load[T any](r *Reader, read func(path string) (T, error), name string) (none T, err error) {
	path, err := r.Locate(name)
	if err != nil || read == nil {
		return none, cmp.Or(err, errNoFiles)
	}
	return read(path)
}

// Table reads the table of settings that a value names.
func (r *Reader) Table(name string) (Table, error) { return load(r, r.Files.Table, name) }

// Classes reads the table of classes that a value names.
func (r *Reader) Classes(name string) ([]Setting, error) {
	table, err := load(r, r.Files.Classes, name)
	r.note(table.Note)
	return table.Settings, err
}

// A Trace is a log of jobs to replay.
type Trace struct {
	// Servers is the machine's size if the log states it, and 0 if not.
	Servers float64
	// Seconds says that the log's times are known to be seconds.
	Seconds bool
	// Jobs reads the log from its start, in order of arrival. An error ends it.
	Jobs iter.Seq2[TraceJob, error]
	// Notes, if not nil, says what the last reading used and what it skipped.
	Notes func() []string
	// Arrivals, if not nil, gives the log as it is read for a model that draws durations
	// of its own. Without it, such a model takes Jobs and replaces their durations.
	Arrivals func() (*Trace, error)
	// NoDurations, if not nil, says why the log is of use only to such a model.
	NoDurations error
}

// A TraceJob is one job of a Trace.
type TraceJob struct {
	Arrival   float64
	Duration  float64
	Need      float64 // servers held at once; 0 counts as 1
	Requested float64 // the duration that its user declared, or 0
	Line      int     // in the log, for errors
}

// Trace opens the log that a value names.
func (r *Reader) Trace(name string) (*Trace, error) {
	t, err := load(r, r.Files.Trace, name)
	if err != nil {
		return nil, err
	}
	if t.Seconds { // then bare numbers are seconds too
		r.seconds = true
		return t, nil
	}
	return t, r.saw(name, false)
}
