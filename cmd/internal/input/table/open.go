package table

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"sync"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// maxRow bounds one row. vegeta writes each response's body into its row.
	maxRow = 64 << 20
	// The layout is worked out from the first headLines lines, or fewer once
	// they hold headBytes.
	headLines = 2000
	headBytes = 1 << 20
)

// Regexp compiles an expression when it is first used, so that no command starts slowly.
func Regexp(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// open is the one place where a data file is opened. It reads the head.
func (t *Table) open(path string) error {
	source := t.options.Stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return errors.Unwrap(err) // without the path, which a fault gives
		}
		source, t.file = file, file
	} else if t.File = "standard input"; source == nil {
		return errors.New("it cannot be read here; give the name of a file")
	}
	source, err := t.unpack(bufio.NewReaderSize(source, 64<<10))
	if err != nil {
		return err
	}
	text := bufio.NewReaderSize(transform.NewReader(source, unicode.BOMOverride(unicode.UTF8.NewDecoder())), 64<<10)
	if start, _ := text.Peek(64); binary().Match(start) { // a failed read fails again below
		return errors.New("this is not text in UTF-8, nor in UTF-16 with a byte-order mark; save it as CSV in UTF-8, " +
			"or unpack it if it is packed with other than gzip or bzip2 (for vegeta: `vegeta encode`; Gatling's log is text up to 3.11)")
	}
	if t.options.Unfold != nil {
		text = bufio.NewReaderSize(t.options.Unfold(text), 64<<10)
	}
	t.lines = &lines{rest: text}
	return t.lines.readHead()
}

var binary = Regexp(`^\x{fffd}+(\x11|7zXZ)|^\(\x{fffd}/|\x00[^\x00]\x00|[\x01-\x08].*[\x00-\x08]|^\x00`)

// unpack goes by content, not by name, so that it serves standard input too.
func (t *Table) unpack(file *bufio.Reader) (io.Reader, error) {
	switch start, _ := file.Peek(4); { // a failed read fails again later
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		t.separator = ','
		return t.readSheet(file)
	case bytes.HasPrefix(start, []byte("BZh")):
		return bzip2.NewReader(file), nil
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		text, err := gzip.NewReader(file)
		return text, damaged(0, err)
	}
	return file, nil
}

func damaged(line int, err error) error {
	if path, ok := errors.AsType[*os.PathError](err); ok {
		return path.Err
	} else if err != nil {
		return &fault{line: line, message: fmt.Sprintf("the file is damaged or cut short (%v); copy it again", err)}
	}
	return nil
}

// lines gives a file's lines: first its head, which is kept so that each possible
// layout can be tried on it, then the rest as a stream.
type lines struct {
	head     [][]byte
	rest     *bufio.Reader // nil for the head alone
	number   int           // of the last line given
	rowStart int           // the line on which the last row started

	buffer, unread []byte // up to an LF, and the part of it after a lone CR
}

func (l *lines) readHead() error {
	for size, filled := 0, 0; filled < headLines && (size < headBytes || filled < 8); {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		l.head = append(l.head, bytes.Clone(line))
		size += len(line) + 1
		filled += count(len(line) > 0 || size >= headBytes)
	}
	l.number = 0
	return nil
}

var colourCode = Regexp(`\x1b\[[\d;]*[mK]`)

// next returns a line without its end or a terminal's colours, valid until the next call.
func (l *lines) next() (line []byte, err error) {
	if l.number < len(l.head) {
		l.number++
		return l.head[l.number-1], nil
	}
	if l.unread == nil {
		if err := l.fill(); err != nil {
			return nil, err
		}
	}
	l.number++
	if line, l.unread, _ = bytes.Cut(l.unread, []byte("\r")); bytes.IndexByte(line, 0x1b) >= 0 {
		line = colourCode().ReplaceAll(line, nil)
	}
	return line, nil
}

// fill reads up to the next LF.
func (l *lines) fill() error {
	if l.rest == nil {
		return io.EOF
	}
	for l.buffer = l.buffer[:0]; len(l.buffer) <= maxRow; {
		part, err := l.rest.ReadSlice('\n')
		switch l.buffer = append(l.buffer, part...); {
		case errors.Is(err, bufio.ErrBufferFull):
		case err == nil || errors.Is(err, io.EOF) && len(l.buffer) > 0:
			l.unread = bytes.TrimRight(bytes.TrimSuffix(l.buffer, []byte("\n")), "\r")
			return nil
		case errors.Is(err, io.EOF):
			l.rest = nil
			return io.EOF
		default:
			return damaged(l.number+1, err)
		}
	}
	return rowTooLong(l.number + 1)
}

func rowTooLong(line int) error {
	return &fault{line: line, message: fmt.Sprintf("this row is longer than the limit of %d MiB", maxRow>>20), kind: analytic.ErrTooLarge}
}
