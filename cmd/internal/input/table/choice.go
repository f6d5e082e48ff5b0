package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Chosen returns the number of columns that the user named.
func (t *Table) Chosen() int { return len(t.options.Columns) }

func (t *Table) byChoice(roles []Role, found []*Column) {
	if t.Chosen() < required(roles) || t.Chosen() > len(roles) {
		t.Failf("--columns gives %s, but must give %s", notation.Count(t.Chosen(), "column"), usage(roles))
		return
	}
	for i, choice := range t.options.Columns {
		c := t.parseChoice(choice, roles[i].Kind)
		if slices.Contains(found, c) {
			t.Failf("--columns gives %s twice; it must give %s", c, usage(roles))
		}
		found[i], c.Origin = c, ByUser
	}
}

// parseChoice reads one column of --columns: a term, or terms joined by + and -. What
// follows the first - is taken off what comes before, so Date+End-Date+Start is a duration.
func (t *Table) parseChoice(text string, kind Kind) *Column {
	var terms []*Column
	added := 0 // how many come before the first -
	for more, subtracts := true, false; more; {
		end := len(text) // names may hold + and - themselves, so the longest goes first
		for end > 0 && !t.isTerm(text[:end]) {
			end = strings.LastIndexAny(text[:end], "+-")
		}
		if end <= 0 {
			end = len(text)
		}
		terms, added = append(terms, t.parseTerm(text[:end])), added+count(!subtracts)
		if more = end < len(text); more {
			text, subtracts = text[end+1:], subtracts || text[end] == '-'
		}
	}
	last := terms[len(terms)-1]
	if len(terms) == 1 {
		return last
	}
	isDifference := added < len(terms) && (kind == Time || kind == Instant)
	if isDifference || slices.ContainsFunc(terms, func(c *Column) bool { return c.dates }) {
		kind = Instant
	}
	var sums [2]*Column
	for i, c := range terms {
		if last.Origin == ByUser && !last.perItem {
			c.unit = cmp.Or(c.unit, last.unit) // End-Start:ms
		}
		t.expect(c, kind)
		side := &sums[count(i >= added)]
		*side = Sum(*side, c)
		(*side).kind = kind
	}
	switch {
	case isDifference:
		return t.Between(sums[1], sums[0])
	case sums[1] != nil:
		return derive(sums[0], '-', sums[1])
	}
	return sums[0]
}

// isTerm reports whether text names a column, with its signs as the header has them.
func (t *Table) isTerm(text string) bool {
	name, _ := cutSuffix(text)
	found := t.lookUp(name)
	signs := func(s string) int { return strings.Count(s, "+") + strings.Count(s, "-") }
	return len(found) > 0 && signs(name) <= signs(found[0].Name)
}

// parseTerm reads NAME, NAME:UNIT, NAME:count, NAME:total, or NAME:30ms for a count at so much time each.
func (t *Table) parseTerm(text string) *Column {
	name, said := cutSuffix(text)
	c := t.mustFind("--columns", name)
	if said.perItem {
		copied := *c // the column may also serve as it stands
		c = &copied
	}
	if said.unit.Known() || said.Tally != "" {
		c.unit, c.Tally, c.perItem, c.Origin = said.unit, said.Tally, said.perItem, ByUser
		c.unitInDoubt = false
	}
	return c
}

// cutSuffix returns a term's name, and what the text after its last colon says of the column.
func cutSuffix(term string) (name string, said Column) {
	at := strings.LastIndexByte(term, ':')
	suffix := strings.TrimSpace(term[at+1:])
	u, isUnit := parseUnit(suffix)
	switch r, _ := read(suffix); {
	case at < 0:
	case isUnit:
		term, said.unit = term[:at], u
	case Tally(suffix) == PerRow || Tally(suffix) == Running:
		term, said.Tally = term[:at], Tally(suffix)
	case r.unit.Kind == Time && r.point > 0:
		term, said.perItem = term[:at], true
		said.unit = unit{Name: "units of " + suffix, Kind: Time, Times: r.point * r.unit.Times, Over: r.unit.Over}
	}
	return strings.TrimSpace(term), said
}

// lookUp returns the columns that a flag may mean by a name or a position.
func (t *Table) lookUp(name string) []*Column {
	if position, err := strconv.Atoi(name); err == nil && isDigit(name[0]) && t.At(position) != nil {
		return []*Column{t.At(position)}
	} else if found := t.named(name); len(found) > 0 {
		return found
	}
	return t.Filter(func(c *Column) bool { return strings.HasSuffix(c.Name, "."+name) }) // the key of an inner object of JSON
}

