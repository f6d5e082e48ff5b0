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

// longest is the most bytes of a quantity, which keeps exact arithmetic on it quick.
const longest = 200

var timePart = Pattern(`^(\d+(?:\.\d+)?)\s*([A-Za-zµμ]+)\s*`)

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

// factors returns what the suffix multiplies and divides by. The first is a whole number.
func (q Quantity) factors() (times, over float64) {
	switch {
	case q.Unit.Known():
		return q.Unit.Times, q.Unit.Over
	case q.Suffix == "%":
		return 1, 100
	}
	return 1, 1
}

// Scale returns exactly what the suffix multiplies by.
func (q Quantity) Scale() *big.Rat {
	times, over := q.factors()
	by, _ := new(big.Rat).SetString(strconv.FormatFloat(over, 'f', -1, 64))
	return by.Quo(new(big.Rat).SetFloat64(times), by)
}

// Exact returns the value: in seconds, or as a number a second, if it has a unit.
func (q Quantity) Exact() *big.Rat { return new(big.Rat).Mul(q.Amount, q.Scale()) }

// Float returns the float nearest to Exact.
func (q Quantity) Float() float64 {
	times, over := q.factors()
	top, _ := q.Amount.Num().Float64()
	bottom, _ := q.Amount.Denom().Float64()
	if top, bottom = top*times, bottom*over; over == math.Trunc(over) && max(math.Abs(top), bottom) < 1<<53 {
		return top / bottom // both are exact
	}
	x, _ := q.Exact().Float64()
	return x
}

// IsNumeric reports whether text starts with a number.
func IsNumeric(text string) bool {
	number, _ := cutDecimal(text)
	return number != ""
}

// cutDecimal takes a number such as -1.5e3 off the start of a text, with the spaces after it.
func cutDecimal(text string) (number, rest string) {
	const digits = "0123456789"
	unsigned := func(text string) string { return text[min(1, len(text)-len(strings.TrimLeft(text, "+-"))):] }
	rest = strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(unsigned(text), digits), "."), digits)
	if !strings.ContainsAny(text[:len(text)-len(rest)], digits) {
		return "", text
	}
	if strings.HasPrefix(rest, "e") || strings.HasPrefix(rest, "E") {
		exponent := unsigned(rest[1:])
		if length := len(exponent) - len(strings.TrimLeft(exponent, digits)); length > 0 {
			rest = exponent[min(length, 3):] // a longer one would take long to work out exactly
		}
	}
	return text[:len(text)-len(rest)], strings.TrimSpace(rest)
}

// Parse reads a decimal, a fraction or a percentage, with a unit or without.
//
// The kind that is wanted settles the one spelling with two meanings: 1/4min is a
// quarter of a minute as a time, and one in four minutes as a rate. It also words the
// errors. The result may still be of another kind.
func Parse(text string, want Kind) (Quantity, error) {
	text = strings.TrimSpace(text)
	numerator, suffix := cutDecimal(text)
	switch {
	case text == "":
		return Quantity{}, errors.New("a number is missing")
	case strings.Contains(text, ","):
		return Quantity{}, fmt.Errorf("%q %w", text, ErrComma)
	case numerator == "" || len(text) > longest:
		return Quantity{}, fmt.Errorf("%.200q is not a finite number; write one like 0.4, 1e-3 or 1/15", text)
	}
	q := Quantity{Amount: new(big.Rat)}
	q.Amount.SetString(numerator)
	after, hasSlash := strings.CutPrefix(suffix, "/")
	divisor, rest := cutDecimal(strings.TrimSpace(after))
	if _, isPeriod := timeWordOrM(rest); hasSlash && divisor != "" && (!isPeriod || want != Rate) {
		by, _ := new(big.Rat).SetString(divisor)
		if by.Sign() == 0 {
			return q, fmt.Errorf("%q divides by zero", text)
		}
		q.Amount, suffix = q.Amount.Quo(q.Amount, by), rest
	}
	q.Suffix = suffix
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
