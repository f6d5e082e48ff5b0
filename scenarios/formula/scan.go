package formula

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A word is a name or a number. Ours are wider than the parser's: service.2.mean and
// wait_time_p99.9 are one name each, and 20ms and 5% are numbers.
type word struct {
	at       int
	text     string
	isNumber bool
	isNot    bool
	value    float64
	kind     units.Kind
}

var (
	namePattern   = units.Pattern("^(?:[\\pL_][\\pL\\d_]*(?:\\.[\\pL\\d_]+)*|`[^`]+`)")
	numberPattern = units.Pattern(`^(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?`)
	// unitPatterns are what may follow a number as its unit, the longest first.
	unitPatterns = []func() *regexp.Regexp{
		units.Pattern(`^ ?\pL*/\pL+`),
		units.Pattern(`^(?:\pL+\d+(?:\.\d+)?)+\pL+`),
		units.Pattern(`^ ?\pL+`),
		units.Pattern(`^%`),
	}
)

// operators are the other characters that a formula may have.
const operators = "+-*/^()[],?:<>=!&|.#"

// typeset holds the signs that come along when a formula is copied from a page.
var typeset = map[rune]rune{'−': '-', '–': '-', '×': '*', '·': '*', '÷': '/'}

// scan finds the words. It returns the text with each replaced by a plain name of the
// same length, so that the parser's places are still the user's.
func (f *Formula) scan() (string, error) {
	var masked strings.Builder
	for at := 0; at < len(f.text); {
		rest := string(f.text[at:min(len(f.text), at+200)])
		if strings.HasPrefix(rest, "..") {
			masked.WriteString("..")
			at += 2
			continue
		}
		w, length, err := f.wordAt(at, rest)
		if err != nil {
			return "", err
		}
		if length > 0 {
			if f.words[at] = w; w.kind != units.Plain {
				f.quantities = append(f.quantities, w)
			}
			masked.WriteString(mask(w, rest, length))
			at += length
			continue
		}
		r := f.text[at]
		switch plain, isTypeset := typeset[r]; {
		case isTypeset:
			r = plain
		case unicode.IsSpace(r):
			r = ' '
		case !strings.ContainsRune(operators, r) || strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"):
			return "", f.errorAt(at, "this cannot stand in a formula, which has + - * / ^, brackets, and a < b ? c : d")
		}
		masked.WriteRune(r)
		at++
	}
	return masked.String(), nil
}

// mask returns what the parser is to see of a word.
func mask(w word, rest string, length int) string {
	isCall := strings.HasPrefix(strings.TrimSpace(strings.TrimPrefix(rest, w.text)), "(")
	switch {
	case w.isNot: // the parser's own not would read "not a > b" as "(not a) > b"
		return "x&&"
	case length == len(w.text) && (w.text == "sum" && isCall || w.text == "and" || w.text == "or"):
		return w.text
	}
	return strings.Repeat("x", length)
}

// wordAt returns the word that rest starts with, and its length, which is 0 if there is none.
func (f *Formula) wordAt(at int, rest string) (w word, length int, err error) {
	if name := namePattern().FindString(rest); name != "" {
		return word{at: at, text: strings.Trim(name, "`"), isNot: name == "not"}, utf8.RuneCountInString(name), nil
	}
	number := numberPattern().FindString(rest)
	if number == "" {
		return w, 0, nil
	}
	text := number
	for _, pattern := range unitPatterns {
		withUnit := number + pattern().FindString(rest[len(number):])
		_, err := units.Parse(withUnit, units.Plain)
		if err == nil && withUnit != number && !continuesAName(rest[len(withUnit):]) {
			text = withUnit
			break
		}
	}
	q, err := units.Parse(text, units.Plain)
	if err != nil {
		return w, 0, f.errorAt(at, "%w", err)
	}
	if after := rest[len(text):]; namePattern().MatchString(after) || numberPattern().MatchString(after) {
		return w, 0, f.errorAt(at, "an operator is missing after %s; write * to multiply", text)
	}
	return word{at: at, text: text, isNumber: true, value: q.Float(), kind: q.Unit.Kind}, utf8.RuneCountInString(text), nil
}

// continuesAName reports whether what looked like a unit is the start of a name or a
// call, as in 1/min(a, b).
func continuesAName(after string) bool {
	r, _ := utf8.DecodeRuneInString(after)
	isPart := r == '.' && !strings.HasPrefix(after, "..")
	return r == '_' || isPart || unicode.IsDigit(r) || strings.HasPrefix(strings.TrimSpace(after), "(")
}
