package jmt

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/bail"
)

// The limits of a file. Most of a large one is the samples of its results, which are not kept.
const (
	maxBytes    = 64 << 20
	maxElements = 1_500_000
	maxDepth    = 100
)

// lastRead is the file that was read last. A sweep converts it again for each point.
var lastRead struct {
	sync.Mutex
	info fs.FileInfo
	root *element
}

// readXML returns the root of a file, which must not be changed.
func readXML(path string) *element {
	file, err := os.Open(path)
	bail.On(err)
	defer file.Close() //nolint:errcheck // it is only read
	info, err := file.Stat()
	bail.On(err)
	lastRead.Lock()
	defer lastRead.Unlock()
	if last := lastRead.info; !os.SameFile(info, last) || info.Size() != last.Size() || !info.ModTime().Equal(last.ModTime()) {
		lastRead.root, lastRead.info = parse(file), info
	}
	return lastRead.root
}

// parse reads up to the end of the first element.
func parse(file io.Reader) *element {
	input := &io.LimitedReader{R: file, N: maxBytes + 1}
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		encoding, err := ianaindex.IANA.Encoding(name)
		if err != nil || encoding == nil {
			return nil, errors.New("that encoding is not known")
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	var text []byte // since the last tag
	whatIf := false // whether each sample is the result of a step, and not a stage on the way to one
	for open, elements := []*element{{}}, 0; ; {
		token, err := decoder.Token()
		switch {
		case input.N == 0 || elements > maxElements || len(open) > maxDepth:
			bail.On(fmt.Errorf("%w: the file has more than the limit of %d MiB, %d elements or %d levels",
				analytic.ErrTooLarge, maxBytes>>20, maxElements, maxDepth))
		case errors.Is(err, io.EOF):
			bail.On(errors.New("not a JMT model: it holds no XML"))
		case err != nil:
			bail.On(fmt.Errorf("not a JMT model: %w", err))
		}
		inner := open[len(open)-1]
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			e := &element{tag: token.Name.Local, attrs: token.Attr}
			whatIf = whatIf || e.tag == "parametric" && e.attr("enabled") == "true"
			if e.tag == "sample" && !whatIf && inner.children != nil { // it replaces the one before
				inner.children, elements = inner.children[:len(inner.children)-1], elements-1
			}
			inner.children, open, elements, text = append(inner.children, e), append(open, e), elements+1, text[:0]
		case xml.EndElement:
			inner.text, text = string(text), text[:0]
			if open = open[:len(open)-1]; len(open) == 1 {
				return inner
			}
		}
	}
}

// An element is one of XML.
type element struct {
	tag      string
	attrs    []xml.Attr
	children []*element
	text     string // after its last child
}

// absent stands for an element that is not there, so that a path through missing
// elements ends in one fault and not in a check at each step.
var absent = new(element)

func (e *element) attr(name string) string {
	if i := slices.IndexFunc(e.attrs, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.attrs[i].Value
	}
	return ""
}

func (e *element) name() string { return e.attr("name") }

// all returns the children with a tag.
func (e *element) all(tag string) []*element {
	return slices.DeleteFunc(slices.Clone(e.children), func(child *element) bool { return child.tag != tag })
}

// nth returns one of some elements, counted from 0.
func nth(elements []*element, n int) *element {
	if n < 0 || n >= len(elements) {
		return absent
	}
	return elements[n]
}

// first returns the first child that matches.
func (e *element) first(matches func(*element) bool) *element {
	return nth(e.children, slices.IndexFunc(e.children, matches))
}

func (e *element) child(tag string) *element {
	return e.first(func(child *element) bool { return child.tag == tag })
}

// with returns the first child that has an attribute of some value.
func (e *element) with(attr, value string) *element {
	return e.first(func(child *element) bool { return child.attr(attr) == value })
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
	return e.first(func(child *element) bool { return child.kind() == kind })
}

func (e *element) value() string { return e.child("value").text }

// entries returns those of a parameter whose first is an array.
func (e *element) entries() []*element { return e.child("subParameter").all("subParameter") }

// of returns a class's entry in an array: the first that follows its name.
func (e *element) of(cl *class) *element {
	name, found := cl.inJMT, false
	return e.first(func(child *element) bool {
		found = found || child.tag == "refClass" && child.text == name
		return found && child.tag != "refClass"
	})
}
