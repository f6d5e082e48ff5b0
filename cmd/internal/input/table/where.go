package table

import (
	"fmt"
	"slices"
	"strings"
)

// A condition is what --where asks of one column.
type condition struct {
	column    *Column
	is, isNot []string
	reason    string // why a row that fails it is left out
	met       bool   // by some row
}

// readConditions reads each COLUMN=VALUE and COLUMN!=VALUE. A row must meet the
// conditions on every column, and may have any of the values given for one.
func (t *Table) readConditions() {
	for _, text := range t.options.Where {
		name, value, ok := strings.Cut(text, "=")
		if !ok {
			t.Failf("--where %s must have the form COLUMN=VALUE or COLUMN!=VALUE", Quote(text))
		}
		name, negated := strings.CutSuffix(name, "!")
		column := t.mustFind("--where", strings.TrimSpace(name))
		at := slices.IndexFunc(t.conditions, func(c condition) bool { return c.column == column })
		if at < 0 {
			at = len(t.conditions)
			t.conditions = append(t.conditions, condition{column: column, reason: fmt.Sprintf("%s does not match --where", column)})
		}
		if c := &t.conditions[at]; negated {
			c.isNot = append(c.isNot, strings.TrimSpace(value))
		} else {
			c.is = append(c.is, strings.TrimSpace(value))
		}
	}
}

// Selects reports whether the user asked for the rows with some value in c.
func (t *Table) Selects(c *Column) bool {
	return slices.ContainsFunc(t.conditions, func(w condition) bool { return w.column == c && len(w.is) > 0 })
}

func (c *condition) holds(cell []byte) bool {
	same := func(value string) bool { return value == string(cell) }
	return (len(c.is) == 0 || slices.ContainsFunc(c.is, same)) && !slices.ContainsFunc(c.isNot, same)
}

// unwanted returns the reason why --where leaves out the current row, or "".
func (t *Table) unwanted() (reason string) {
	for i := range t.conditions {
		if c := &t.conditions[i]; c.holds(t.Text(c.column)) {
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
		return slices.ContainsFunc(t.conditions, func(c condition) bool {
			cell, _ := r.at(c.column.index)
			return !c.holds([]byte(cell))
		})
	})
}

// checkConditions names a condition that no row of the file met, which is most
// often a slip of the pen, and shows what the column does hold.
func (t *Table) checkConditions() {
	if at := slices.IndexFunc(t.conditions, func(c condition) bool { return !c.met }); at >= 0 {
		column := t.conditions[at].column
		t.conditions = nil
		t.Failf("no row of data matches --where in %s, whose values include %s", column, t.Examples(column))
	}
}

// Examples lists some of the values that the head holds in c.
func (t *Table) Examples(c *Column) string {
	return quoteSome(slices.Compact(slices.Sorted(slices.Values(t.HeadText(c)))), 8)
}
