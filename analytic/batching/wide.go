package batching

import "math"

// A wide is the number fraction × 2^(256·scale), at least 0. The weights of
// states overflow a float64 by 5,000 clients. Logarithms would hold them, but
// cost an Exp and a Log a sum and keep only nine digits at a million clients.
type wide struct {
	fraction float64 // 0, or in [1, 2^256)
	scale    int
}

const (
	scaleBits = 256
	scaleStep = 0x1p256
)

func (a wide) times(factor float64) wide {
	a.fraction *= factor
	for a.fraction >= scaleStep {
		a = wide{a.fraction / scaleStep, a.scale + 1}
	}
	for a.fraction < 1 && a.fraction > 0 {
		a = wide{a.fraction * scaleStep, a.scale - 1}
	}
	return a
}

func (a wide) plus(b wide) wide {
	if a.fraction == 0 || b.fraction != 0 && b.scale > a.scale {
		a, b = b, a
	}
	switch a.scale - b.scale {
	case 0:
		a.fraction += b.fraction
	case 1:
		a.fraction += b.fraction / scaleStep
	}
	return a.times(1)
}

func (a wide) over(b wide) float64 {
	return math.Ldexp(a.fraction/b.fraction, scaleBits*(a.scale-b.scale))
}
