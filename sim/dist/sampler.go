package dist

import "github.com/sojourn-sim/sojourn/sim/stream"

const blockSize = 128

// A Sampler draws from one distribution on one stream. It draws in blocks, which
// takes the indirect call out of each draw; the stream must have no other user.
type Sampler struct {
	next   uint
	length uint // of the latest block
	dist   Dist
	stream *stream.Stream
	phase  phase // of correlated draws
	block  [blockSize]float64
}

// NewSampler returns a sampler of d, whose Err must be nil.
func NewSampler(d Dist, s *stream.Stream) *Sampler {
	return &Sampler{next: blockSize, dist: d, stream: s}
}

// Dist returns what the sampler draws from.
func (s *Sampler) Dist() Dist { return s.dist }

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
	s.draw(dst[n:])
}

//go:noinline
func (s *Sampler) refill() {
	s.length = min(2*s.length+8, blockSize) // a short replication needs few
	s.next = blockSize - s.length
	s.draw(s.block[s.next:])
}

func (s *Sampler) draw(dst []float64) {
	switch l := s.dist.law.(type) {
	case correlatedLaw:
		l.fillFrom(&s.phase, s.stream, dst, s.dist.mean)
	case blockLaw:
		l.fill(s.stream, dst, s.dist.mean)
	default:
		for i := range dst {
			dst[i] = l.draw(s.stream, s.dist.mean)
		}
	}
}