// mustFind is lookUp for one column. If there is none, or several, it fails the table.
func (t *Table) mustFind(flag, name string) *Column {
	found := t.lookUp(name)
	if len(found) == 0 {
		t.Failf("%s asks for %s, but the table has %s", flag, Quote(name), t.inventory())
		return noColumn()
	} else if len(found) > 1 {
		t.Failf("columns %d and %d are both called %s; give %s the position", found[0].index+1, found[1].index+1, Quote(name), flag)
	}
	return found[0]
}

// noColumn stands for a column that a failed table lacks. It has no cells.
func noColumn() *Column { return &Column{index: math.MaxInt32} }

// An exclusion is a kind of row that a file's format says is no data.
type exclusion struct {
	reason  string
	applies func() bool
}

// Exclude has Next pass over each row to which a test applies. The tests see the rows in the
// order in which they were given, and before --where does.
func (t *Table) Exclude(reason string, applies func() bool) {
	t.exclusions = append(t.exclusions, exclusion{reason, applies})
}

// A condition is what --where asks of one column.
type condition struct {
	column    *Column
	is, isNot []string
	reason    string // why a row that fails it is left out
	met       bool   // by some row
}

// Conditions returns those of Where, of which a flag cuts one at each comma in its value.
func (o Options) Conditions() (whole []string) {
	for _, part := range o.Where {
		if last := len(whole) - 1; last >= 0 && !strings.Contains(part, "=") {
			whole[last] += "," + part
		} else {
			whole = append(whole, part)
		}
	}
	return whole
}

// readConditions reads each COLUMN=VALUE and COLUMN!=VALUE. A row must meet the
// conditions on every column, and may have any of the values given for one.
func (t *Table) readConditions() {
	for _, text := range t.options.Conditions() {
		name, value, ok := strings.Cut(text, "=")
		if !ok {
			t.Failf("--where %s must have the form COLUMN=VALUE or COLUMN!=VALUE", Quote(text))
		}
		name, negated := strings.CutSuffix(name, "!")
		column := t.mustFind("--where", strings.TrimSpace(name))
		at := slices.IndexFunc(t.conditions, func(c *condition) bool { return c.column == column })
		if at < 0 {
			at = len(t.conditions)
			t.conditions = append(t.conditions, &condition{column: column, reason: fmt.Sprintf("%s does not match --where", column)})
		}
		if c := t.conditions[at]; negated {
			c.isNot = append(c.isNot, strings.TrimSpace(value))
		} else {
			c.is = append(c.is, strings.TrimSpace(value))
		}
	}
}

// Selects reports whether the user asked for the rows with some value in c.
func (t *Table) Selects(c *Column) bool {
	return slices.ContainsFunc(t.conditions, func(w *condition) bool { return w.column == c && len(w.is) > 0 })
}

func (c *condition) holds(cell string) bool {
	return (len(c.is) == 0 || slices.Contains(c.is, cell)) && !slices.Contains(c.isNot, cell)
}

// unwanted returns the reason why the current row is left out, or "".
func (t *Table) unwanted() (reason string) {
	for _, e := range t.exclusions {
		if e.applies() {
			return e.reason
		}
	}
	for _, c := range t.conditions {
		if c.holds(t.Text(c.column)) {
			c.met = true
		} else if reason == "" {
			reason = c.reason
		}
	}
	return reason
}

// wantedHead returns the rows of the head that meet the conditions.
func (t *Table) wantedHead() []row {
	return slices.DeleteFunc(slices.Clone(t.sample), func(r row) bool {
		return slices.ContainsFunc(t.conditions, func(c *condition) bool {
			cell, _ := r.at(c.column.index)
			return !c.holds(cell)
		})
	})
}

// checkConditions names a condition that no row of the file met, which is most
// often a slip of the pen, and shows what the column does hold.
func (t *Table) checkConditions() {
	if at := slices.IndexFunc(t.conditions, func(c *condition) bool { return !c.met }); at >= 0 {
		column := t.conditions[at].column
		t.conditions = nil
		t.Failf("no row of data matches --where in %s, whose values include %s", column, t.Examples(column))
	}
}

// Examples lists some of the values that the head holds in c.
func (t *Table) Examples(c *Column) string {
	return quoteSome(slices.Compact(slices.Sorted(slices.Values(t.HeadText(c)))))
}
