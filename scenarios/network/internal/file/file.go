// Package file reads a network from YAML or from a file of JMT, and applies the changes that --set makes.
package file

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/jmt"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// version is that of the newest file format.
const version = 1

// A File is a network as it was written, and where.
type File struct {
	spec.Params
	lines    map[string]yamlfile.Position // by setting, as in cpu.next.disk
	texts    map[string]string            // of each setting that is one value
	steps    map[string]spec.Step         // by name, or else by place, as in steps.2
	changed  map[string]bool              // the settings that the command line replaced
	sections []section

	WhatIf    *float64   // the value of a JMT file's analysis at which to read it; nil for the model as it was saved
	Converted *jmt.Model // nil unless the file is one of JMT's
}

// Locate puts a fault in one of the file's settings at its line, or at that of the
// part that it belongs to.
func (f *File) Locate(err error) error {
	fault, ok := errors.AsType[*model.ParamError](err)
	if !ok || f.changed[fault.Param] {
		return err
	}
	for setting := fault.Param; ; {
		if at, written := f.lines[setting]; written {
			inFile := &model.ParamError{Param: fault.Param, Field: fault.Param, Err: fault.Err} // it is no flag
			return &model.ParamError{Param: "file", Err: at.Errorf("%w", inFile)}
		}
		dot := strings.LastIndex(setting, ".")
		if dot < 0 {
			return err
		}
		setting = setting[:dot]
	}
}

// Read reads the file with the given name.
func (f *File) Read(r *notation.Reader, name string) error {
	f.texts, f.steps = map[string]string{}, map[string]spec.Step{}
	path, err := r.Locate(name)
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); path == "-" || err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		return fmt.Errorf("%s: a network is read once for each point, so it cannot come from a pipe; save it to a file", path)
	}
	if jmt.Opens(path) {
		return f.readJMT(r, path)
	}
	root, err := yamlfile.Read(path)
	if err != nil {
		return err
	}
	if err := root.Want(yamlfile.Map, "a network"); err != nil {
		return err
	}
	if v := root.Get("version"); v != nil {
		if n, err := notation.ParseInt(v.Text); err != nil || n != version {
			return v.Errorf("version %.20q is not known; this release reads version %d", v.Text, version)
		}
	}
	// Data files are named from the network's own folder.
	defer func(dir string) { r.Dir = dir }(r.Dir)
	r.Dir = filepath.Dir(path)
	f.lines = map[string]yamlfile.Position{"arrival-rate": root.Position, "entry": root.Position, "stations": root.Position}
	return parser{r, f.lines, f.texts, f.steps, &f.sections}.network(&f.Params, root)
}

// Changed reports whether the command line has replaced any setting.
func (f *File) Changed() bool { return len(f.changed) > 0 }
