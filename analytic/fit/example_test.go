package fit_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic/fit"
)

func ExampleUSL() {
	users := []float64{1, 18, 36, 72, 108, 144, 216}
	throughput := []float64{64.9, 995.9, 1652.4, 1853.2, 1828.9, 1775, 1702.2}
	f, err := fit.USL(users, throughput, 0.95)
	if err != nil {
		fmt.Println(err)
		return
	}
	peak, _, _ := f.Peak()
	fmt.Printf("contention %.4f, peak at %.0f users\n", f.Contention.Value, peak.Value)
	// Output: contention 0.0277, peak at 97 users
}

func ExampleSpeedup() {
	f, err := fit.Speedup([]float64{1, 2, 8, 32}, []float64{10.5, 11, 14, 26}, 0.95)
	if err != nil {
		fmt.Println(err)
		return
	}
	best := f.Forms[0]
	fmt.Printf("%s:%.3g:%.3g\n", best.Form, best.A.Value, best.B.Value)
	// Output: linear:0.5:10
}
