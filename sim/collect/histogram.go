package collect

import "math"

// A bucket is named by a float's exponent and the top 8 bits of its mantissa: 256
// buckets an octave, each at most 0.4% wide, and no logarithm to take.
const (
	bucketShift = 52 - 8
	octave      = 1 << 8
	// tiny is the bucket of 2^-400. Anything below it counts as 0, which keeps a
	// gamma variate near underflow from stretching the range.
	tiny = (1023 - 400) * octave
)

// A Histogram counts non-negative values. It covers the range that it has seen,
// 2 KB an octave.
type Histogram struct {
	Count   int64   // all values; those in no bucket are 0
	First   int     // the bucket that Buckets[0] counts
	Buckets []int64 // values in each bucket
}

func bucketOf(x float64) int { return int(int64(math.Float64bits(x)) >> bucketShift) }

func lowerEdge(bucket int) float64 { return math.Float64frombits(uint64(bucket) << bucketShift) }

// locate returns the index of x's bucket, and 1; or 0 and 0 for a value of 0.
// Whether a job waited is a coin toss, so this takes no branch.
func locate(x float64, first int) (index int, n int64) {
	bucket := bucketOf(x)
	n = one(bucket >= tiny)
	return (bucket - first) & int(-n), n
}

// makeRoom grows the range so that locate gives x an index inside it.
func (h *Histogram) makeRoom(x float64) {
	bucket := bucketOf(x)
	switch {
	case bucket < tiny: // it adds 0 to any bucket
		h.Buckets = make([]int64, 1)
	case h.First == 0:
		h.First, h.Buckets = bucket-4*octave, make([]int64, 5*octave)
	case bucket < h.First:
		h.cover(bucket-2*octave, bucket)
	default:
		h.cover(bucket, bucket+octave)
	}
}

// cover grows the range to hold the buckets from, up to but not including to.
func (h *Histogram) cover(from, to int) {
	if h.First == 0 { // no value above 0 so far
		h.First, h.Buckets = from, nil
	}
	from, to = min(from, h.First), max(to, h.First+len(h.Buckets))
	if to-from > len(h.Buckets) {
		grown := make([]int64, to-from)
		copy(grown[h.First-from:], h.Buckets)
		h.First, h.Buckets = from, grown
	}
}

// Merge adds other's values to h.
func (h *Histogram) Merge(other *Histogram) {
	h.Count += other.Count
	first, buckets := other.First, other.Buckets
	for len(buckets) > 0 && buckets[0] == 0 {
		first, buckets = first+1, buckets[1:]
	}
	if len(buckets) > 0 {
		h.cover(first, first+len(buckets))
		for i, n := range buckets {
			h.Buckets[first-h.First+i] += n
		}
	}
}

// Quantile returns the value that a share p of the values do not exceed,
// interpolated within its bucket, and that bucket's edges.
func (h *Histogram) Quantile(p float64) (value, low, high float64) {
	rank := min(max(p*float64(h.Count), 0.5), float64(h.Count))
	below := h.Count
	for i := len(h.Buckets) - 1; i >= 0; i-- {
		n := h.Buckets[i]
		if below -= n; n > 0 && float64(below) < rank {
			low, high = lowerEdge(h.First+i), lowerEdge(h.First+i+1)
			return low + (high-low)*(rank-float64(below))/float64(n), low, high
		}
	}
	return 0, 0, 0
}

// Above returns how many values exceed x, interpolated within x's bucket.
func (h *Histogram) Above(x float64) float64 {
	bucket := bucketOf(x)
	var above int64
	for i := len(h.Buckets) - 1; i >= 0 && h.First+i > bucket; i-- {
		above += h.Buckets[i]
	}
	part := 0.0
	if i := bucket - h.First; i >= 0 && i < len(h.Buckets) {
		low, high := lowerEdge(bucket), lowerEdge(bucket+1)
		part = float64(h.Buckets[i]) * (high - x) / (high - low)
	}
	return float64(above) + part
}
