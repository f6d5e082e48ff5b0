package formula

import "math"

// An operation computes a number from two, or from the first alone.
type operation struct {
	operands int    // how many a function takes; 0 for any number
	takes    string // the same in words
	do       func(a, b float64) float64
	// undefined, if not nil, reports whether why is the cause of a result that is not finite.
	undefined func(a, b float64) bool
	why       string
	// steps, if not nil, is the work that the first operand makes.
	steps func(a float64) float64
}

func ofOne(do func(float64) float64) *operation {
	return &operation{operands: 1, takes: "one number", do: func(a, _ float64) float64 { return do(a) }}
}

func ofTwo(do func(a, b float64) float64) *operation { return &operation{operands: 2, do: do} }

func (op *operation) unless(undefined func(a, b float64) bool, why string) *operation {
	op.undefined, op.why = undefined, why
	return op
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

var unary = map[string]*operation{
	"+": ofOne(func(x float64) float64 { return x }),
	"-": ofOne(func(x float64) float64 { return -x }),
}

var power = ofTwo(math.Pow).unless(func(a, b float64) bool { return a == 0 && b < 0 }, "division by zero")

var binary = map[string]*operation{
	"+": ofTwo(func(a, b float64) float64 { return a + b }),
	"-": ofTwo(func(a, b float64) float64 { return a - b }),
	"*": ofTwo(func(a, b float64) float64 { return a * b }),
	"/": ofTwo(func(a, b float64) float64 { return a / b }).unless(func(_, b float64) bool { return b == 0 }, "division by zero"),
	"^": power, "**": power,
	"<":  ofTwo(func(a, b float64) float64 { return truth(a < b) }),
	"<=": ofTwo(func(a, b float64) float64 { return truth(a <= b) }),
	">":  ofTwo(func(a, b float64) float64 { return truth(a > b) }),
	">=": ofTwo(func(a, b float64) float64 { return truth(a >= b) }),
	"==": ofTwo(func(a, b float64) float64 { return truth(a == b) }),
	"!=": ofTwo(func(a, b float64) float64 { return truth(a != b) }),
}

// connectives are the operators that do not work entry by entry on both sides.
var connectives = map[string]builder{"..": wholeNumbers, "&&": both, "and": both, "||": either, "or": either}

var functions = map[string]*operation{
	"sqrt":     ofOne(math.Sqrt).unless(func(x, _ float64) bool { return x < 0 }, "the root of a negative number"),
	"log":      ofOne(math.Log).unless(func(x, _ float64) bool { return x <= 0 }, "the logarithm of 0 or less"),
	"exp":      ofOne(math.Exp),
	"floor":    ofOne(math.Floor),
	"ceil":     ofOne(math.Ceil),
	"min":      {takes: "numbers, or a list", do: math.Min},
	"max":      {takes: "numbers, or a list", do: math.Max},
	"erlang_b": erlang(erlangB),
	"erlang_c": erlang(erlangC),
}

func erlang(formula func(servers, offered float64) float64) *operation {
	undefined := func(servers, offered float64) bool {
		return servers < 0 || servers != math.Trunc(servers) || offered < 0
	}
	op := ofTwo(func(servers, offered float64) float64 {
		if undefined(servers, offered) {
			return math.NaN()
		}
		return formula(servers, offered)
	})
	op.takes = "the servers and the offered load, as in erlang_c(servers, servers*load)"
	op.steps = func(servers float64) float64 { return servers / 20 }
	return op.unless(undefined, "Erlang's formulas need a whole number of servers, and an offered load that is not negative")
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
