package notation

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// Expand returns the values that a sweep lists, at most limit of them. Commas
// separate its items, each a value or a range: 1..20, 1..1.8:0.2, 10ms..50ms:10ms. A value in
// square brackets keeps its commas: [1,4],[1,8].
func Expand(text string, limit int) ([]string, error) {
	var values []string
	for more := true; more; {
		var item string
		whole := text
		item, text, more = strings.Cut(text, ",")
		item = strings.TrimSpace(item)
		from, rest, isRange := strings.Cut(item, "..")
		switch {
		case strings.HasPrefix(item, "["):
			inner, after, closed := strings.Cut(whole, "]")
			values = append(values, strings.TrimSpace(inner)[1:])
			if after, text, more = strings.Cut(after, ","); !closed || strings.TrimSpace(after) != "" {
				return nil, errors.New("a value that starts with [ must end with ], as in [1,4],[1,8]")
			}
		case item == "":
			return nil, errors.New("a value is missing; write 1..20, 1..1.8:0.2 or a,b,c")
		case !isRange || !units.IsNumeric(from) || strings.ContainsAny(from, `\:`):
			values = append(values, item) // a file's name may hold dots too
		default:
			steps, err := expandRange(from, rest, limit-len(values))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", item, err)
			}
			values = append(values, steps...)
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
	// Counts over one period, as in 100/30min..200/30min:10/30min, stay counts.
	want := units.Plain
	if _, period, ok := strings.Cut(fromText, "/"); ok && strings.HasSuffix(toText, "/"+period) {
		if !stepped || strings.HasSuffix(stepText, "/"+period) {
			want = units.Rate
		}
	}
	from, err := units.Parse(fromText, want)
	if err != nil {
		return nil, err
	}
	if !stepped {
		stepText = "1" + from.Suffix
	}
	to, toErr := units.Parse(toText, want)
	step, stepErr := units.Parse(stepText, want)
	if err := errors.Join(toErr, stepErr); err != nil {
		return nil, err
	}
	if from.Amount.Sign() == 0 {
		from.Unit, from.Suffix = step.Unit, step.Suffix
	}
	if from.Unit.Kind != to.Unit.Kind || from.Unit.Kind != step.Unit.Kind || (from.Suffix == "%") != (step.Suffix == "%") {
		return nil, errors.New("give the start, the end and the step all with a unit, or all without")
	}
	// Count in the start's unit, so that the values read as the user wrote them.
	first := from.Amount
	stride := new(big.Rat).Quo(step.Exact(), from.Scale())
	span := new(big.Rat).Quo(to.Exact(), from.Scale())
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
		values[i] = x.RatString() + from.Suffix
		if digits, exact := x.FloatPrec(); exact && digits <= 40 {
			values[i] = x.FloatString(digits) + from.Suffix
		}
		x.Add(x, stride)
	}
	return values, nil
}
