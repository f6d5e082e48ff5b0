package dist

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Normal returns the normal distribution, drawn again wherever it falls below 0. That
// raises its Mean above the centre given, noticeably once sd passes a third of it.
func Normal(centre, sd float64) Dist {
	cv := sd / centre
	d := Dist{name: "normal", mean: centre, law: constant{}}
	if !(centre > 0 && cv >= 1e-6 && cv <= 1e3) {
		d.err = fmt.Errorf("normal needs a mean above 0, and an sd from 1e-06 to 1000 times it, not %g and %g", centre, sd)
		return d
	}
	l := normal{cut: 1 / cv, kept: math.Erfc(-1/cv/math.Sqrt2) / 2}
	l.mean = l.rawMoment(1)
	d.mean, d.law = centre*(l.mean/l.cut), l
	return d
}

// A normal is Z + cut, for a standard normal Z above -cut, divided by its own mean.
type normal struct {
	cut  float64
	kept float64 // P(Z > -cut)
	mean float64 // of Z + cut
}

// rawMoment returns E[(Z + cut)^k], by the recurrence that integration by parts gives.
func (n normal) rawMoment(k float64) float64 {
	density := math.Exp(-n.cut*n.cut/2) / math.Sqrt(2*math.Pi)
	before, moment := 1.0, n.cut+density/n.kept
	for i := 2.0; i <= k; i++ {
		before, moment = moment, n.cut*moment+(i-1)*before
	}
	return moment
}

func (n normal) moment(k float64) float64 {
	if k == 0 {
		return 1
	}
	return n.rawMoment(k) / math.Pow(n.mean, k)
}

func (n normal) survival(x float64) float64 {
	return min(1, math.Erfc((x*n.mean-n.cut)/math.Sqrt2)/2/n.kept)
}

func (n normal) quantile(p float64) float64 {
	if p < 0.5 { // 1 - p would lose its digits
		below := math.Erfc(n.cut/math.Sqrt2) / 2
		return max(0, n.cut+mathext.NormalQuantile(below+p*n.kept)) / n.mean
	}
	return (n.cut - mathext.NormalQuantile((1-p)*n.kept)) / n.mean
}

func (n normal) draw(s *stream.Stream, mean float64) float64 {
	for {
		if x := s.Normal() + n.cut; x >= 0 {
			return x * (mean / n.mean)
		}
	}
}

func (n normal) spell(mean float64, time func(float64) string) string {
	sd := mean / n.mean
	return "normal:" + time(computed(n.cut*sd)) + ":sd=" + time(computed(sd))
}
