// Package draw holds a network's random draws, and their control variates, as both of its kernels
// make them. So the two see the same jobs.
package draw

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Time is a distribution of times, ready for one replication to draw from.
type Time struct {
	Mean               float64
	Exponential, Fixed bool
	Dist               dist.Dist
	Input              *sim.Input // the control of its draws, or nil
}

// NewTime returns nil for no distribution.
func NewTime(d dist.Dist) *Time {
	if d.IsZero() {
		return nil
	}
	return &Time{Mean: d.Mean(), Exponential: d.Name() == "exp", Fixed: d.IsConstant(), Dist: d}
}

// Draw returns one time.
func (t *Time) Draw(random *stream.Stream) float64 {
	switch {
	case t.Exponential:
		return t.Mean * random.Exponential()
	case t.Fixed:
		random.Uint64() // keeps the later draws in step with those of a configuration that draws here
		return t.Mean
	}
	return t.Dist.Draw(random)
}

// A Route draws the way on from a station: one of its routes, or after those the way out.
type Route struct {
	Chances []float64
	Branch  *sim.Branch // the control of the draws, or nil
	bounds  []uint64    // a 63-bit draw at or past bounds[i] takes a later way than i
}

// NewRoute returns the draw of a routing.
func NewRoute(def *compile.Routing) (r Route) {
	sum := 0.0
	for _, to := range def.Routes {
		sum += to.Probability
		r.Chances, r.bounds = append(r.Chances, to.Probability), append(r.bounds, uint64(min(sum, 1)*0x1p63))
	}
	if def.Exit > 0 {
		r.Chances = append(r.Chances, def.Exit)
	}
	r.bounds = r.bounds[:len(r.Chances)-1]
	return r
}

// Choose returns the number of a way. It takes no branch on the draw, and so is best called as a
// visit starts: the processor then knows the way by the end.
func (r *Route) Choose(random *stream.Stream) int {
	if len(r.bounds) == 0 {
		return 0
	}
	return r.chooseAmongMany(random)
}

func (r *Route) chooseAmongMany(random *stream.Stream) int {
	u := random.Uint64() >> 1
	if len(r.bounds) > 16 {
		passed, _ := slices.BinarySearch(r.bounds, u+1)
		return passed
	}
	way := len(r.bounds)
	for _, bound := range r.bounds {
		way -= int((u - bound) >> 63) // 1 where u < bound
	}
	return way
}

const (
	// MostBacklogs is how many of the busiest stations have their work followed. Every
	// draw is set against each of them.
	MostBacklogs = sim.FewBacklogs
	// mostSeries is how many series of draws, or ways on from a station, are followed.
	mostSeries = 18
)

// Controls give control variates to the first series of draws that ask.
type Controls struct {
	All    *sim.Control
	series int
}

// Input returns the control of some times, or nil.
func (c *Controls) Input(d dist.Dist) *sim.Input {
	if c.series == mostSeries || d.IsConstant() {
		return nil
	}
	c.series++
	return c.All.Input(d.Mean(), d.Moment(2))
}

// Follow gives controls to a station's service, which may be nil, and to its route.
func (c *Controls) Follow(service *Time, r *Route) {
	if service != nil {
		service.Input = c.Input(service.Dist)
	}
	if free := len(r.bounds); free > 0 && c.series+free <= mostSeries { // the last way follows from the others
		c.series += free
		r.Branch = c.All.Branch(r.Chances)
	}
}

// Batch returns the size of one batch.
func Batch(b *spec.Batch, random *stream.Stream) int {
	if b.Geometric && b.Mean > 1 {
		return 1 + int(math.Log(random.Float64())/math.Log1p(-1/b.Mean))
	}
	return max(1, int(b.Mean))
}
