package stream

import "math"

// The normal density has a ziggurat like the exponential's, mirrored about 0.
const normalTailStart = 3.6541528853610088

var normalArea = normalTailStart*bell(normalTailStart) + math.Sqrt(math.Pi/2)*math.Erfc(normalTailStart/math.Sqrt2)

var normalZiggurat, normalHeights = buildZiggurat(normalTailStart, normalArea, bell, func(y float64) float64 {
	return math.Sqrt(-2 * math.Log(y))
})

// bell is the normal density, but for its constant factor.
func bell(x float64) float64 { return math.Exp(-x * x / 2) }

// signed returns the 54 bits of a draw that its layer leaves free, as a number from -2^53 to 2^53.
func signed(u uint64) int64 { return int64(u) >> 10 }

// Normal returns a standard normal number.
func (s *Stream) Normal() float64 {
	u := s.pcg.Uint64()
	if x, ok := QuickNormal(u); ok {
		return x
	}
	return s.FinishNormal(u)
}

// QuickNormal is to Normal as [QuickExponential] is to Exponential.
func QuickNormal(u uint64) (x float64, ok bool) {
	l, j := &normalZiggurat[u%layers], signed(u)
	return float64(j) * l.step, uint64(j+l.inner) < uint64(2*l.inner) // it lies under the layer above, on either side
}

// FillNormal fills dst as repeated calls of Normal would.
func (s *Stream) FillNormal(dst []float64) {
	for i := range dst {
		u := s.pcg.Uint64()
		x, ok := QuickNormal(u)
		if !ok {
			x = s.FinishNormal(u)
		}
		dst[i] = x
	}
}

// FinishNormal finishes a draw that fell in a tail or at a layer's edge.
func (s *Stream) FinishNormal(u uint64) float64 {
	i := u % layers
	x := float64(signed(u)) * normalZiggurat[i].step
	if i == 0 {
		return math.Copysign(s.normalTail(), x)
	}
	if normalHeights[i]+s.Float64()*(normalHeights[i+1]-normalHeights[i]) < bell(x) {
		return x
	}
	return s.Normal()
}

// normalTail draws from beyond normalTailStart, by Marsaglia's method.
func (s *Stream) normalTail() float64 {
	for {
		excess := s.Exponential() / normalTailStart
		if 2*s.Exponential() > excess*excess {
			return normalTailStart + excess
		}
	}
}
