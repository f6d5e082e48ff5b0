// Package jmt turns the files of Java Modelling Tools into network files: those of
// JMVA (.jmva) and of JSIM (.jsimg and .jsimw).
//
// It approximates nothing. What a network file cannot say is an error that names the
// node and wraps [analytic.ErrNotApplicable].
package jmt

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Model is a converted file.
type Model struct {
	YAML []byte
	// Results are those that JMT saved in the file, under Sojourn's names for the metrics.
	Results map[string]Result
	// Notes say where the network's metrics differ in meaning from what a user might expect.
	Notes []string
	// WhatIf has the values of the file's what-if analysis, if it has one that can be run.
	WhatIf []float64
}

// A Result is a figure that JMT found. Low and High are its interval, or else its value.
type Result struct{ Value, Low, High float64 }

// Opens reports whether a file's name is that of one of JMT's.
func Opens(path string) bool {
	return slices.Contains([]string{".jmva", ".jsimg", ".jsimw", ".jsim"}, strings.ToLower(filepath.Ext(path)))
}

// Convert returns the document's model, at a value of its what-if analysis or else as it was saved.
func (d Document) Convert(value *float64) (*Model, error) {
	c, root := &converter{results: map[string]Result{}, whatIf: whatIf{value: value}}, d.root
	switch root.tag() {
	case "model":
		c.convertMVA(root)
	case "archive":
		c.convertSim(root.child("sim"), root)
	case "sim":
		c.convertSim(root, nil)
	default:
		c.malformed("it starts with <%.40s>, and not with <archive>, <sim> or <model>", root.tag())
	}
	if c.err == nil && len(c.out.classes) == 0 {
		c.malformed("no class has any jobs")
	}
	if c.err != nil {
		return nil, c.err
	}
	text, err := c.out.yaml(c.notes)
	return &Model{text, c.results, c.notes, slices.Compact(c.steps)}, err
}

// A converter gathers the network. It keeps the first fault, and goes on harmlessly after it.
type converter struct {
	out     network
	results map[string]Result
	notes   []string
	whatIf  whatIf
	steps   []float64 // the values of the analysis
	err     error
}

// lacks records that a node, class or region needs what a network file cannot say.
func (c *converter) lacks(part, format string, args ...any) {
	if c.err == nil {
		c.err = Unsupported(fmt.Sprintf("%s %s", part, fmt.Sprintf(format, args...)))
	}
}

// Unsupported is the error for what JMT has and Sojourn lacks.
type Unsupported string

func (u Unsupported) Error() string { return "Sojourn cannot open this JMT model: " + string(u) }

// Unwrap returns [analytic.ErrNotApplicable].
func (Unsupported) Unwrap() error { return analytic.ErrNotApplicable }

func (c *converter) malformed(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("not a complete JMT model: "+format, args...)
	}
}

func (c *converter) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(c.notes, text) {
		c.notes = append(c.notes, text)
	}
}
