package notation

import (
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// ParseNumber reads a decimal, a fraction or a percentage.
func ParseNumber(text string) (float64, error) {
	q, err := units.Parse(text, units.Plain)
	if err != nil {
		return 0, err
	}
	if q.Unit.Known() {
		return 0, fmt.Errorf("%q has a unit, but a plain number is needed", text)
	}
	return q.Float(), nil
}

// ParseInt reads a whole number, which may be written like 1e6.
func ParseInt(text string) (int, error) {
	q, err := units.Parse(text, units.Plain)
	switch {
	case err != nil:
		return 0, err
	case q.Suffix != "" || !q.Amount.IsInt():
		return 0, fmt.Errorf("%q is not a whole number", text)
	case q.Amount.Num().BitLen() > 62:
		return 0, fmt.Errorf("%q is too large", text)
	}
	return int(q.Amount.Num().Int64()), nil
}

// List reads entries that commas separate.
func List[T any](text string, parse func(string) (T, error)) (list []T, err error) {
	for entry := range strings.SplitSeq(text, ",") {
		x, err := parse(entry)
		if err != nil {
			return nil, err
		}
		list = append(list, x)
	}
	return list, nil
}
