package file

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/jmt"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// readJMT reads a file as the network that it converts to.
func (f *File) readJMT(r *notation.Reader, path string) error {
	whole := yamlfile.Position{File: path}
	converted, err := convertFile(path, f.WhatIf)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the position names the file
	}
	if err != nil {
		return whole.Errorf("%w", err)
	}
	root, err := yamlfile.Parse(path, converted.YAML)
	if err == nil {
		err = parser{r, map[string]yamlfile.Position{}, f.texts, f.steps, &f.sections}.network(&f.Params, root)
	}
	if err == nil {
		_, err = compile.New(f.Params)
	}
	// A fault now is in a file that the user has not seen, so its line would only mislead.
	if fault, ok := errors.AsType[*yamlfile.Error](err); ok {
		err = fault.Err
	}
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		err = fmt.Errorf("%s: %w", fault.Param, fault.Err)
	}
	if errors.Is(err, analytic.ErrTooLarge) {
		return whole.Errorf("%w", err)
	}
	if err != nil {
		return whole.Errorf("%w", jmt.Unsupported(err.Error()))
	}
	f.Converted = converted
	return nil
}

// lastRead is the file of JMT that was read last. A sweep converts it again for each point.
var lastRead struct {
	sync.Mutex
	info     fs.FileInfo
	document jmt.Document
}

// convertFile converts a file of JMT, at a value of its what-if analysis unless that is nil.
func convertFile(path string, whatIf *float64) (*jmt.Model, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close() //nolint:errcheck // it is only read
	info, err := in.Stat()
	if err != nil {
		return nil, err
	}
	lastRead.Lock()
	defer lastRead.Unlock()
	if last := lastRead.info; !os.SameFile(info, last) || info.Size() != last.Size() || !info.ModTime().Equal(last.ModTime()) {
		document, err := jmt.Parse(in)
		if err != nil {
			return nil, err
		}
		lastRead.info, lastRead.document = info, document
	}
	return lastRead.document.Convert(whatIf)
}
