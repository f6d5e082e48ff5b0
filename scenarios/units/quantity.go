package units

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

const decimal = `[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?`

// longest is the most bytes of a quantity, which keeps exact arithmetic on it quick.
const longest = 200

var (
	// A quantity is a decimal or a fraction, and then whatever follows as its unit.
	quantityPattern = Pattern(`^(` + decimal + `)(?:\s*/\s*(` + decimal + `))?\s*(.*)$`)
	timePart        = Pattern(`^(\d+(?:\.\d+)?)\s*(\pL+)\s*`)
)

// Pattern compiles an expression when it is first used, and not when every command starts.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// A Quantity is an exact number and its unit, as typed. Exactness keeps a range
// such as 1..1.8:0.2 from giving 1.6000000000000001.
type Quantity struct {
	Amount *big.Rat
	Suffix string // what follows Amount when it is written again: "", "%", "ms", "/30min"
	Unit   Unit
}

// Scale returns exactly what the suffix multiplies by.
func (q Quantity) Scale() *big.Rat {
	switch {
	case q.Unit.Known():
		times, _ := new(big.Rat).SetString(strconv.FormatFloat(q.Unit.Times, 'f', -1, 64))
		over, _ := new(big.Rat).SetString(strconv.FormatFloat(q.Unit.Over, 'f', -1, 64))
		return times.Quo(times, over)
	case q.Suffix == "%":
		return big.NewRat(1, 100)
	}
	return big.NewRat(1, 1)
}

// Exact returns the value: in seconds, or as a number a second, if it has a unit.
func (q Quantity) Exact() *big.Rat { return new(big.Rat).Mul(q.Amount, q.Scale()) }

// Float returns the float nearest to Exact.
func (q Quantity) Float() float64 {
	x, _ := q.Exact().Float64()
	return x
}

// IsNumeric reports whether text starts with a number.
func IsNumeric(text string) bool { return split(text) != nil }

// split returns the matches of quantityPattern. A command that has only plain decimals never compiles it.
func split(text string) []string {
	if digits := strings.Replace(text, ".", "", 1); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return []string{text, text, "", ""}
	}
	return quantityPattern().FindStringSubmatch(text)
}

// Parse reads a decimal, a fraction or a percentage, with a unit or without.
//
// The kind that is wanted settles the one spelling with two meanings: 1/4min is a
// quarter of a minute as a time, and one in four minutes as a rate. It also words the
// errors. The result may still be of another kind.
func Parse(text string, want Kind) (Quantity, error) {
	text = strings.TrimSpace(text)
	parts := split(text)
	switch {
	case text == "":
		return Quantity{}, errors.New("a number is missing")
	case strings.Contains(text, ","):
		return Quantity{}, fmt.Errorf("%q %w", text, ErrComma)
	case parts == nil || len(text) > longest:
		return Quantity{}, fmt.Errorf("%.200q is not a finite number; write one like 0.4, 1e-3 or 1/15", text)
	}
	numerator, divisor, suffix := parts[1], parts[2], parts[3]
	if _, isTime := timeWordOrM(suffix); isTime && divisor != "" && want == Rate {
		divisor, suffix = "", "/"+divisor+suffix
	}
	q := Quantity{Amount: new(big.Rat), Suffix: suffix}
	q.Amount.SetString(numerator)
	if by, ok := new(big.Rat).SetString(divisor); ok {
		if by.Sign() == 0 {
			return q, fmt.Errorf("%q divides by zero", text)
		}
		q.Amount.Quo(q.Amount, by)
	}
	if suffix != "" && suffix != "%" {
		var ok bool
		if q.Unit, ok = timeWordOrM(suffix); !ok {
			q.Unit, ok = ParseUnit(suffix)
		}
		if !ok {
			if q, ok = ParseParts(text); !ok {
				return q, unknownUnit(text, numerator, suffix, want)
			}
		}
	}
	// Beyond these, a second moment or a long run's clock would leave a float's range.
	if x := math.Abs(q.Float()); x > 1e100 || x < 1e-100 && q.Amount.Sign() != 0 {
		return q, fmt.Errorf("%q is outside the range from 1e-100 to 1e100", text)
	}
	return q, nil
}

// ParseParts reads a time in two or more parts, the longest unit first, such as 1h30m
// or "2 min 5 s". It is counted in the last part's unit.
func ParseParts(text string) (q Quantity, ok bool) {
	total, count := new(big.Rat), 0
	for ; text != ""; count++ {
		part := timePart().FindStringSubmatch(text)
		if part == nil || len(text) > longest {
			return Quantity{}, false
		}
		unit, ok := timeWordOrM(part[2])
		if !ok || count > 0 && unit.Apply(1) >= q.Unit.Apply(1) {
			return Quantity{}, false
		}
		q = Quantity{Amount: new(big.Rat), Suffix: part[2], Unit: unit}
		q.Amount.SetString(part[1])
		total.Add(total, q.Exact())
		text = text[len(part[0]):]
	}
	if count < 2 {
		return Quantity{}, false
	}
	q.Amount.Quo(total, q.Scale())
	return q, true
}

// unknownUnit says what could stand where an unknown suffix does.
func unknownUnit(text, number, suffix string, want Kind) error {
	zeros := map[string]int64{"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "B": 1e9}[suffix]
	if whole, ok := new(big.Rat).SetString(number); ok && zeros > 0 && want != Time && !strings.Contains(text, "/") {
		written := whole.Mul(whole, big.NewRat(zeros, 1)).RatString()
		if want == Rate {
			return fmt.Errorf("%q has no unit of time; did you mean %s, or %s/s?", text, written, written)
		}
		return fmt.Errorf("%q is not a plain number; did you mean %s?", text, written)
	}
	switch want {
	case Time:
		return fmt.Errorf("%q is not a number with a known unit; write a time like 0.4, 20ms or 1h30m, "+
			"in ns, us, ms, s, min, h, d or wk", text)
	case Rate:
		return fmt.Errorf("%q is not a number with a known unit; write a rate like 0.9, 500/s, 1k/min or 130/30min", text)
	}
	return fmt.Errorf("%q is not a plain number; write one like 12, 0.4, 1e-3 or 1/15", text)
}

// ErrComma marks a text with a comma, where one number is needed.
var ErrComma = errors.New("has a comma, but one value is needed; write decimals with a point, and no thousands marks")
