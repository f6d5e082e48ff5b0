package model

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
)

const decimal = `[+-]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][+-]?\d{1,3})?`

// A quantity is a decimal or a fraction, and then whatever follows as its unit.
var quantityPattern = regexp.MustCompile(`^(` + decimal + `)(?:\s*/\s*(` + decimal + `))?\s*(.*)$`)

// seconds holds each unit of time, as a fraction of a second.
var seconds = map[string]*big.Rat{
	"ns": big.NewRat(1, 1e9), "us": big.NewRat(1, 1e6), "µs": big.NewRat(1, 1e6), "μs": big.NewRat(1, 1e6),
	"ms": big.NewRat(1, 1e3), "s": big.NewRat(1, 1), "sec": big.NewRat(1, 1), "min": big.NewRat(60, 1),
	"h": big.NewRat(3600, 1), "hour": big.NewRat(3600, 1), "d": big.NewRat(86400, 1), "day": big.NewRat(86400, 1),
}

// A quantity is an exact number as it was typed. Exactness keeps 1..1.8:0.2 from
// giving 1.6000000000000001.
type quantity struct {
	amount *big.Rat
	suffix string   // as typed: "", "%", "ms", "/s"
	scale  *big.Rat // what the suffix multiplies by
	unit   Unit
}

func parseQuantity(text string) (quantity, error) {
	text = strings.TrimSpace(text)
	parts := quantityPattern.FindStringSubmatch(text)
	switch {
	case text == "":
		return quantity{}, errors.New("a number is missing")
	case strings.Contains(text, ","):
		return quantity{}, fmt.Errorf("%q has a comma, but one value is needed; write decimals with a point, and no thousands marks", text)
	case parts == nil:
		return quantity{}, fmt.Errorf("%q is not a finite number; write one like 0.4, 1e-3 or 1/15", text)
	}
	q := quantity{amount: new(big.Rat), suffix: parts[3], scale: big.NewRat(1, 1)}
	q.amount.SetString(parts[1])
	if divisor, ok := new(big.Rat).SetString(parts[2]); ok {
		if divisor.Sign() == 0 {
			return q, fmt.Errorf("%q divides by zero", text)
		}
		q.amount.Quo(q.amount, divisor)
	}
	per, isRate := strings.CutPrefix(q.suffix, "/")
	switch length := seconds[strings.TrimSpace(per)]; {
	case q.suffix == "":
	case q.suffix == "%":
		q.scale.SetFrac64(1, 100)
	case length == nil:
		return q, fmt.Errorf("%q is not a number with a known unit; the units are ns, us, ms, s, min, h and d, and for a rate /s, /min and so on", text)
	case isRate:
		q.unit, q.scale = Rate, q.scale.Inv(length)
	default:
		q.unit, q.scale = Time, length
	}
	// Beyond these, a second moment or a long run's clock would leave a float's range.
	if x := math.Abs(q.float()); x > 1e100 || x < 1e-100 && q.amount.Sign() != 0 {
		return q, fmt.Errorf("%q is outside the range from 1e-100 to 1e100", text)
	}
	return q, nil
}

func (q quantity) exact() *big.Rat { return new(big.Rat).Mul(q.amount, q.scale) }

func (q quantity) float() float64 {
	x, _ := q.exact().Float64()
	return x
}

// ParseNumber reads a decimal, a fraction or a percentage.
func ParseNumber(text string) (float64, error) {
	q, err := parseQuantity(text)
	if err != nil {
		return 0, err
	}
	if q.unit != Plain {
		return 0, fmt.Errorf("%q has a unit, but a plain number is needed", text)
	}
	return q.float(), nil
}

// ParseInt reads a whole number, which may be written like 1e6.
func ParseInt(text string) (int, error) {
	q, err := parseQuantity(text)
	switch {
	case err != nil:
		return 0, err
	case q.suffix != "" || !q.amount.IsInt():
		return 0, fmt.Errorf("%q is not a whole number", text)
	case q.amount.Num().BitLen() > 62:
		return 0, fmt.Errorf("%q is too large", text)
	}
	return int(q.amount.Num().Int64()), nil
}
