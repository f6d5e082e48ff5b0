package study

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// A Prepared study has had every point read, and its input files hashed.
type Prepared struct {
	*Study
	Env  experiment.Env
	Plan *experiment.Plan
	// Head is the report without its points.
	Head   *validation.Report
	Inputs []Input

	byPath map[string]Input
}

// dataFlags returns the flags that say how to read data files, which are the keys of data.
func dataFlags() *pflag.FlagSet {
	flags := new(pflag.FlagSet)
	input.AddFlags(flags)
	return flags
}

// TakeData copies from a command line the flags that say how to read data files.
func (s *Study) TakeData(given *pflag.FlagSet) {
	dataFlags().VisitAll(func(f *pflag.Flag) {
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
	flags := dataFlags()
	for _, e := range s.Data {
		if err := flags.Set(e.Name, e.Text); err != nil {
			if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
				err = invalid.Unwrap()
			}
			return notation.Files{}, model.Errorf(e.Name, "%w", err)
		}
	}
	files := input.Files(ctx, input.ReadFlags(flags, nil))
	files.Admit = checkRegular
	if admit != nil {
		files.Admit = func(path string) error { return cmp.Or(checkRegular(path), admit(path)) }
	}
	return files, nil
}

// Prepare refuses bad input before any work is done. The study sets the Dir and the
// Files of env, but keeps their Admit.
func (s *Study) Prepare(ctx context.Context, env experiment.Env) (*Prepared, error) {
	env.Dir, env.Decide = s.Dir, true
	p := &Prepared{Study: s, Env: env, byPath: map[string]Input{}}
	if err := p.prepare(ctx); err != nil {
		return nil, s.locate(err)
	}
	return p, nil
}

func (p *Prepared) prepare(ctx context.Context) (err error) {
	if _, _, err := p.Chart(); err != nil {
		return err
	}
	p.Env.Files, err = p.files(ctx, p.Env.Files.Admit)
	if err != nil {
		return err
	}
	if p.Command == experiment.Optimize {
		err = p.planSearch(ctx)
	} else {
		err = p.planSweep()
	}
	if err != nil {
		return err
	}
	for i := range p.Plan.Len() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if c, err := p.Plan.Case(i); err == nil {
			if err := p.addInputs(ctx, c.Reader.Inputs); err != nil {
				return err
			}
		}
	}
	slices.SortFunc(p.Inputs, func(a, b Input) int { return strings.Compare(a.Name, b.Name) })
	return nil
}

func (p *Prepared) planSweep() (err error) {
	p.Plan, err = experiment.New(p.Spec(), p.Env)
	if err != nil {
		return err
	}
	p.Head, err = p.Plan.Validate()
	return err
}

// planSearch plans the sweep of a search's candidates, whose files are all inputs.
func (p *Prepared) planSearch(ctx context.Context) (err error) {
	if err := optimize.Validate(ctx, p.Spec(), p.Env); err != nil {
		return err
	}
	spec := experiment.Spec{Command: experiment.Simulate, Model: p.Model, Settings: slices.Concat(p.Params, p.Run)}
	for _, e := range p.Search {
		if over, err := experiment.Assignment(e.Name, e.Text); e.Name == "over" && err == nil {
			spec.Sweeps = append(spec.Sweeps, over)
		}
	}
	p.Head = new(validation.Report)
	p.Plan, err = experiment.New(spec, p.Env)
	return err
}

// Len returns the number of points. A search counts as one.
func (p *Prepared) Len() int {
	if p.Command == experiment.Optimize {
		return 1
	}
	return p.Plan.Len()
}

func (p *Prepared) addInputs(ctx context.Context, paths []string) error {
	for _, path := range paths {
		if _, seen := p.byPath[path]; seen {
			continue
		}
		in, err := hashInput(ctx, path)
		if err != nil {
			return err
		}
		typed := func(e notation.Setting) bool { return strings.Contains(e.Text, path) }
		if filepath.IsAbs(path) && !slices.ContainsFunc(slices.Concat(p.Params, p.Sweep, p.Search, p.Run), typed) {
			in.Name = Route(p.Dir, path)
		}
		p.byPath[path], p.Inputs = in, append(p.Inputs, in)
	}
	return nil
}

// Paths returns where the input files were found.
func (p *Prepared) Paths() (paths []string) {
	for _, in := range p.Inputs {
		paths = append(paths, in.path)
	}
	return paths
}

// Unchanged returns an error if one of these input files has changed since it was hashed.
func (p *Prepared) Unchanged(paths []string) error {
	for _, path := range paths {
		if in, ok := p.byPath[path]; ok && in.changed() {
			return analytic.Invalid("%s changed while the study ran; put it back, or run the study into another folder",
				path)
		}
	}
	return nil
}

// Portable returns a message with the input files named as the study names them, so
// that results do not depend on where it lies.
func (p *Prepared) Portable(message string, paths []string) string {
	if paths == nil { // the point could not be read, so its files are not known
		return strings.ReplaceAll(message, p.Dir+string(filepath.Separator), "")
	}
	for _, path := range paths {
		if in, ok := p.byPath[path]; ok {
			message = strings.ReplaceAll(message, path, in.Name)
		}
	}
	return message
}
