package collect

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
)

// A Histogram counts non-negative values. It covers the range that it has seen, 2 KB an octave.
type Histogram struct {
	Count   int64     // all values; those that are neither in a bucket nor in Loose are 0
	First   int       // the bucket that Buckets[0] counts
	Buckets []int64   // values in each bucket
	Loose   []float64 // a few values that have not been put in buckets, which would cost far more
}

// MostLoose is how many values can wait to be counted.
const MostLoose = 256

// usualOctaves is how far below the greatest of its first values a tally has buckets.
const usualOctaves = 7

// makeRoom grows the range to hold those of xs that are within some octaves of the greatest, and as a rule many more like them.
func (h *Histogram) makeRoom(xs []float64, octaves int) {
	least, most := math.MaxInt, 0
	for _, x := range xs {
		if bucket := vector.Bucket(x); bucket >= vector.Tiny {
			least, most = min(least, bucket), max(most, bucket)
		}
	}
	switch least = max(least-6*vector.Octave, most-octaves*vector.Octave); {
	case most == 0 && h.Buckets == nil: // they are counted in no bucket, but the tally needs some
		h.Buckets = make([]int64, vector.LeastBuckets)
	case most > 0 && (least < h.First || most >= h.First+len(h.Buckets)):
		h.cover(least, most+4*vector.Octave)
	}
}

// addLoose adds values that are already counted.
func (h *Histogram) addLoose(xs []float64) {
	if h.Loose = append(h.Loose, xs...); len(h.Loose) > MostLoose {
		h.tighten()
	}
}

// tighten puts the loose values in their buckets.
func (h *Histogram) tighten() {
	if len(h.Loose) == 0 {
		return
	}
	h.makeRoom(h.Loose, math.MaxInt16)
	for _, x := range h.Loose {
		if bucket := vector.Bucket(x); bucket >= vector.Tiny {
			h.Buckets[bucket-h.First]++
		}
	}
	h.Loose = h.Loose[:0]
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
	h.addLoose(other.Loose)
	first, buckets := other.First, other.Buckets
	for len(buckets) > 0 && buckets[0] == 0 {
		first, buckets = first+1, buckets[1:]
	}
	for len(buckets) > 0 && buckets[len(buckets)-1] == 0 {
		buckets = buckets[:len(buckets)-1]
	}
	switch {
	case len(buckets) == 0:
	case h.First == 0:
		h.First, h.Buckets = first, slices.Clone(buckets)
	default:
		h.cover(first, first+len(buckets))
		into := h.Buckets[first-h.First:][:len(buckets)]
		for i, n := range buckets {
			into[i] += n
		}
	}
}

// Quantile returns the value that a share p of the values do not exceed,
// interpolated within its bucket, and that bucket's edges.
func (h *Histogram) Quantile(p float64) (value, low, high float64) {
	h.tighten()
	rank := min(max(p*float64(h.Count), 0.5), float64(h.Count))
	below := h.Count
	for i := len(h.Buckets) - 1; i >= 0; i-- {
		n := h.Buckets[i]
		if below -= n; n > 0 && float64(below) < rank {
			low, high = vector.LowerEdge(h.First+i), vector.LowerEdge(h.First+i+1)
			return low + (high-low)*(rank-float64(below))/float64(n), low, high
		}
	}
	return 0, 0, 0
}

// Above returns how many values exceed x, interpolated within x's bucket.
func (h *Histogram) Above(x float64) float64 {
	bucket := vector.Bucket(x)
	var above, within int64
	for i := len(h.Buckets) - 1; i >= 0 && h.First+i > bucket; i-- {
		above += h.Buckets[i]
	}
	if i := bucket - h.First; i >= 0 && i < len(h.Buckets) {
		within = h.Buckets[i]
	}
	for _, value := range h.Loose {
		if its := vector.Bucket(value); its >= vector.Tiny {
			above, within = above+vector.One(its > bucket), within+vector.One(its == bucket)
		}
	}
	if within == 0 {
		return float64(above)
	}
	low, high := vector.LowerEdge(bucket), vector.LowerEdge(bucket+1)
	return float64(above) + float64(within)*(high-x)/(high-low)
}
