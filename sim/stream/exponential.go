package stream

import "math"

// The ziggurat covers the exponential density with 256 layers of equal area
// (Marsaglia and Tsang's method). About 98% of draws cost one generator call, one
// comparison and one product; a logarithm costs three times that.
const (
	layers    = 256
	tailStart = 7.69711747013104972
	layerArea = (tailStart + 1) * 4.5413435384149675e-4 // (r + 1)·exp(-r)
)

type layer struct {
	inner int64   // a 53-bit draw below this lies under the layer above
	step  float64 // the layer's width over 2^53
}

// ziggurat and heights are constant tables; heights[i] is the floor of layer i.
var ziggurat, heights = buildZiggurat()

func buildZiggurat() (z [layers]layer, floor [layers + 1]float64) {
	width, next := tailStart+1, tailStart
	for i := range z {
		z[i] = layer{int64(next / width * 0x1p53), width * 0x1p-53}
		floor[i+1] = math.Exp(-next)
		width, next = next, 0
		if i < layers-2 {
			next = -math.Log(floor[i+1] + layerArea/width)
		}
	}
	return z, floor
}

// Exponential returns an exponential number with mean 1.
func (s *Stream) Exponential() float64 {
	u := s.pcg.Uint64()
	l, j := &ziggurat[u%layers], int64(u>>11)
	if j < l.inner {
		return float64(j) * l.step
	}
	return s.exponentialEdge(u)
}

// FillExponential fills dst as repeated calls of Exponential, times mean, would.
func (s *Stream) FillExponential(dst []float64, mean float64) {
	for len(dst) > 0 {
		n, edge := s.fillInner(dst, mean)
		if n < len(dst) {
			dst[n] = s.exponentialEdge(edge) * mean
			n++
		}
		dst = dst[n:]
	}
}

// fillInner fills dst up to the first draw that needs more work, and returns that
// draw. Its loop makes no call, so the generator's state stays in registers.
func (s *Stream) fillInner(dst []float64, mean float64) (n int, edge uint64) {
	pcg := s.pcg
	for ; n < len(dst); n++ {
		edge = pcg.Uint64()
		l, j := &ziggurat[edge%layers], int64(edge>>11)
		if j >= l.inner {
			break
		}
		dst[n] = float64(j) * l.step * mean
	}
	s.pcg = pcg
	return n, edge
}

// exponentialEdge finishes a draw that fell in the tail or at a layer's edge.
func (s *Stream) exponentialEdge(u uint64) float64 {
	i := u % layers
	if i == 0 {
		return tailStart + s.Exponential()
	}
	x := float64(int64(u>>11)) * ziggurat[i].step
	// The curve is heights[i]·exp(d), which 1 + d and 1 + d + d² enclose for d below 1.
	y, d := heights[i]+s.Float64()*(heights[i+1]-heights[i]), ziggurat[i].step*0x1p53-x
	if y < heights[i]*(1+d) || y < heights[i]*(1+d+d*d) && y < math.Exp(-x) {
		return x
	}
	return s.Exponential()
}
