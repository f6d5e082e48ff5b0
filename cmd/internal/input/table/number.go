package table

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A Mark is a decimal mark. The zero Mark stands for "not known".
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Set reads "point", "comma", "." or ",". With String and Type, it makes a Mark a flag's value.
func (m *Mark) Set(text string) error {
	if *m = map[string]Mark{"point": Point, ".": Point, "comma": Comma, ",": Comma}[strings.ToLower(text)]; *m == 0 {
		return errors.New("write point or comma")
	}
	return nil
}

func (m Mark) String() string { return map[Mark]string{Point: "point", Comma: "comma"}[m] }

// Type names the flag's value in the help.
func (Mark) Type() string { return "MARK" }

// A reading is what a cell is worth under each decimal mark, or NaN where it is
// no number under that mark. "1,234" has two readings, and "12,5" one. A date such
// as 01/03/2024 is alike: point holds it with its day first, and comma with its month first.
type reading struct {
	point, comma float64
	unit         unit
	clock        clockForm
	slashed      string  // such a date, without its time of day; "" for any other cell
	length       float64 // of a range of times, whose start is the value
	multiple     bool    // it ends in K or the like, as a chart shortens a rate
}

func (r reading) isNumber() bool { return !math.IsNaN(r.point) || !math.IsNaN(r.comma) }

func (r reading) isTimeOfDay() bool { return r.clock == twoParts || r.clock == threeParts }

// whole returns the reading under which a mark groups thousands.
func (r reading) whole() float64 {
	return math.Copysign(max(math.Abs(r.point), math.Abs(r.comma)), r.point)
}

func (r reading) under(m Mark) float64 {
	if m == Comma {
		return r.comma
	}
	return r.point
}

// proves returns the mark under which alone the cell is a number, if any.
func (r reading) proves() Mark {
	switch {
	case math.IsNaN(r.comma):
		return Point
	case math.IsNaN(r.point):
		return Comma
	}
	return 0
}

func (r reading) ambiguous() bool { return r.proves() == 0 && r.point != r.comma }

// longestNumber is well above the 309 digits of the largest float64.
const longestNumber = 400

// read returns a cell's reading, and whether it has one.
func read(cell string) (reading, bool) {
	switch x, mark, rest, ok := readPlain(cell); {
	case ok && rest == "" && mark == 0:
		return reading{point: x, comma: x}, true
	case ok && rest == "" && mark == Point && strings.IndexByte(cell, '.') != len(cell)-len(".234"): // it cannot group thousands
		return reading{point: x, comma: math.NaN()}, true
	case len(cell) > longestNumber || !strings.ContainsFunc(cell, unicode.IsDigit):
		return reading{}, false
	case utf8.RuneCountInString(cell) < len(cell):
		cell = oddSigns.Replace(width.Fold.String(cell))
	}
	digits := numeral().FindString(cell)
	r := reading{point: parseUnder(digits, ".", ","), comma: parseUnder(digits, ",", ".")}
	ok := len(digits) == len(cell)
	if power := multiples[strings.TrimSpace(cell[len(digits):])]; power > 0 {
		r.point, r.comma, r.multiple, ok = r.point*power, r.comma*power, true, true
	} else if rest := cell[len(digits):]; digits != "" && strings.ContainsFunc(rest, unicode.IsLetter) {
		r.unit, ok = parseUnit(rest)
	}
	if ok && r.isNumber() {
		return r, true
	}
	for _, other := range []func(string) (reading, bool){readClock, readDate, readRange, readAttempts} {
		if r, ok := other(cell); ok {
			return r, true
		}
	}
	if q, ok := units.ParseParts(strings.TrimSpace(cell)); ok {
		x := q.Float()
		return reading{point: x, comma: x, unit: inSeconds}, true
	}
	return reading{}, false
}

// multiples are the suffixes with which Grafana shortens a number.
var multiples = map[string]float64{"k": 1e3, "K": 1e3, "Mil": 1e6, "Bil": 1e9}

var attempts = units.Pattern(`^(\d+\.\d{3}|-)((, | : )(\d+\.\d{3}|-))+$`)

// readAttempts adds up a list such as "0.012, 0.020", which nginx writes for a request
// that it has passed to several upstream servers in turn.
func readAttempts(cell string) (reading, bool) {
	if !strings.Contains(cell, " ") || !attempts().MatchString(cell) {
		return reading{}, false
	}
	milliseconds := 0.0
	for part := range strings.FieldsSeq(strings.NewReplacer(",", "", ".", "").Replace(cell)) {
		x, _ := strconv.ParseFloat(part, 64) // 0 for a dash or a colon
		milliseconds += x
	}
	return reading{point: milliseconds / 1000, comma: math.NaN()}, true
}

var (
	oddSigns = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	numeral  = units.Pattern(`^[-+]?[.,]?\d+([., ']\d+)*(\.$)?([eE][-+]?\d+)?`)
	grouped  = units.Pattern(`^[-+]?[1-9]\d{0,2}(_\d{3})+$`)
)

// parseUnder reads digits with one decimal mark. Thousands marks must stand
// between whole groups of three, which is what tells most numbers apart.
func parseUnder(digits, decimal, thousands string) float64 {
	integer, fraction, hasFraction := strings.Cut(digits, decimal)
	if marks := thousands + " '"; strings.ContainsAny(integer, marks) {
		mark := integer[strings.IndexAny(integer, marks):][:1]
		if !grouped().MatchString(strings.ReplaceAll(integer, mark, "_")) {
			return math.NaN()
		}
		integer = strings.ReplaceAll(integer, mark, "")
	}
	if hasFraction {
		integer += "." + fraction
	}
	x, err := strconv.ParseFloat(integer, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// readPlain is the fast path, for a sign and at most 15 digits around one mark, which it takes for
// the decimal one. Those digits and the power of ten are exact, so the quotient is rounded correctly.
// Longer numbers, and those with an exponent, go to strconv.
func readPlain(cell string) (x float64, mark Mark, rest string, ok bool) {
	var mantissa uint64
	digits, decimals := 0, 0
	rest, negative := strings.CutPrefix(cell, "-")
	for ; rest != ""; rest = rest[1:] {
		if b := rest[0]; isDigit(b) {
			mantissa = 10*mantissa + uint64(b-'0')
			digits, decimals = digits+1, decimals+count(mark != 0)
		} else if mark == 0 && (b == '.' || b == ',' && StartsWithDigit(rest[1:])) {
			mark = Mark(b)
		} else {
			break
		}
	}
	if digits > 15 || digits > 0 && rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		x, err := strconv.ParseFloat(cell, 64)
		return x, mark, "", err == nil
	}
	if x = float64(mantissa) / math.Pow10(decimals); negative {
		x = -x
	}
	return x, mark, rest, digits > 0
}
