// Package results keeps a study's work in its result folder, so that it survives a
// crash and many machines can share it.
//
//	record.json        the study, its input files' hashes and the program
//	pieces/T/I.piece   point I, finished; T is I/1000
//	pieces/T/I/        finished replications of point I, while it is unfinished
//	locks/             held by the operating system, so none outlives its process
//	.written/          which files the study wrote, and those that it is writing
//
// A piece appears by a rename and carries a checksum, and whoever computes it gets
// the same bytes. So the locks only spare wasted work; correctness needs none.
package results

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/gofrs/flock"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
)

// The files that are for the user.
const (
	ResultsJSON = "results.json"
	ResultsCSV  = "results.csv"
	DetailsCSV  = "details.csv"
	ReportHTML  = "report.html"
	recordFile  = "record.json"
)

const (
	piecesDir = "pieces"
	locksDir  = "locks"
)

// A Folder is an open result folder.
type Folder struct {
	atomicfile.Folder
	Record Record
	// Program is the running one, which stamps the pieces that it stores.
	Program Program
	// Unlocked says that the file system has no locks.
	Unlocked bool

	locks []*flock.Flock
	role  *os.File // holds the point that this process has in hand
}

// Open reads an existing folder's record. It takes no lock and changes nothing.
func Open(place atomicfile.Folder) (*Folder, error) {
	dir := place.Dir
	record, err := readRecord(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return nil, analytic.Invalid("%s is not a result folder: it has no %s; \"sojourn run STUDY.yaml --out DIR\" makes one",
			dir, recordFile)
	case errors.Is(err, errDamaged):
		return nil, analytic.Invalid("%w; \"sojourn run STUDY.yaml --out DIR\" mends it", err)
	case err != nil:
		return nil, err
	}
	f := &Folder{Folder: place, Record: record, Program: thisProgram()}
	return f, f.findInputs()
}

// Begin opens the folder of a study in a role, and makes it if need be. One that
// holds anything else, or is in use, is refused and left as it was.
func Begin(place atomicfile.Folder, record Record, role Role) (*Folder, error) {
	f := &Folder{Folder: place, Record: record, Program: record.Program}
	err := f.inspect()
	if err == nil {
		err = f.Enter(role)
	}
	if err == nil { // shards that start together look again, one at a time
		err = f.alone(func() error {
			if err := f.inspect(); err != nil {
				return err
			}
			return f.writeRecord()
		})
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// inspect refuses a folder that is not this study's, and learns which program began it.
func (f *Folder) inspect() error {
	if info, err := os.Stat(f.Dir); err == nil && !info.IsDir() || errors.Is(err, syscall.ENOTDIR) {
		return analytic.Invalid("--out: %s is not a folder", f.Dir)
	}
	// The record is written first, so it is looked for last.
	found := ""
	for _, name := range []string{piecesDir, ReportHTML, ResultsCSV, ResultsJSON} {
		if _, err := os.Lstat(f.Path(name)); err == nil {
			found = name
		}
	}
	stored, err := readRecord(f.Dir)
	switch {
	case err == nil:
		f.Record.Program, f.Record.Sought, f.Record.Shown = stored.Program, stored.Sought, stored.Shown
		return stored.Admits(f.Dir, f.Record)
	case errors.Is(err, errDamaged):
		found = recordFile
	case !errors.Is(err, fs.ErrNotExist):
		return err
	case found == "":
		return nil
	}
	// The record is lost, but a piece's checksum covers the ID of its study.
	for i := range f.Record.Points {
		if piece := f.Load(i); piece != nil {
			f.Record.Program = piece.Program
			return nil
		}
	}
	return analytic.Invalid("%s holds a %s that this study did not write; give --out a new folder", f.Dir, found)
}

// Enter takes a role in the folder, unless it is in use or a file of someone else's is in the way.
func (f *Folder) Enter(role Role) error {
	names := append([]string{ResultsJSON, ResultsCSV, ReportHTML}, f.Record.RecordsFiles()...)
	if chart, _, _ := f.Record.Study.Chart(); chart != "" { // it was checked when the study was read
		names = append(names, chart)
	}
	// A folder of the first release has no ledger. It wrote Slurm's files first, and the others at the end.
	var inherited []string
	if _, err := os.Stat(f.Path(recordFile)); err == nil {
		inherited = []string{slurm.LogDir + "/jobs.json", slurm.LogDir + "/task.sh", slurm.LogDir + "/merge.sh"}
	}
	if _, err := os.Stat(f.Path(ResultsJSON)); err == nil {
		inherited = slices.Concat(inherited, names, []string{DetailsCSV})
	}
	if err := f.Adopt(inherited...); err != nil {
		return err
	}
	if err := f.Claim(names...); err != nil {
		return err
	}
	return f.lock(role)
}

// Close releases the locks.
func (f *Folder) Close() {
	if f.role != nil {
		_ = f.role.Close() // it holds only a hint
	}
	for _, lock := range f.locks {
		_ = lock.Close() // the end of the process would release it too
	}
	f.locks, f.role = nil, nil
}
