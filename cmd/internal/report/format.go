// Package report turns results into what is printed.
//
// What a person reads is built once, as a [page.Page], and written as text, Markdown,
// LaTeX or HTML. What a program reads is CSV or JSON, with its numbers unrounded.
package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Format is the value of --format.
type Format string

// The formats.
const (
	Text     Format = "text"
	JSON     Format = "json"
	CSV      Format = "csv"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
)

// Formats are the names of the formats.
var Formats = []string{string(Text), string(JSON), string(CSV), string(Markdown), string(LaTeX)}

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "NAME" }

// Set implements pflag.Value.
func (f *Format) Set(text string) error {
	if !slices.Contains(Formats, text) {
		return fmt.Errorf("there is no such format%s", notation.Hint(text, Formats))
	}
	*f = Format(text)
	return nil
}

// Write writes a result that is one table: as its value in JSON, as the document's
// first table in CSV, and else as the document.
func Write[T any](w io.Writer, f Format, value T, d page.Page) error {
	switch f {
	case JSON:
		return WriteJSON(w, value)
	case CSV:
		return WriteCSV(w, d.Blocks[0].(page.Table).Table)
	}
	return WriteDocument(w, f, d)
}
