package yamlfile

import (
	"bytes"
	"regexp"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns data as UTF-8 with \n line endings and no byte-order mark. It
// refuses what is not text here, where the line is known; the parser gives none.
func decode(name string, data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, &Error{Position{File: name}, err}
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimRight(data, "\x1a") // the end-of-file mark of DOS tools
	data = lineEnding.ReplaceAll(data, []byte("\n"))
	data = layout.ReplaceAllFunc(data, func(gap []byte) []byte {
		return bytes.ReplaceAll(gap, []byte("\u00a0"), []byte(" "))
	})
	at := Position{name, 1}
	for _, r := range string(data) {
		switch {
		case r == '\n':
			at.Line++
		case r == utf8.RuneError:
			return nil, at.Errorf("this line is not UTF-8 or UTF-16 text; save the file as UTF-8")
		case unicode.IsControl(r) && r != '\t':
			return nil, at.Errorf("this line holds the control character %U; a YAML file is plain text", r)
		}
	}
	return data, nil
}

var (
	lineEnding = regexp.MustCompile(`\r+\n|\r`)
	// Text pasted from a web page has no-break spaces as its layout. YAML would
	// take them for part of a name, and silently change the nesting.
	layout = regexp.MustCompile(`(?m)(^|[:,-])[ \x{a0}]+|[ \x{a0}]+$`)
)

// wideEncoding detects UTF-16 and UTF-32 as YAML 1.2 does: by a byte-order mark,
// or by the zero bytes of a first character in ASCII. It returns nil for UTF-8.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	little := data[1] == 0 || data[0] == 0xff && data[1] == 0xfe
	switch {
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case little && bytes.HasPrefix(data[2:], []byte{0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case little:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case data[0] == 0 || data[0] == 0xfe && data[1] == 0xff:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}
