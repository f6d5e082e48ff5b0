package results

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
)

// Format is the version of a result folder's layout, record and pieces.
const Format = 1

// A Record says what a folder holds the results of. A field may be added if it is
// left out when empty; any other change is a new Format.
type Record struct {
	Format int `json:"format"`
	// ID is the hash of the study's terms and its input files.
	ID      string        `json:"id"`
	Study   *study.Study  `json:"study"`
	Inputs  []study.Input `json:"inputs,omitempty"`
	Program Program       `json:"program"` // that began the study
	// InputDir is where the study's relative paths start: from this folder, and as
	// an absolute path. One of them survives most moves.
	InputDir []string `json:"input_dir,omitempty"`

	// Sought are the metrics that were named when the folder was begun. They bear on how
	// long a run is, so every point is computed for them, whichever are shown later.
	Sought []string `json:"sought,omitempty"`

	// These let the results be written without the input files.
	Points   int      `json:"points"`
	TimeUnit string   `json:"time_unit,omitempty"`
	RateUnit string   `json:"typed_rate_unit,omitempty"`
	Swept    []string `json:"swept,omitempty"` // if a table of points adds to the study's sweeps
	Shown    []string `json:"shown,omitempty"`

	Checksum string `json:"checksum"` // of the rest
}

// NewRecord returns the record of a study that this program is about to run.
func NewRecord(p *study.Prepared) Record {
	r := Record{
		Format: Format, Study: p.WithoutWorkers(), Inputs: p.Inputs, Program: thisProgram(),
		Points: p.Points, TimeUnit: p.Head.TimeUnit, RateUnit: p.Head.RateUnit, Shown: p.Head.Shown,
	}
	if len(p.Head.Swept) > len(p.Sweep) {
		r.Swept = p.Head.Swept
	}
	r.ID = digest([]byte(strings.Join(r.terms(), "\x00")))
	return r
}

// RecordsFiles returns the name of each point's file of jobs, if the study asks for them.
func (r Record) RecordsFiles() (names []string) {
	switch {
	case !r.Study.Records:
		return nil
	case r.Points == 1:
		return []string{"records.csv"}
	}
	for i := range r.Points {
		names = append(names, fmt.Sprintf("records-%d.csv", i+1))
	}
	return names
}

func digest(parts ...[]byte) string { return fmt.Sprintf("%x", sha256.Sum256(slices.Concat(parts...))) }

func (r Record) terms() []string {
	terms := r.Study.Terms()
	for _, in := range r.Inputs {
		terms = append(terms, fmt.Sprintf("input %s with SHA-256 %s", in.Name, in.SHA256))
	}
	return terms
}

// Admits returns nil if another record is of the same study, and else an error that
// names the first thing in which they differ.
func (r Record) Admits(dir string, other Record) error {
	if r.ID == other.ID {
		return nil
	}
	only := func(terms, others []string, words string) []string {
		slices.Sort(others)
		for _, term := range terms {
			if _, shared := slices.BinarySearch(others, term); !shared {
				return []string{fmt.Sprintf("%s %.200q", words, term)}
			}
		}
		return nil
	}
	differences := slices.Concat(only(r.terms(), other.terms(), "that one has"), only(other.terms(), r.terms(), "this one has"))
	return analytic.Invalid("%s holds another study (%s); give --out a new folder", dir, strings.Join(differences, ", and "))
}

var errDamaged = errors.New("is damaged")

func (r Record) checksum() string {
	r.Checksum = ""
	data, _ := json.Marshal(r) // it holds only texts and whole numbers
	return digest(data)
}

func readRecord(dir string) (r Record, err error) {
	path := filepath.Join(dir, recordFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	var head struct{ Format int }
	if json.Unmarshal(data, &head) == nil && head.Format > Format {
		return r, analytic.Invalid("%s is a result folder of version %d, and this sojourn reads version %d; use a newer one",
			dir, head.Format, Format)
	}
	if json.Unmarshal(data, &r) != nil || r.Study == nil || r.Checksum != r.checksum() {
		return r, fmt.Errorf("%s %w", path, errDamaged)
	}
	return r, nil
}

// writeRecord stores the record, unless it is stored already.
func (f *Folder) writeRecord() error {
	r := &f.Record
	r.InputDir = nil
	if len(r.Inputs) > 0 {
		home, err := study.Resolve(f.Dir)
		if err != nil {
			return err
		}
		r.InputDir = []string{study.Route(home, r.Study.Dir), r.Study.Dir}
	}
	r.Checksum = r.checksum()
	if old, err := readRecord(f.Dir); err == nil && old.Checksum == r.Checksum {
		return nil
	}
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return f.Store(f.Path(recordFile), append(data, '\n'), true)
}

// findInputs points the record's study at the folder that holds its input files.
func (f *Folder) findInputs() error {
	home, err := study.Resolve(f.Dir)
	f.Record.Study.Dir = home
	for _, dir := range f.Record.InputDir {
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(home, dir)
		}
		f.Record.Study.Dir = dir
		if !slices.ContainsFunc(f.Record.Inputs, func(in study.Input) bool {
			_, err := os.Stat(filepath.Join(dir, in.Name))
			return err != nil && !filepath.IsAbs(in.Name)
		}) {
			break
		}
	}
	return err
}

// A Program names a build closely enough that two of one name compute the same digits.
type Program struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	// Build is a hash of the executable, if its version does not name its source.
	Build string `json:"build,omitempty"`
}

func (p Program) String() string {
	if p.Build != "" {
		return fmt.Sprintf("sojourn %s (%s, %s, build %s)", p.Version, p.Go, p.Platform, p.Build)
	}
	return fmt.Sprintf("sojourn %s (%s, %s)", p.Version, p.Go, p.Platform)
}

// thisProgram returns the running build.
var thisProgram = sync.OnceValue(func() Program {
	p := Program{Version: report.Version(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if strings.Contains(p.Version, "devel") || strings.Contains(p.Version, "dirty") {
		path := "/proc/self/exe" // the running file, even after a new build has taken its name
		if runtime.GOOS != "linux" {
			path, _ = os.Executable() // "" has no hash
		}
		p.Build = fmt.Sprintf("%.12s", cmp.Or(atomicfile.Hash(path), "unknown"))
	}
	return p
})
