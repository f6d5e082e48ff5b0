package jmt

import (
	"math"
	"strconv"
	"strings"
)

// An element is one of XML. Its methods take a nil one as empty, so that a path through
// missing elements ends in one fault and not in a check at each step.
type element struct {
	*header
	children []*element
	content  string // if it has no children
}

// A header is what a start tag holds.
type header struct {
	name  string
	attrs []string // names and values in turn
}

func (e *element) tag() string {
	if e == nil {
		return ""
	}
	return e.name
}

func (e *element) attr(name string) string {
	for i := 0; e != nil && i < len(e.attrs); i += 2 {
		if e.attrs[i] == name {
			return e.attrs[i+1]
		}
	}
	return ""
}

func (e *element) text() string {
	if e == nil {
		return ""
	}
	return e.content
}

// all returns the children with a tag, or every child if it is "".
func (e *element) all(tag string) (found []*element) {
	if e == nil {
		return nil
	} else if tag == "" {
		return e.children
	}
	for _, child := range e.children {
		if child.name == tag {
			found = append(found, child)
		}
	}
	return found
}

func (e *element) child(tag string) *element {
	if found := e.all(tag); len(found) > 0 {
		return found[0]
	}
	return nil
}

// with returns the first child that has an attribute of some value.
func (e *element) with(attr, value string) *element {
	for _, child := range e.all("") {
		if child.attr(attr) == value {
			return child
		}
	}
	return nil
}

// The rest reads JSIM's parameters, which describe the arguments of Java constructors.

// named returns a parameter by its name.
func (e *element) named(name string) *element { return e.with("name", name) }

// kind returns a parameter's Java class, without its package.
func (e *element) kind() string {
	path := e.attr("classPath")
	return path[strings.LastIndex(path, ".")+1:]
}

// ofKind returns a parameter by its Java class, as names differ between releases.
func (e *element) ofKind(kind string) *element {
	for _, child := range e.all("") {
		if child.kind() == kind {
			return child
		}
	}
	return nil
}

func (e *element) value() string { return e.child("value").text() }

// of returns a class's entry in an array: the first that follows its name.
func (e *element) of(class string) *element {
	found := false
	for _, child := range e.all("") {
		if child.tag() != "refClass" && found {
			return child
		}
		found = found || child.tag() == "refClass" && child.content == class
	}
	return nil
}

// number reads the text of some setting of a part.
func (c *converter) number(text, part, setting string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		c.malformed("%s has %.40q for its %s, which is not a number", part, text, setting)
		return 1
	}
	return x
}

// amount is number for one that cannot be negative.
func (c *converter) amount(text, part, setting string) float64 {
	x := c.number(text, part, setting)
	if x < 0 {
		c.malformed("%s has %g for its %s, which cannot be negative", part, x, setting)
		return 1
	}
	return x
}

// count is number for a whole one. JMT writes −1 for no limit.
func (c *converter) count(text, part, setting string) int {
	x := c.number(text, part, setting)
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		c.lacks(part, "has %g for its %s, which must be a whole number up to %d", x, setting, math.MaxInt32)
		return 1
	}
	return int(x)
}

func quoted(kind, name string) string { return kind + " " + strconv.Quote(name) }
