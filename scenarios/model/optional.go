package model

import "github.com/sojourn-sim/sojourn/scenarios/notation"

// Optional declares a number for which 0 differs from none, and whose field is nil unless
// it is given. The declare function is [Flags.Int], [Flags.Time] or the like.
func Optional[T int | float64](field **T, declare func(*T, string, string) *Param, name, meaning string) *Param {
	value := new(T)
	p := declare(value, name, meaning).OrZero()
	read := p.read
	p.read = func(r *notation.Reader, text string) (notation.Value, error) {
		v, err := read(r, text)
		*field = new(*value)
		return v, err
	}
	p.field = field
	p.current = func() ([]float64, bool, error) {
		if *field == nil {
			return nil, true, nil
		}
		return []float64{float64(**field)}, false, nil
	}
	return p
}
