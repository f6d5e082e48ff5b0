package dist

import "math"

// invert finds a quantile from the survival function. It bisects the bits of the
// float, so 63 steps reach full precision at any magnitude.
func invert(l law, p float64) float64 {
	low, high := uint64(0), math.Float64bits(1e30)
	for high-low > 1 {
		if mid := low + (high-low)/2; l.survival(math.Float64frombits(mid)) > 1-p {
			low = mid
		} else {
			high = mid
		}
	}
	return math.Float64frombits(high)
}
