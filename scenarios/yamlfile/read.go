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
	data, err := readAtMost(path, maxBytes+1)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the position already names the file
	}
	if err != nil {
		return nil, &Error{Position{File: path}, err}
	}
	return Parse(path, data)
}

func readAtMost(path string, size int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, size))
	return data, errors.Join(err, f.Close())
}

// Parse reads the one document in data. Positions carry name as their file.
func Parse(name string, data []byte) (*Node, error) {
	whole := Position{File: name}
	if len(data) > maxBytes {
		return nil, whole.Errorf("%w: the file is larger than the limit of %d MiB", analytic.ErrTooLarge, maxBytes>>20)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return nil, &Error{whole, err}
	}
	// Text from a web page is laid out with no-break spaces, which YAML would take for part of a name.
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	loader, err := yaml.NewLoader(bytes.NewReader(text))
	if err != nil {
		return nil, &Error{whole, err}
	}
	var root *Node
	b := builder{file: name, anchors: map[*yaml.Node]*subtree{}}
	for {
		var document yaml.Node
		if err := loader.Load(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(name, text, err)
		}
		tree, err := b.build(&document, 0)
		switch {
		case err != nil:
			return nil, err
		case tree.node.Kind == Empty: // a stray --- holds nothing that could be lost
		case root != nil:
			return nil, tree.node.Errorf("a second document starts here; a file holds one, so remove the --- or split the file")
		default:
			root = tree.node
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
