package timeline

import (
	"encoding/binary"
	"math"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/vector"
)

// A packed histogram takes a few bytes for each bucket that is not empty, where a
// timeline would hold thousands of mostly empty ones. Archives store it.
type packed struct {
	// Chunks each have the count of values, and then for each bucket in use its distance
	// from the one before and its count. A distance of 0 ends a chunk.
	Chunks []byte
	Tidy   int // the length when the chunks were last joined into one
}

func (p *packed) add(h *collect.Histogram) {
	for _, x := range h.Loose {
		p.addOne(x)
	}
	p.Chunks = binary.AppendUvarint(p.Chunks, uint64(h.Count)-uint64(len(h.Loose)))
	last := 0
	for i, n := range h.Buckets {
		if n > 0 {
			p.Chunks = binary.AppendUvarint(p.Chunks, uint64(h.First+i-last))
			p.Chunks = binary.AppendUvarint(p.Chunks, uint64(n))
			last = h.First + i
		}
	}
	p.Chunks = append(p.Chunks, 0)
}

// addOne adds a chunk of one value, which is quicker than a histogram of a few.
func (p *packed) addOne(x float64) {
	p.Chunks = append(p.Chunks, 1)
	if bucket := vector.Bucket(x); bucket >= vector.Tiny {
		p.Chunks = append(binary.AppendUvarint(p.Chunks, uint64(bucket)), 1)
	}
	p.Chunks = append(p.Chunks, 0)
}

func (p *packed) merge(other packed) {
	p.Chunks = append(p.Chunks, other.Chunks...)
	p.tidy()
}

// leastTidied is the length above which the chunks are joined into one.
const leastTidied = 2048

func (p *packed) tidy() {
	if len(p.Chunks) > max(leastTidied, 2*p.Tidy) {
		whole := p.unpack()
		p.Chunks = nil
		p.add(whole)
		p.Tidy = len(p.Chunks)
	}
}

// unpack leaves a few values loose, each at the edge of its bucket.
func (p *packed) unpack() *collect.Histogram {
	first, last := math.MaxInt, -1
	h := &collect.Histogram{Count: p.each(func(bucket int, _ int64) { first, last = min(first, bucket), max(last, bucket) })}
	if h.Count <= collect.MostLoose && len(p.Chunks) <= leastTidied {
		h.Loose = make([]float64, 0, h.Count)
		p.each(func(bucket int, n int64) {
			for range n {
				h.Loose = append(h.Loose, vector.LowerEdge(bucket))
			}
		})
	} else if last >= 0 {
		h.First, h.Buckets = first, make([]int64, last+1-first)
		p.each(func(bucket int, n int64) { h.Buckets[bucket-first] += n })
	}
	return h
}

// each visits every chunk's buckets, and returns the count of all values.
func (p *packed) each(visit func(bucket int, n int64)) (count int64) {
	rest := p.Chunks
	next := func() int64 {
		x, size := binary.Uvarint(rest)
		rest = rest[max(0, size):]
		return int64(x)
	}
	for len(rest) > 0 {
		count += next()
		bucket := int64(0)
		for distance := next(); distance > 0; distance = next() {
			bucket += distance
			visit(int(bucket), next())
		}
	}
	return count
}
