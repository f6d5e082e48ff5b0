package table

import (
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A Role is a column that the caller wants. Its names are in lower case, with spaces between words;
// a header may spell them in any case and punctuation. One string may list several, as in "users, threads".
type Role struct {
	Name     string
	Kind     Kind
	Names    []string // what it is called; a longer name that holds one counts for less
	Vague    string   // what it may be called, if no column does better
	Unlike   []string // words that rule a column out, unless it has one of Names exactly
	Optional bool     // found by name or by the user's choice, or not at all
	// Otherwise, if not nil, may give a column when none has one of Names.
	Otherwise func(*Table) *Column
}

func required(roles []Role) int {
	return len(slices.DeleteFunc(slices.Clone(roles), func(r Role) bool { return r.Optional }))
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
	case isAny(words, r.Names...):
		return exactName
	case holdsAny(words, r.Unlike...):
		return noFit
	case holdsAny(words, r.Names...):
		return longerName
	case isAny(words, r.Vague):
		return vagueName
	case u.Known() && u.Kind == r.Kind, r.Kind == Instant && holdsAny(words, r.Vague):
		return kindAlone
	}
	return noFit
}

// isAny reports whether the words are one of the names, however they are spaced.
func isAny(words []string, names ...string) bool {
	joined := strings.Join(words, "")
	return anyName(names, func(name string) bool { return strings.ReplaceAll(name, " ", "") == joined })
}

func holdsAny(words []string, names ...string) bool {
	text := " " + strings.Join(words, " ") + " "
	return anyName(names, func(name string) bool { return strings.Contains(text, " "+name+" ") })
}

func anyName(lists []string, passes func(name string) bool) bool {
	inList := func(list string) bool { return list != "" && slices.ContainsFunc(strings.Split(list, ", "), passes) }
	return slices.ContainsFunc(lists, inList)
}

