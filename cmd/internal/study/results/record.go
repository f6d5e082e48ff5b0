package results

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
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
		Points: p.Len(), TimeUnit: p.Head.TimeUnit, Shown: p.Head.Shown, Sought: p.Metrics,
	}
	r.RateUnit = p.Head.RateUnit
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

func digest(parts ...[]byte) string {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(part)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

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
	only := func(a, b Record, words string) []string {
		others := map[string]bool{}
		for _, term := range b.terms() {
			others[term] = true
		}
		terms := slices.DeleteFunc(a.terms(), func(term string) bool { return others[term] })
		if len(terms) == 0 {
			return nil
		}
		return []string{fmt.Sprintf("%s %.200q", words, terms[0])}
	}
	differences := slices.Concat(only(r, other, "that one has"), only(other, r, "this one has"))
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
