package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// PlainFormat is the Format of a table that no known tool wrote.
const PlainFormat = "table"

// A Source says how a file was read, and which part of it went into a result.
type Source struct {
	File    string `json:"file"`
	Uses    []Use  `json:"columns"`
	Rows    int    `json:"rows"` // below the header, empty ones apart
	Used    int    `json:"used"`
	Skipped []Skip `json:"skipped"`
	// Titles counts the rows above the table that are neither header nor comment.
	Titles       int      `json:"title_rows"`
	DecimalComma bool     `json:"decimal_comma"`
	Format       string   `json:"format"`           // such as a tool's name
	Notes        []string `json:"notes"`            // what else was done to the data
	Warnings     []string `json:"-"`                // why the data may mislead
	Others       []Source `json:"others,omitempty"` // the further files, where several were read as one
}

// A Use is a column and what it was taken for.
type Use struct {
	Role     string  `json:"role"`
	Position int     `json:"position"`
	Name     string  `json:"name,omitempty"`
	Unit     string  `json:"unit,omitempty"`
	Scale    float64 `json:"scale,omitempty"` // a factor that the header gives in words
}

// A Skip counts the rows that were left out for one reason.
type Skip struct {
	Reason    string `json:"reason"`
	Rows      int    `json:"rows"`
	FirstLine int    `json:"first_line"`
}

// Skip counts the current row as left out.
func (t *Table) Skip(reason string) { t.SkipAt(t.Line, reason) }

// SkipAt counts the row on a line as left out.
func (t *Table) SkipAt(line int, reason string) {
	if at := slices.IndexFunc(t.Skipped, func(s Skip) bool { return s.Reason == reason }); at >= 0 {
		t.Skipped[at].Rows++
	} else {
		t.Skipped = append(t.Skipped, Skip{reason, 1, line})
	}
}

// Notef records something that was done to the data.
func (t *Table) Notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// Warnf records why the data may mislead.
func (t *Table) Warnf(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// FailEmpty refuses a file whose every row was left out, and says why they were.
func (t *Table) FailEmpty(advice string) {
	var reasons []string
	for _, skip := range t.Skipped {
		reasons = append(reasons, fmt.Sprintf("%s (%d)", skip.Reason, skip.Rows))
	}
	t.Failf("no row can be used: %s%s", cmp.Or(strings.Join(reasons, ", "), "there is none below the header"), advice)
}

// Describe says how the rows so far were read, from those of the columns that are not nil.
func (t *Table) Describe(columns ...*Column) Source {
	s := t.Source
	s.Used, s.Skipped, s.Notes = s.Rows, slices.Clone(s.Skipped), slices.Clip(s.Notes)
	for _, skip := range s.Skipped {
		s.Used -= skip.Rows
	}
	for _, c := range columns {
		if c == nil {
			continue
		}
		use := Use{Role: c.Role, Position: c.index + 1, Name: c.Name, Unit: c.unit.Name, Scale: c.scale}
		if c.cellUnit.Known() && c.cellUnit != c.unit && !c.IsClock() {
			use.Unit = "its cells' own units"
		}
		s.Uses, s.DecimalComma = append(s.Uses, use), s.DecimalComma || c.mark == Comma
	}
	return s
}

// Lines puts the source into words. The first line names the file.
func (s Source) Lines() []string {
	var uses []string
	for _, use := range s.Uses {
		text := fmt.Sprintf("%s from %s", use.Role, &Column{index: use.Position - 1, Name: use.Name})
		if period, isRate := strings.CutPrefix(use.Unit, "/"); isRate {
			text += " (per " + period + ")"
		} else if use.Unit != "" {
			text += " (in " + use.Unit + ")"
		}
		if use.Scale != 0 {
			text += fmt.Sprintf(" times %.0f", use.Scale)
		}
		uses = append(uses, text)
	}
	if s.DecimalComma {
		uses = append(uses, "with decimal commas")
	}
	if s.Format != PlainFormat {
		s.File += " (" + s.Format + ")"
	}
	lines := []string{fmt.Sprintf("%s: used %d of %s: %s", s.File, s.Used, notation.Count(s.Rows, "row"), strings.Join(uses, ", "))}
	if s.Titles > 0 {
		lines = append(lines, "passed over "+notation.Count(s.Titles, "title row")+" above the table")
	}
	for _, skip := range s.Skipped {
		where := "line"
		if skip.Rows > 1 {
			where = "first on line"
		}
		lines = append(lines, fmt.Sprintf("left out %s: %s (%s %d)", notation.Count(skip.Rows, "row"), skip.Reason, where, skip.FirstLine))
	}
	lines = append(lines, s.Notes...)
	for _, other := range s.Others {
		lines = append(lines, other.Lines()...)
	}
	return lines
}
