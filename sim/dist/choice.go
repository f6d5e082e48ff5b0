package dist

import (
	"sort"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Choice picks an index with given weights, such as a job's class, from one
// uniform draw.
type Choice struct {
	stream *stream.Stream
	bounds []uint64 // a 63-bit draw at or past bounds[i] picks a later index than i
}

// NewChoice returns a Choice for weights that are not negative and not all 0.
func NewChoice(weights []float64, s *stream.Stream) *Choice {
	total, last := 0.0, 0
	for i, w := range weights {
		if total += w; w > 0 {
			last = i
		}
	}
	c, sum := &Choice{stream: s}, 0.0
	for _, w := range weights[:last] {
		sum += w
		c.bounds = append(c.bounds, uint64(sum/total*0x1p63))
	}
	return c
}

// Next returns the next index.
func (c *Choice) Next() int {
	if len(c.bounds) == 0 {
		return 0
	}
	u := c.stream.Uint64() >> 1
	if len(c.bounds) > 16 {
		return sort.Search(len(c.bounds), func(i int) bool { return u < c.bounds[i] })
	}
	index := len(c.bounds)
	for _, bound := range c.bounds {
		index -= int((u - bound) >> 63) // 1 where u < bound, without a branch
	}
	return index
}
