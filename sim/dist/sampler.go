package dist

import (
	"github.com/sojourn-sim/sojourn/sim/stream"
)

const blockSize = 128

// A Sampler draws from one distribution on one stream. It draws in blocks, which
// takes the indirect call out of each draw; the stream must have no other user.
type Sampler struct {
	next   uint
	dist   Dist
	stream *stream.Stream
	block  [blockSize]float64
}

// NewSampler returns a sampler of d, whose Err must be nil.
func NewSampler(d Dist, s *stream.Stream) *Sampler {
	return &Sampler{next: blockSize, dist: d, stream: s}
}

// Next returns the next value.
func (s *Sampler) Next() float64 {
	if s.next == blockSize {
		s.refill()
	}
	s.next++
	return s.block[s.next-1]
}

// Fill sets dst to the next values, as repeated calls of Next would.
func (s *Sampler) Fill(dst []float64) {
	n := copy(dst, s.block[s.next:])
	s.next += uint(n)
	s.dist.Fill(s.stream, dst[n:])
}

//go:noinline
func (s *Sampler) refill() {
	s.dist.Fill(s.stream, s.block[:])
	s.next = 0
}
