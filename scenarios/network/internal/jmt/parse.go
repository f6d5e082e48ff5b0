package jmt

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/sojourn-sim/sojourn/analytic"
)

// The limits of a file. Most of a large one is the samples of its results, which are not kept.
const (
	maxBytes    = 64 << 20
	maxElements = 1_500_000
	maxDepth    = 100
)

// A Document is a file of JMT that has been read.
type Document struct{ root *element }

// Parse reads a file of either kind.
func Parse(file io.Reader) (Document, error) {
	limited := &io.LimitedReader{R: file, N: maxBytes + 1}
	decoder := xml.NewDecoder(bufio.NewReaderSize(limited, 1<<16))
	decoder.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		encoding, err := ianaindex.IANA.Encoding(name)
		if err != nil || encoding == nil {
			return nil, errors.New("that encoding is not known")
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	t := &tree{open: []*element{{}}, headers: map[string]*header{}}
	for len(t.open) > 1 || t.open[0].children == nil {
		token, err := decoder.Token()
		switch {
		case limited.N == 0 || t.elements > maxElements || len(t.open) > maxDepth:
			return Document{}, fmt.Errorf("%w: the file has more than the limit of %d MiB, %d elements or %d levels",
				analytic.ErrTooLarge, maxBytes>>20, maxElements, maxDepth)
		case errors.Is(err, io.EOF):
			return Document{}, errors.New("not a JMT model: it holds no XML")
		case err != nil:
			return Document{}, fmt.Errorf("not a JMT model: %w", err)
		}
		t.add(token)
	}
	return Document{t.open[0].children[0]}, nil
}

// A tree gathers the elements of a file.
type tree struct {
	open     []*element
	text     []byte             // since the last tag
	headers  map[string]*header // a file repeats a few hundred, so they are shared
	elements int
	whatIf   bool // whether each sample is the result of a step, and not a stage on the way to one
}

func (t *tree) add(token xml.Token) {
	parent := t.open[len(t.open)-1]
	switch token := token.(type) {
	case xml.CharData:
		t.text = append(t.text, token...)
	case xml.StartElement:
		e := &element{header: t.header(token)}
		t.whatIf = t.whatIf || e.tag() == "parametric" && e.attr("enabled") == "true"
		if e.tag() == "sample" && !t.whatIf && len(parent.children) > 0 {
			parent.children[len(parent.children)-1] = e
		} else {
			parent.children, t.elements = append(parent.children, e), t.elements+1
		}
		t.open, t.text = append(t.open, e), t.text[:0]
	case xml.EndElement:
		if parent.children == nil {
			parent.content = string(t.text)
		}
		t.open = t.open[:len(t.open)-1]
	}
}

func (t *tree) header(start xml.StartElement) *header {
	const maxShared = 100_000
	parts := []string{start.Name.Local}
	for _, a := range start.Attr {
		parts = append(parts, a.Name.Local, a.Value)
	}
	if parts[0] == "sample" || len(t.headers) > maxShared {
		return &header{parts[0], slices.Clone(parts[1:])}
	}
	key := strings.Join(parts, "\x00")
	if t.headers[key] == nil {
		t.headers[key] = &header{parts[0], parts[1:]}
	}
	return t.headers[key]
}
