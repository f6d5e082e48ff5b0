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
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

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

const piecesDir, locksDir = "pieces", "locks"

// A Folder is an open result folder.
type Folder struct {
	atomicfile.Folder
	Record Record
	// Program is the running one, which stamps the pieces that it stores.
	Program Program

	held []io.Closer // its locks, and the file below
	role *os.File    // holds the point that this process has in hand
}

// Open reads an existing folder's record. It takes no lock and changes nothing.
func Open(place atomicfile.Folder) (*Folder, error) {
	record, err := readRecord(place.Dir)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return nil, analytic.Invalid("%s is not a result folder: it has no %s; \"sojourn run STUDY.yaml --out DIR\" makes one",
			place.Dir, recordFile)
	case errors.Is(err, errDamaged):
		return nil, analytic.Invalid("%w; \"sojourn run STUDY.yaml --out DIR\" mends it", err)
	case err != nil:
		return nil, err
	}
	f := &Folder{Folder: place, Record: record, Program: thisProgram()}
	return f, f.findInputs()
}

// Begin opens the folder of a study in a role, and makes it if need be. One that
// holds anything else, or is in use, is refused and left as it was. The caller must Close it, even after an error.
func Begin(place atomicfile.Folder, record Record, role Role) (*Folder, error) {
	f := &Folder{Folder: place, Record: record, Program: record.Program}
	if err := f.inspect(); err != nil {
		return f, err
	}
	if err := f.Enter(role); err != nil {
		return f, err
	}
	// Shards that start together look again, one at a time.
	turn := f.lockFile("record")
	defer turn.Close() //nolint:errcheck // the end of the process would release it too
	if err := turn.Lock(); err != nil && !lockless(err) {
		return f, err
	}
	if err := f.inspect(); err != nil {
		return f, err
	}
	return f, f.writeRecord()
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
	for _, file := range f.held {
		_ = file.Close() // the end of the process would release it too
	}
	f.held = nil
}

// A Role is what a process does in a folder. No two have the same role at once, and
// Whole excludes all others.
type Role string

// The roles other than a shard's.
const (
	Whole  Role = "run"
	Merge  Role = "merge"
	Submit Role = "submit"
)

// ShardRole returns the role of shard i of n.
func ShardRole(i, n int) Role { return Role(fmt.Sprintf("shard-%d-of-%d", i, n)) }

func (f *Folder) lockFile(name string) *flock.Flock {
	// NFS grants an exclusive lock only on a file that is open for writing.
	return flock.New(f.Path(locksDir, name+".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// lockless reports whether err says that the file system has no locks, as some of
// those on clusters have not.
func lockless(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// lock takes a role, or says that the folder is in use.
func (f *Folder) lock(role Role) error {
	if err := os.MkdirAll(f.Path(locksDir), 0o777); err != nil {
		return err
	}
	all, own := f.lockFile("folder"), f.lockFile(string(role))
	f.held = append(f.held, all, own)
	try := all.TryRLock
	if role == Whole {
		try = all.TryLock
	}
	free, err := try()
	if free {
		free, err = own.TryLock()
	}
	switch {
	case lockless(err):
		fmt.Fprintf(f.Notices, "warning: the file system of %s has no locks, so a second run there would not be refused\n", f.Dir)
	case err != nil:
		return err
	case !free:
		return analytic.Invalid("%s is in use by another sojourn; wait for it, or give --out a new folder", f.Dir)
	case role == Whole:
		f.Sweep()
	}
	f.role, err = os.OpenFile(f.Path(locksDir, string(role)+".point"), os.O_CREATE|os.O_RDWR, 0o666)
	f.held = append(f.held, f.role)
	return err
}

// Hold notes the point in hand, or -1 for none. It is a hint, so errors are dropped.
func (f *Folder) Hold(point int) { _, _ = f.role.WriteAt(fmt.Appendf(nil, "%11d\n", point), 0) }

// Dropped returns the point that the last process in this role had in hand when it died, or -1.
func (f *Folder) Dropped() int {
	point := -1
	_, _ = fmt.Fscan(io.NewSectionReader(f.role, 0, 64), &point) // an empty file holds none
	return point
}

// NoteShards records that the study is being run in n shards.
func (f *Folder) NoteShards(n int) error {
	return os.WriteFile(f.Path(locksDir, fmt.Sprintf("%d.shards", n)), []byte("\n"), 0o666)
}

// Shards returns the n that was noted last, or 0.
func (f *Folder) Shards() (shards int) {
	var latest time.Time
	notes, _ := os.ReadDir(f.Path(locksDir)) // without it there are none
	for _, note := range notes {
		count, ok := strings.CutSuffix(note.Name(), ".shards")
		if n, _ := strconv.Atoi(count); ok && n > 0 {
			if info, err := note.Info(); err == nil && info.ModTime().After(latest) {
				shards, latest = n, info.ModTime()
			}
		}
	}
	return shards
}
