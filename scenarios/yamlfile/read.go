package yamlfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sojourn-sim/sojourn/analytic"
)

// The limits of a file.
const (
	maxBytes = 4 << 20   // its size
	maxDepth = 32        // levels of nesting
	maxNodes = 1_000_000 // values, counting an alias as all that it stands for
)

// Read parses the file at path.
func Read(path string) (*Node, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, InFile(path, err)
	}
	data, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, InFile(path, err)
	}
	return Parse(path, data)
}

// InFile returns an error as a fault of a whole file, or nil if it is nil.
func InFile(path string, err error) error {
	if err == nil {
		return nil
	} else if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the position already names the file
	}
	return &Error{Position{File: path}, err}
}

// Parse reads the one document in data. Positions carry name as their file.
func Parse(name string, data []byte) (*Node, error) {
	whole := Position{File: name}
	if len(data) > maxBytes {
		return nil, whole.Errorf("%w: the file is larger than the limit of %d MiB", analytic.ErrTooLarge, maxBytes>>20)
	}
	text, _, _ := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data) // it replaces what it cannot read
	// Text from a web page is laid out with no-break spaces, which YAML would take for part of a name.
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	var documents []yaml.Node
	if err := yaml.Load(text, &documents, yaml.WithAllDocuments()); err != nil {
		return nil, syntaxError(name, text, err)
	}
	var root *Node
	b := builder{file: name, anchors: map[*yaml.Node]*Node{}}
	for _, document := range documents {
		switch node, err := b.build(&document, 0); {
		case err != nil:
			return nil, err
		case node.Kind == Empty: // a stray --- holds nothing that could be lost
		case root != nil:
			return nil, node.Errorf("a second document starts here; a file holds one, so remove the --- or split the file")
		default:
			root = node
		}
	}
	if root == nil {
		return nil, whole.Errorf("the file is empty")
	}
	return root, nil
}

// syntaxError restates the parser's error with its line, and the usual cause.
func syntaxError(name string, text []byte, err error) error {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return Position{File: name}.Errorf("not valid YAML: %w", err)
	}
	lines := strings.Split("\n"+strings.TrimSuffix(string(text), "\n"), "\n") // from 1
	at := Position{name, min(load.Mark.Line, len(lines)-1)}
	switch line := lines[at.Line]; {
	case load.Stage == yaml.ReaderStage:
		return at.Errorf("not valid YAML: %s; save the file as plain text in UTF-8", load.Message)
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return at.Errorf("not valid YAML: this line is indented with a tab; use spaces")
	case strings.HasPrefix(line, "```"):
		return at.Errorf("not valid YAML: this line is a Markdown code fence; remove it")
	case strings.Contains(load.Message, "max depth"):
		return tooDeep(at)
	case load.ContextMsg != "" && load.ContextMark.Line > 0 && load.ContextMark.Line != at.Line:
		return at.Errorf("not valid YAML: %s, %s from line %d", load.Message, load.ContextMsg, load.ContextMark.Line)
	}
	return at.Errorf("not valid YAML: %s", load.Message)
}

// A builder turns the parser's nodes into this package's. It builds an anchor once, however many its aliases.
type builder struct {
	file    string
	anchors map[*yaml.Node]*Node // those that are complete
}

func tooDeep(at Position) error {
	return at.Errorf("%w: the nesting is deeper than the limit of %d levels", analytic.ErrTooLarge, maxDepth)
}

// build returns a node that is inside depth others.
func (b *builder) build(src *yaml.Node, depth int) (node *Node, err error) {
	node = &Node{Position: Position{b.file, src.Line}}
	switch anchor := b.anchors[src.Alias]; {
	case src.Kind == yaml.DocumentNode && len(src.Content) > 0:
		return b.build(src.Content[0], depth)
	case depth > maxDepth || anchor != nil && depth+anchor.levels > maxDepth:
		return nil, tooDeep(node.Position)
	case anchor != nil:
		return anchor, nil
	case src.Kind == yaml.AliasNode:
		return nil, node.Errorf("the alias *%s is inside its own anchor", src.Value)
	case src.Style&yaml.TaggedStyle != 0 && src.ShortTag() != "!!str":
		return nil, node.Errorf("the tag %.40s has no meaning here; remove it", src.ShortTag())
	}
	children := make([]*Node, len(src.Content))
	for i, content := range src.Content {
		if children[i], err = b.build(content, depth+1); err != nil {
			return nil, err
		}
		node.values, node.levels = node.values+1+children[i].values, max(node.levels, 1+children[i].levels)
		if at := (Position{b.file, content.Line}); node.values >= maxNodes {
			return nil, at.Errorf("%w: with its aliases expanded the file passes the limit of %d values", analytic.ErrTooLarge, maxNodes)
		}
	}
	switch {
	case src.Kind == yaml.ScalarNode && src.ShortTag() != "!!null":
		node.Kind, node.Text = Scalar, src.Value
	case src.Kind == yaml.SequenceNode:
		node.Kind, node.Items = List, children
	case src.Kind == yaml.MappingNode:
		node.Kind = Map
		node.Fields, err = b.fields(src, children)
	}
	if src.Anchor != "" {
		b.anchors[src] = node
	}
	return node, err
}

// fields pairs up a map's alternating keys and values. A field of its own beats
// a merged one, and an earlier merged one beats a later.
func (b *builder) fields(src *yaml.Node, children []*Node) ([]Field, error) {
	var fields []Field
	var merged []*Node
	lines := map[string]int{}
	for i := 0; i < len(children); i += 2 {
		at, key, value := Position{b.file, src.Content[i].Line}, children[i].Text, children[i+1]
		if children[i].Kind == Empty {
			key = src.Content[i].Value // null is a fine name
		}
		if key == "" {
			return nil, at.Errorf("a key must be a name, but here is %v", children[i].Kind)
		}
		if first, seen := lines[key]; seen {
			return nil, at.Errorf("%.60q is given twice, here and on line %d; keep one", key, first)
		}
		lines[key] = at.Line
		switch {
		case src.Content[i].ShortTag() != "!!merge":
			fields = append(fields, Field{at, key, value})
		case value.Kind == List:
			merged = value.Items
		default:
			merged = []*Node{value}
		}
	}
	for _, source := range merged {
		if err := source.Want(Map, "what << merges"); err != nil {
			return nil, err
		}
		for _, field := range source.Fields {
			if _, seen := lines[field.Key]; !seen {
				lines[field.Key] = field.Line
				fields = append(fields, field)
			}
		}
	}
	return fields, nil
}
