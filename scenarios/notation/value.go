package notation

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A Value is a parameter as it was understood, for reports: numbers (in seconds,
// if units were given), texts, or a switch. In JSON one entry is a scalar, and
// several are an array.
type Value struct {
	Numbers []float64
	Texts   []string
	On      bool
	// Dists are the distributions that Texts spell, if they spell any.
	Dists []dist.Dist
}

// Numbers returns a Value of numbers.
func Numbers(numbers ...float64) Value { return Value{Numbers: numbers} }

// Texts returns a Value of texts.
func Texts(texts ...string) Value { return Value{Texts: texts} }

// Dists returns a Value of distributions.
func Dists(dists ...dist.Dist) Value {
	v := Value{Dists: dists}
	for _, d := range dists {
		v.Texts = append(v.Texts, d.String())
	}
	return v
}

// Number returns the value if it is one number.
func (v Value) Number() (float64, bool) {
	if len(v.Numbers) != 1 {
		return 0, false
	}
	return v.Numbers[0], true
}

// String returns the value as the command line spells it.
func (v Value) String() string {
	parts := v.Texts
	for _, x := range v.Numbers {
		format := byte('g')
		if x == float64(int64(x)) && x < 1e15 {
			format = 'f'
		}
		parts = append(parts, strconv.FormatFloat(x, format, -1, 64))
	}
	if len(parts) == 0 {
		return strconv.FormatBool(v.On)
	}
	return strings.Join(parts, ",")
}

// Entry returns one class's part of the value.
func (v Value) Entry(class int) Value {
	if len(v.Numbers) > 0 {
		return Numbers(v.Numbers[class])
	}
	if len(v.Dists) > 0 {
		return Dists(v.Dists[class])
	}
	return Texts(v.Texts[class])
}

// MarshalJSON implements [json.Marshaler].
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case len(v.Numbers) == 1:
		return json.Marshal(v.Numbers[0])
	case len(v.Numbers) > 1:
		return json.Marshal(v.Numbers)
	case len(v.Texts) == 1:
		return json.Marshal(v.Texts[0])
	case len(v.Texts) > 1:
		return json.Marshal(v.Texts)
	}
	return json.Marshal(v.On)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value{}
	if json.Unmarshal(data, &v.On) == nil {
		return nil
	}
	if !strings.HasPrefix(string(data), "[") {
		data = []byte("[" + string(data) + "]")
	}
	if json.Unmarshal(data, &v.Numbers) == nil {
		return nil
	}
	v.Numbers = nil
	err := json.Unmarshal(data, &v.Texts)
	// JSON holds a distribution as it is spelled. One of measured data stays a text, as its file is not at hand.
	for _, text := range v.Texts {
		d, bad := new(Reader).Arrivals(text)
		if bad != nil || d.String() != text {
			v.Dists = nil
			break
		}
		v.Dists = append(v.Dists, d)
	}
	return err
}
