package dist

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// TwoBranches returns the mix of two exponentials in which the first has the share p
// of the draws. The first is the shorter, unless only a longer one gives the SCV.
//
// The command line spells it hyperexp:MEAN:scv=X:p=P. Its Name is "h2", because
// "hyperexp" stands for the balanced means of [Hyperexponential].
func TwoBranches(mean, scv, p float64) Dist {
	d := shaped("h2", mean, "scv", scv, 1, 1e6, exponential{})
	excess := (scv - 1) / 2 // the variance of a branch's mean
	first, second := math.Sqrt(excess*(1-p)/p), math.Sqrt(excess*p/(1-p))
	switch {
	case d.err != nil:
		d.err = fmt.Errorf("hyperexp needs scv from 1 to 1e+06, not %g", scv)
	case !(p >= 1e-9 && p <= 1-1e-9):
		d.err = fmt.Errorf("hyperexp needs p above 0 and below 1, not %g", p)
	case scv == 1:
		return Hyperexponential(mean, 1)
	case first < 1:
		d.law = branches{p, 1 - first, 1 + second, scv}
	case second < 1:
		d.law = branches{p, 1 + first, 1 - second, scv}
	default:
		d.err = fmt.Errorf("hyperexp with p=%g needs scv below %.6g, not %g; move p nearer to 1",
			p, 1+2*max(p/(1-p), (1-p)/p), scv)
	}
	return d
}

// branches is a mix of two exponentials.
type branches struct {
	share         float64 // of the first
	first, second float64 // their means
	scv           float64 // as it was given
}

func (b branches) moment(k float64) float64 {
	return math.Gamma(k+1) * (b.share*math.Pow(b.first, k) + (1-b.share)*math.Pow(b.second, k))
}

func (b branches) survival(x float64) float64 {
	return b.share*math.Exp(-x/b.first) + (1-b.share)*math.Exp(-x/b.second)
}

func (b branches) quantile(p float64) float64 { return invert(b, p) }

func (b branches) draw(s *stream.Stream, mean float64) float64 {
	branch := b.second
	if s.Float64() < b.share {
		branch = b.first
	}
	return mean * branch * s.Exponential()
}

func (b branches) spell(mean float64, time func(float64) string) string {
	return "hyperexp:" + time(mean) + ":scv=" + given(b.scv) + ":p=" + given(b.share)
}
