package study

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// A Prepared study has had every point read, and its input files hashed.
type Prepared struct {
	*Study
	Env    experiment.Env
	Plan   *experiment.Plan   // nil for a search
	Head   *validation.Report // the report without its points
	Points int                // a search counts as one
	Inputs []Input
	Paths  []string // where the input files were found
	// Portable names the input files in a message as the study names them.
	Portable *strings.Replacer

	hashed map[string]fs.FileInfo // by path, each of them as it was then
}

// An Input is a file that a study reads.
type Input struct {
	Name   string `json:"name"` // from the study's folder, unless it was given as absolute
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// TakeData copies from a command line the flags that say how to read data files.
func (s *Study) TakeData(given *pflag.FlagSet) {
	new(input.Options).Flags().VisitAll(func(f *pflag.Flag) {
		if !given.Changed(f.Name) {
			return
		}
		value := given.Lookup(f.Name).Value
		text := value.String()
		if _, list := value.(pflag.SliceValue); list { // CSV in brackets
			text = text[1 : len(text)-1]
		}
		s.Data = put(s.Data, notation.Setting{Name: f.Name, Text: text})
	})
}

// files returns the readers of the study's data files.
func (s *Study) files(ctx context.Context, admit func(path string) error) (notation.Files, error) {
	var options input.Options
	flags := options.Flags()
	for _, e := range s.Data {
		if err := flags.Set(e.Name, e.Text); err != nil {
			if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
				err = invalid.Unwrap()
			}
			return notation.Files{}, model.Errorf(e.Name, "%w", err)
		}
	}
	files := input.Files(ctx, options)
	files.Admit = func(path string) error {
		if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return analytic.Invalid("a study reads its input again when it resumes, so %q must be a file, not a stream", path)
		}
		if admit == nil {
			return nil
		}
		return admit(path)
	}
	return files, nil
}

// Prepare refuses bad input before any work is done. The study sets the Dir and the
// Files of env, but keeps their Admit.
func (s *Study) Prepare(ctx context.Context, env experiment.Env) (*Prepared, error) {
	env.Dir, env.Decide = s.Dir, true
	p := &Prepared{Study: s, Env: env, Head: new(validation.Report), Points: 1, hashed: map[string]fs.FileInfo{}}
	err := p.readPoints(ctx)
	if err == nil {
		err = p.hashInputs(ctx)
	}
	return p, s.locate(err)
}

func (p *Prepared) readPoints(ctx context.Context) (err error) {
	if _, _, err := p.Chart(); err != nil {
		return err
	}
	if p.Env.Files, err = p.files(ctx, p.Env.Files.Admit); err != nil {
		return err
	}
	notePaths := func(c *experiment.Case) { p.Paths = append(p.Paths, c.Reader.Inputs...) }
	if p.Command == experiment.Optimize {
		return optimize.Each(ctx, p.Spec(), p.Env, notePaths)
	}
	if p.Plan, err = experiment.New(p.Spec(), p.Env); err != nil {
		return err
	}
	p.Head, p.Points = p.Plan.Head(), p.Plan.Len()
	return p.Plan.Each(ctx, func(c *experiment.Case) {
		c.Head(p.Head)
		notePaths(c)
	})
}

func (p *Prepared) hashInputs(ctx context.Context) (err error) {
	slices.Sort(p.Paths)
	p.Paths = slices.Compact(p.Paths)
	var renamings []string
	for _, path := range p.Paths {
		if p.hashed[path], err = os.Stat(path); err != nil {
			return err
		}
		in := Input{Name: path, Bytes: p.hashed[path].Size()}
		if in.SHA256, err = input.Await(ctx, func() (string, error) { return atomicfile.Hash(path), nil }); in.SHA256 == "" {
			return cmp.Or(err, analytic.Invalid("%s cannot be read to its end", path))
		}
		typed := func(e notation.Setting) bool { return strings.Contains(e.Text, path) }
		if filepath.IsAbs(path) && !slices.ContainsFunc(slices.Concat(p.Params, p.Sweep, p.Search, p.Run), typed) {
			in.Name = Route(p.Dir, path)
		}
		p.Inputs, renamings = append(p.Inputs, in), append(renamings, path, in.Name)
	}
	slices.SortFunc(p.Inputs, func(a, b Input) int { return strings.Compare(a.Name, b.Name) })
	// The files of a point that could not be read are not known, but most lie in the study's folder.
	p.Portable = strings.NewReplacer(append(renamings, p.Dir+string(filepath.Separator), "")...)
	return nil
}

// Unchanged returns an error if one of these input files has changed since it was hashed. It looks
// only at the size and the time, since it is asked after every point.
func (p *Prepared) Unchanged(paths []string) error {
	for _, path := range paths {
		now, err := os.Stat(path)
		if was := p.hashed[path]; was != nil && (err != nil || now.Size() != was.Size() || !now.ModTime().Equal(was.ModTime())) {
			return analytic.Invalid("%s changed while the study ran; put it back, or run the study into another folder", path)
		}
	}
	return nil
}