// matches counts the names that some role, or the user, asks for.
func (l *layout) matches(names []string) int {
	n := 0
	for _, name := range names {
		if len(name) > longestNumber || name == "" {
			continue
		}
		words, u := parseName(name)
		n += count(slices.ContainsFunc(l.roles, func(r Role) bool { return r.fit(words, u) >= vagueName }) ||
			slices.ContainsFunc(l.chosen, func(choice string) bool { return key(choice) == key(name) }))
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

// An Origin says how a column came by its role.
type Origin int

// The origins, from the surest to the least sure.
const (
	ByFormat    Origin = iota // the caller knew the format, and took the column itself
	ByUser                    // --columns
	ByName                    // one of the role's Names
	ByVagueName               // one of its Vague names, or a unit
	ByOrder                   // it was left over
)

// Resolve returns a column for each role, nil for an optional one that is absent.
// The user's choice comes first, then names. Roles still open take the columns of
// numbers still free, in order, but only if there are just enough of them.
func (t *Table) Resolve(roles ...Role) []*Column {
	found := make([]*Column, len(roles))
	if t.Chosen() > 0 {
		t.byChoice(roles, found)
	} else {
		t.byName(roles, found)
		t.byOrder(roles, found)
	}
	for i, role := range roles {
		if found[i] != nil {
			found[i] = t.assign(found[i], role, found)
		} else if !role.Optional {
			found[i] = noColumn()
		}
	}
	return found
}

// Find returns the one column other than taken whose name fits a role, or nil. It is for
// what the caller can do without, and pays no heed to the user's choice.
func (t *Table) Find(role Role, taken *Column) *Column {
	before := t.Err
	defer func() { t.Err = before }()
	role.Optional = true
	found := []*Column{taken, nil}
	if t.byName([]Role{{}, role}, found); found[1] != nil {
		found[1] = t.assign(found[1], role, found)
	}
	if t.Err != nil {
		return nil
	}
	return found[1]
}

// assign gives a column its role, and joins a date to its time of day.
func (t *Table) assign(c *Column, role Role, taken []*Column) *Column {
	if role.Kind == Instant {
		t.findRunTogether(c)
		c = t.joinDate(c, taken)
	}
	c.Role = role.Name
	t.expect(c, role.Kind)
	return c
}

// byName gives out the best fits first, so that a vague name never takes a column
// that another role names exactly.
func (t *Table) byName(roles []Role, found []*Column) {
	if x, y := t.Named("x"), t.Named("y"); x != nil && y != nil && len(found) == 2 && required(roles) == 2 {
		found[0], found[1] = x, y // the axes of a chart, although X is also throughput's symbol
	}
	for fit := exactName; fit > noFit; fit-- {
		for i, role := range roles {
			if found[i] == nil && fit == vagueName && role.Otherwise != nil {
				found[i] = role.Otherwise(t)
			}
			if found[i] != nil || role.Optional && fit < vagueName {
				continue
			}
			fitting := t.Filter(func(c *Column) bool {
				return !slices.Contains(found, c) && role.fit(c.words, c.unit) == fit && (fit == exactName || t.suits(c, role)) &&
					(fit > kindAlone || role.Kind != Instant || c.dates || Epoch(t.Typical(c)) != "")
			})
			if role.Kind == Instant && len(fitting) == 2 && fitting[0].datesOnly != fitting[1].datesOnly {
				fitting = slices.DeleteFunc(fitting, func(c *Column) bool { return c.datesOnly }) // the other says more
			}
			if len(fitting) > 1 {
				t.Failf("%s and %s could both be the %s; rename one, or pass --columns %s", fitting[0], fitting[1], role.Name, usage(roles))
			}
			if len(fitting) > 0 {
				found[i] = fitting[0]
				found[i].Origin = ByName + Origin(count(fit <= vagueName))
			}
		}
	}
}

var endsInDate = units.Pattern(`(^|[^\d.])\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}$`)

func (t *Table) suits(c *Column, role Role) bool {
	if role.Kind == Instant || !c.IsClock() {
		return c.Numeric
	}
	// 09:30:00 may be a duration, but hardly when it follows a date, even one that cannot be read.
	before := t.At(c.index)
	followsDate := before != nil && before.datesOnly || slices.ContainsFunc(t.HeadText(before), endsInDate().MatchString)
	return c.Numeric && !c.dates && role.Kind == Time && (!followsDate || c.Mentions(notTimeOfDay))
}

func (t *Table) byOrder(roles []Role, found []*Column) {
	var open []int
	for i, role := range roles {
		if found[i] == nil && (!role.Optional || t.Header == nil) {
			open = append(open, i)
		}
	}
	if len(open) == 0 {
		return
	}
	first := roles[open[0]]
	free := t.Filter(func(c *Column) bool {
		isIndex := t.Header != nil && len(t.Columns) > 1 && isOneOf(key(c.Name), "", "id", "index", "row", "no", "run")
		// With no column to spare, an error about a cell says more than "not found".
		needed := t.Header == nil && len(t.Columns) == required(roles)
		return !isIndex && !slices.Contains(found, c) && (t.suits(c, first) || needed)
	})
	if first.Kind == Instant && len(free) > 1 && free[0].datesOnly && free[1].timesOfDay {
		free = slices.Delete(free, 1, 2) // it will be joined to its date
	}
	for k, i := range open {
		switch role := roles[i]; {
		case k >= len(free) && role.Optional:
		// A file of records has many fields, and their order means nothing.
		case k >= len(free) || len(free) > len(open) || t.IsRecords && len(t.Columns) > len(roles) ||
			free[k].Mentions(role.Unlike...) && (len(t.Columns) > 1 || !free[k].unit.Known()):
			t.notFound(role, roles)
		default:
			found[i], free[k].Origin = free[k], ByOrder
		}
	}
}

func (t *Table) notFound(role Role, roles []Role) {
	more := ""
	if t.Header == nil && t.separator == ',' && len(t.Columns) == 2 && required(roles) == 1 {
		more = "; if the commas are decimal marks, pass --decimal comma"
	} else if t.Header == nil && t.separator == spaces {
		more = "; for a log, give the form of its lines with --pattern"
	}
	t.Failf("cannot tell which column is the %s: the table has %s; call it %q in a header, or pass --columns %s%s",
		role.Name, t.inventory(), strings.Split(role.Names[0], ",")[0], usage(roles), more)
}

// usage returns the form of --columns, such as CONCURRENCY,THROUGHPUT.
func usage(roles []Role) string {
	var names []string
	for _, role := range roles {
		names = append(names, strings.ToUpper(strings.ReplaceAll(role.Name, " ", "_")))
	}
	return strings.Join(names, ",")
}

func (t *Table) inventory() string {
	if t.Header == nil {
		return notation.Count(len(t.Columns), "column") + " and no header"
	}
	return quoteSome(t.Header)
}

// quoteSome lists the first few of some texts.
func quoteSome(texts []string) string {
	var quoted []string
	for _, text := range texts[:min(len(texts), 12)] {
		quoted = append(quoted, Quote(text))
	}
	return strings.Join(quoted, ", ") + strings.Repeat(", …", count(len(quoted) < len(texts)))
}
