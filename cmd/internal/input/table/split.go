package table

import (
	"bytes"
	"errors"
	"io"
	"math"
	"unicode"
)

// Two separators are not a plain character.
const (
	whole  = '\n' // none: the line is one cell
	spaces = ' '  // any run of spaces and tabs
)

// A splitter cuts lines into rows of trimmed cells, without allocating.
// encoding/csv allocates for each row, cannot split at runs of spaces, and either
// refuses a stray quote in a title or lets one swallow the rows below.
type splitter struct {
	lines     *lines
	separator byte
	bordered  bool // rows start with the separator, as in Markdown
	cells     [][]byte
	unquoted  []byte
}

// next returns the next row that holds anything, or the text of a comment.
func (s *splitter) next() (cells [][]byte, comment []byte, err error) {
	for {
		line, err := s.lines.next()
		if err != nil {
			return nil, nil, err
		}
		s.lines.rowStart = s.lines.number
		text := trim(line)
		if isLayout(text) {
			continue
		}
		if comment := s.commentIn(text); comment != nil {
			return nil, comment, nil
		}
		if s.bordered && text[0] == '|' {
			line = bytes.TrimSuffix(text[1:], []byte("|"))
		}
		if err := s.split(line); err != nil {
			return nil, nil, err
		}
		if len(trimEmpty(s.cells)) > 0 {
			return s.cells, nil, nil
		}
	}
}

// hasBorders tells a table drawn with | from one whose first cell may be empty. The
// latter has a header, or some row, with as many bars and none in front.
func hasBorders(head [][]byte, separator byte) bool {
	fewestWith, mostWithout := math.MaxInt, 0
	for _, line := range head {
		text := trim(line)
		switch bars := bytes.Count(text, []byte("|")); {
		case isLayout(text) || text[0] == '#':
		case text[0] == '|':
			fewestWith = min(fewestWith, bars)
		default:
			mostWithout = max(mostWithout, bars)
		}
	}
	return separator == '|' && fewestWith < math.MaxInt && mostWithout < fewestWith
}

// isLayout reports an empty line, a code fence, or a rule such as |---|---|.
func isLayout(text []byte) bool {
	if len(text) > 0 && isDigit(text[0]) {
		return false
	}
	rule := len(bytes.Trim(text, "-=+|: \t")) == 0 && (bytes.Contains(text, []byte("--")) || bytes.Contains(text, []byte("==")))
	return len(text) == 0 || rule || bytes.HasPrefix(text, []byte("```"))
}

// commentIn returns what follows a comment's marker, or nil for any other line.
func (s *splitter) commentIn(text []byte) []byte {
	if text[0] == '#' && !spreadsheetError().Match(text) || text[0] == ';' && s.separator != ';' || bytes.HasPrefix(text, []byte("//")) {
		return bytes.TrimPrefix(text[1:], []byte("/"))
	}
	return nil
}

// spreadsheetError matches what starts like a comment, but stands where a number should.
var spreadsheetError = Regexp(`^#(N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)`)

func (s *splitter) split(line []byte) error {
	s.cells = s.cells[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		return s.splitQuoted(line)
	case s.separator == spaces:
		s.splitSpaces(line)
	default:
		for more := true; more; {
			var cell []byte
			cell, line, more = s.cut(line)
			s.cells = append(s.cells, trim(cell))
		}
	}
	return nil
}

// cut returns what comes before and after the first separator.
func (s *splitter) cut(line []byte) (cell, rest []byte, found bool) {
	for i, b := range line {
		if b == s.separator || b == '\t' && s.separator == spaces {
			return line[:i], line[i+1:], true
		}
	}
	return line, nil, false
}

// splitSpaces keeps a unit with what it follows: "12 ms", "latency (ms)".
func (s *splitter) splitSpaces(line []byte) {
	line = trim(line)
	previous := 0 // where the last cell starts
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		switch word, last := line[start:i], len(s.cells)-1; {
		case len(word) == 0:
		case last >= 0 && !isDigit(word[0]) && word[0] != '-' && belongsTo(s.cells[last], word):
			s.cells[last] = line[previous:i]
		default:
			s.cells, previous = append(s.cells, word), start
		}
	}
}

func belongsTo(cell, word []byte) bool {
	if !isDigit(cell[0]) {
		return word[0] == '(' || word[0] == '['
	}
	_, isUnit := parseUnit(string(word))
	return isUnit && isDigit(cell[len(cell)-1]) && (word[0] != '/' || len(word) <= 4)
}

// splitQuoted reads cells in quotes as RFC 4180 has them, over several lines if
// need be. A quote that does not start its cell is an ordinary character.
func (s *splitter) splitQuoted(line []byte) (err error) {
	s.unquoted = s.unquoted[:0]
	for more := true; more; {
		line = bytes.TrimLeft(line, " ")
		if s.separator == spaces {
			if line = trim(line); len(line) == 0 {
				break
			}
		}
		opened, start := s.lines.number, len(s.unquoted)
		if len(line) > 0 && line[0] == '"' {
			if line, err = s.unquote(line[1:]); err != nil {
				return err
			}
		}
		var tail []byte
		tail, line, more = s.cut(line)
		if s.lines.number > opened && len(trim(tail)) > 0 {
			return openQuote(opened)
		}
		s.unquoted = append(s.unquoted, tail...)
		s.cells = append(s.cells, trim(s.unquoted[start:]))
	}
	return nil
}

// unquote copies text up to the closing quote, and returns the rest of its line.
func (s *splitter) unquote(line []byte) ([]byte, error) {
	for opened := s.lines.number; len(s.unquoted) <= maxRow; {
		text, rest, closed := bytes.Cut(line, []byte(`"`))
		s.unquoted = append(s.unquoted, text...)
		switch {
		case closed && len(rest) > 0 && rest[0] == '"':
			s.unquoted, line = append(s.unquoted, '"'), rest[1:]
		case closed:
			return rest, nil
		default:
			var err error
			if line, err = s.lines.next(); errors.Is(err, io.EOF) {
				return nil, openQuote(opened)
			} else if err != nil {
				return nil, err
			}
			s.unquoted = append(s.unquoted, '\n')
		}
	}
	return nil, rowTooLong(s.lines.rowStart)
}

func openQuote(line int) error {
	return &fault{line: line, message: `a quote opens on this line and is not closed; close it, or write it twice ("") inside quotes`}
}

// trim removes spaces of all kinds, and the marks that joining or padding files
// leaves: byte-order marks, NULs and the end-of-file mark of DOS.
func trim(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	plain := func(b byte) bool { return b > ' ' && b < 0x80 }
	if len(text) == 0 || plain(text[0]) && plain(text[len(text)-1]) {
		return text
	}
	return bytes.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || isStrayMark(r) })
}

// plainLine removes those marks alone, for a line whose spaces may matter, and makes the
// no-break spaces of a web page plain ones.
func plainLine(line []byte) []byte {
	if bytes.Contains(line, []byte("\u00a0")) {
		line = bytes.ReplaceAll(line, []byte("\u00a0"), []byte(" "))
	}
	return bytes.TrimFunc(line, isStrayMark)
}

func isStrayMark(r rune) bool { return r == '\ufeff' || r == '\u200b' || r == 0 || r == 0x1a }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
