package model

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Expand returns the values that a sweep lists, at most limit of them. Commas
// separate its items, each a value or a range: 1..20, 1..1.8:0.2, 10ms..50ms:10ms.
func Expand(text string, limit int) ([]string, error) {
	var values []string
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		from, rest, isRange := strings.Cut(item, "..")
		switch {
		case item == "":
			return nil, errors.New("a value is missing; write 1..20, 1..1.8:0.2 or a,b,c")
		case !isRange || !quantityPattern.MatchString(from) || strings.ContainsAny(from, `\:`):
			values = append(values, item) // a file's name may hold dots too
		default:
			more, err := expandRange(from, rest, limit-len(values))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", item, err)
			}
			values = append(values, more...)
		}
		if len(values) > limit {
			return nil, fmt.Errorf("%w: more than %d values", analytic.ErrTooLarge, limit)
		}
	}
	return values, nil
}

func expandRange(fromText, rest string, limit int) ([]string, error) {
	toText, stepText, stepped := strings.Cut(rest, ":")
	if strings.HasPrefix(toText, ".") {
		return nil, errors.New("a range has two dots, and a decimal in it a leading 0")
	}
	from, err := parseQuantity(fromText)
	if err != nil {
		return nil, err
	}
	if !stepped {
		stepText = "1" + from.suffix
	}
	to, toErr := parseQuantity(toText)
	step, stepErr := parseQuantity(stepText)
	if err := errors.Join(toErr, stepErr); err != nil {
		return nil, err
	}
	if from.amount.Sign() == 0 {
		from.unit, from.suffix, from.scale = step.unit, step.suffix, step.scale
	}
	if from.unit != to.unit || from.unit != step.unit || (from.suffix == "%") != (step.suffix == "%") {
		return nil, errors.New("give the start, the end and the step all with a unit, or all without")
	}
	// Count in the start's unit, so that the values read as the user wrote them.
	first := from.amount
	stride := new(big.Rat).Quo(step.exact(), from.scale)
	span := new(big.Rat).Quo(to.exact(), from.scale)
	span.Sub(span, first)
	switch {
	case stride.Sign() <= 0:
		return nil, errors.New("the step must be above 0")
	case span.Sign() < 0:
		return nil, errors.New("the end is below the start")
	case !stepped && !span.IsInt():
		return nil, errors.New("steps of 1 do not reach the end; give a step, as in 0.1..0.9:0.1")
	}
	span.Quo(span, stride)
	steps := new(big.Int).Quo(span.Num(), span.Denom())
	if !steps.IsInt64() || steps.Int64() >= int64(limit) {
		return nil, fmt.Errorf("%w: more than %d values", analytic.ErrTooLarge, limit)
	}
	values := make([]string, steps.Int64()+1)
	for i, x := 0, new(big.Rat).Set(first); i < len(values); i++ {
		values[i] = x.RatString() + from.suffix
		if digits, exact := x.FloatPrec(); exact && digits <= 40 {
			values[i] = x.FloatString(digits) + from.suffix
		}
		x.Add(x, stride)
	}
	return values, nil
}
