// Package formula reads and computes users' formulas, such as
// load/(1-load)*service.mean.
//
// The grammar is expr-lang/expr's, and so is the parser. Its virtual machine is not
// used: a formula here knows only numbers and lists of them, and can do nothing but
// compute one in a bounded number of steps.
//
// The package is public only because several folders use it. Its API is not promised.
package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// maxLength is the most characters in a formula.
const maxLength = 4000

// A Formula is a parsed formula. It is safe for concurrent use.
type Formula struct {
	text       []rune
	words      map[int]word // by where they start
	names      []word       // the first use of each name, in order
	quantities []word       // the numbers that have a unit, in order
	root       term
}

// Parse reads a formula. Its errors give the place of the mistake.
func Parse(text string) (*Formula, error) {
	text = strings.TrimSpace(text)
	switch length := utf8.RuneCountInString(text); {
	case length == 0:
		return nil, errors.New("a number or a formula is missing")
	case length > maxLength:
		return nil, fmt.Errorf("a formula may have %d characters, not %d", maxLength, length)
	}
	f := &Formula{text: []rune(text), words: map[int]word{}}
	masked, err := f.scan()
	if err != nil {
		return nil, err
	}
	tree, err := parser.Parse(masked)
	if fault, ok := errors.AsType[*file.Error](err); ok {
		return nil, f.syntaxError(fault, masked)
	} else if err != nil {
		return nil, err
	}
	if f.root, err = f.compile(tree.Node); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *Formula) String() string { return string(f.text) }

// Names returns the names that the formula uses, each once, in order.
func (f *Formula) Names() (names []string) {
	for _, w := range f.names {
		names = append(names, w.text)
	}
	return names
}

// CheckNames returns the first objection to a name, with the name's place. It also refuses a
// rate such as 1/m, if there is no objection to the name m.
func (f *Formula) CheckNames(check func(name string) error) error {
	for _, w := range f.names {
		if err := check(w.text); err != nil {
			return f.errorAt(w.at, "%w", err)
		}
	}
	for _, w := range f.quantities {
		if count, name, isRate := strings.Cut(w.text, "/"); isRate && check(name) == nil {
			return f.errorAt(w.at, "%s is both a name and a unit; to divide by it, write %s / %[1]s", name, count)
		}
	}
	return nil
}

// CheckUnits shows the reader each time and rate in the formula that has a unit, so
// that it can refuse them among values that have none.
func (f *Formula) CheckUnits(r *notation.Reader) error {
	for _, w := range f.quantities {
		if _, err := r.Quantity(w.kind, w.text); err != nil {
			return err
		}
	}
	return nil
}

// Unknown returns the error for a name that is not among the known.
func Unknown(name string, known []string) error {
	parts := slices.DeleteFunc(slices.Clone(known), func(k string) bool { return !strings.HasPrefix(k, name+".m") })
	if len(parts) > 0 {
		return fmt.Errorf("%s is a distribution; did you mean %[1]s.mean, %[1]s.scv or %[1]s.m2?", name)
	}
	return fmt.Errorf("there is no %q%s", name, notation.Hint(name, known))
}

// errorAt words a mistake at a character, which it shows with what follows it.
func (f *Formula) errorAt(at int, format string, args ...any) error {
	cause := fmt.Errorf(format, args...)
	if at >= len(f.text) {
		return fmt.Errorf("at the end of the formula: %w", cause)
	}
	excerpt := string(f.text[at:min(len(f.text), at+24)])
	if at+24 < len(f.text) {
		excerpt += "…"
	}
	return fmt.Errorf("at character %d of the formula (%s): %w", at+1, excerpt, cause)
}

func (f *Formula) errorIn(node ast.Node, format string, args ...any) error {
	return f.errorAt(node.Location().From, format, args...)
}

// syntaxError puts the parser's complaint in a user's words.
func (f *Formula) syntaxError(fault *file.Error, masked string) error {
	var open []int
	for at, r := range masked {
		switch {
		case r == '(':
			open = append(open, at)
		case r == ')' && len(open) == 0:
			return f.errorAt(at, "this bracket closes none")
		case r == ')':
			open = open[:len(open)-1]
		}
	}
	_, isWord := f.words[fault.From]
	switch {
	case len(open) > 0:
		return f.errorAt(open[len(open)-1], "this bracket is never closed")
	case strings.Contains(fault.Message, "EOF"):
		return f.errorAt(len(f.text), "something is missing")
	case isWord || fault.From < len(masked) && masked[fault.From] == '(':
		return f.errorAt(fault.From, "an operator is missing before this; write * to multiply")
	case strings.HasPrefix(fault.Message, "unexpected token"):
		return f.errorAt(fault.From, "this cannot stand here")
	}
	return f.errorAt(fault.From, "%s", fault.Message)
}
