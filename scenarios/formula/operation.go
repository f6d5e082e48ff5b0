package formula

import "math"

// An operation computes a number from two, or from the first alone.
type operation struct {
	operands int    // how many a function takes; 0 for any number
	takes    string // the same in words
	do       func(a, b float64) float64
	// undefined, if not nil, reports operands for which there is no result, and why says so.
	undefined func(a, b float64) bool
	why       string
	// steps, if not nil, is the work that the first operand makes.
	steps func(a float64) float64
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

var unary = map[string]*operation{
	"+": {do: func(x, _ float64) float64 { return x }},
	"-": {do: func(x, _ float64) float64 { return -x }},
}

const byZero = "division by zero"

var power = &operation{do: math.Pow, undefined: func(a, b float64) bool { return a == 0 && b < 0 }, why: byZero}

var binary = map[string]*operation{
	"+": {do: func(a, b float64) float64 { return a + b }},
	"-": {do: func(a, b float64) float64 { return a - b }},
	"*": {do: func(a, b float64) float64 { return a * b }},
	"/": {do: func(a, b float64) float64 { return a / b }, undefined: func(_, b float64) bool { return b == 0 }, why: byZero},
	"^": power, "**": power,
	"<":  {do: func(a, b float64) float64 { return truth(a < b) }},
	"<=": {do: func(a, b float64) float64 { return truth(a <= b) }},
	">":  {do: func(a, b float64) float64 { return truth(a > b) }},
	">=": {do: func(a, b float64) float64 { return truth(a >= b) }},
	"==": {do: func(a, b float64) float64 { return truth(a == b) }},
	"!=": {do: func(a, b float64) float64 { return truth(a != b) }},
}

// connectives are the operators that do not work entry by entry on both sides.
var connectives = map[string]builder{"..": wholeNumbers, "&&": both, "and": both, "||": either, "or": either}

var functions = map[string]*operation{
	"sqrt":     ofOne(math.Sqrt, func(x, _ float64) bool { return x < 0 }, "the root of a negative number"),
	"log":      ofOne(math.Log, func(x, _ float64) bool { return x <= 0 }, "the logarithm of 0 or less"),
	"exp":      ofOne(math.Exp, nil, ""),
	"floor":    ofOne(math.Floor, nil, ""),
	"ceil":     ofOne(math.Ceil, nil, ""),
	"min":      {takes: "numbers, or a list", do: math.Min},
	"max":      {takes: "numbers, or a list", do: math.Max},
	"erlang_b": erlang(erlangB),
	"erlang_c": erlang(erlangC),
}

func ofOne(do func(float64) float64, undefined func(x, _ float64) bool, why string) *operation {
	return &operation{operands: 1, takes: "one number", do: func(x, _ float64) float64 { return do(x) }, undefined: undefined, why: why}
}

func erlang(formula func(servers, offered float64) float64) *operation {
	return &operation{
		operands: 2, takes: "the servers and the offered load, as in erlang_c(servers, servers*load)", do: formula,
		undefined: func(servers, offered float64) bool {
			return servers < 0 || servers != math.Trunc(servers) || offered < 0
		},
		why:   "Erlang's formulas need a whole number of servers, and an offered load that is not negative",
		steps: func(servers float64) float64 { return servers / 20 },
	}
}

// erlangB is the share of arrivals that find all servers busy when there is no queue.
// It is written apart from the solvers, which a formula may be there to check.
func erlangB(servers, offered float64) float64 {
	blocked := 1.0
	for n := 1.0; n <= servers; n++ {
		blocked = offered * blocked / (n + offered*blocked)
	}
	return blocked
}

// erlangC is the share of arrivals that wait. Under overload all do.
func erlangC(servers, offered float64) float64 {
	if offered >= servers {
		return 1
	}
	blocked := erlangB(servers, offered)
	return servers * blocked / (servers - offered*(1-blocked))
}
