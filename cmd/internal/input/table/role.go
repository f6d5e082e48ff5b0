package table

import (
	"slices"
	"strings"
)

// A Role is a column that the caller wants. Its names are in lower case, with
// spaces between words; a header may spell them in any case and punctuation.
type Role struct {
	Name     string
	Kind     Kind
	Names    []string // what it is called; a longer name that holds one counts for less
	Vague    []string // what it may be called, if no column does better
	Unlike   []string // words that rule a column out, unless it has one of Names exactly
	Optional bool     // found by name or by the user's choice, or not at all
	// Otherwise, if not nil, may give a column when none has one of Names.
	Otherwise func(*Table) *Column
}

func required(roles []Role) int {
	n := 0
	for _, r := range roles {
		n += count(!r.Optional)
	}
	return n
}

// These say how well a column's name fits a role.
const (
	noFit     = iota
	kindAlone // it has the right unit, or holds dates
	vagueName
	longerName
	exactName
)

func (r Role) fit(words []string, u unit) int {
	switch {
	case isAny(words, r.Names):
		return exactName
	case holdsAny(words, r.Unlike):
		return noFit
	case holdsAny(words, r.Names):
		return longerName
	case isAny(words, r.Vague):
		return vagueName
	case u.Known() && u.Kind == r.Kind, r.Kind == Instant && holdsAny(words, r.Vague):
		return kindAlone
	}
	return noFit
}

func isAny(words, names []string) bool {
	joined := strings.Join(words, "")
	return slices.ContainsFunc(names, func(name string) bool { return strings.ReplaceAll(name, " ", "") == joined })
}

func holdsAny(words, names []string) bool {
	text := " " + strings.Join(words, " ") + " "
	return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(text, " "+name+" ") })
}

// matches counts the names that some role, or the user, asks for.
func (o *Options) matches(names []string) int {
	n := 0
	for _, name := range names {
		if len(name) > longestNumber || name == "" {
			continue
		}
		words, u := parseName(name)
		n += count(slices.ContainsFunc(o.Roles, func(r Role) bool { return r.fit(words, u) >= vagueName }) ||
			slices.ContainsFunc(o.Columns, func(choice string) bool { return key(choice) == key(name) }))
	}
	return n
}

// At returns the column at a position from 1, or nil.
func (t *Table) At(position int) *Column {
	if position < 1 || position > len(t.Columns) {
		return nil
	}
	return t.Columns[position-1]
}

// Named returns the column with the first of names that the table has, whatever its case,
// punctuation and unit, or nil.
func (t *Table) Named(names ...string) *Column {
	for _, name := range names {
		if found := t.named(name); len(found) > 0 {
			return found[0]
		}
	}
	return nil
}

// named returns the columns that have the name in the strictest sense that any has.
func (t *Table) named(name string) (found []*Column) {
	for _, same := range []func(*Column) bool{
		func(c *Column) bool { return strings.EqualFold(c.Name, name) },
		func(c *Column) bool { return key(c.Name) == key(name) },
		func(c *Column) bool { return strings.Join(c.words, "") == key(name) },
	} {
		if len(found) == 0 && key(name) != "" {
			found = t.Filter(same)
		}
	}
	return found
}

// Filter returns the columns that pass a test.
func (t *Table) Filter(passes func(*Column) bool) []*Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return !passes(c) })
}
