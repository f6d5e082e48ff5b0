package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// A Curve is one quantity measured against another. No value is negative.
type Curve struct {
	X, Y []float64
	// Seconds says that times are in seconds and rates per second. Otherwise
	// they are in the user's own unit.
	Seconds bool
	Source  Source
}

// A load is what a test measured over some time: its concurrency, throughput and mean latency.
type load [3]float64

// ReadScaling reads throughput against concurrency, from tables, from Locust's history,
// or from several load tests' logs.
func ReadScaling(paths []string, options Options) (Curve, error) {
	return readCurves(paths, options, curveShape{concurrencyRole, throughputRole, 0})
}

// ReadLatency reads mean latency against throughput, from the same.
func ReadLatency(paths []string, options Options) (Curve, error) {
	return readCurves(paths, options, curveShape{throughputRole, latencyRole, 1})
}

// ReadBatches reads the time of a batch against its size.
func ReadBatches(paths []string, options Options) (Curve, error) {
	return readCurves(paths, options, curveShape{batchSizeRole, batchTimeRole, -1})
}

// A curveShape says which quantities a curve has.
type curveShape struct {
	x, y   table.Role
	inLoad int // the index of x in a load, where y follows it; -1 if a load test does not give them
}

// readCurves reads several files as one curve. A load test's log of requests is then one point.
func readCurves(paths []string, options Options, shape curveShape) (Curve, error) {
	read := func(f file) Curve {
		switch isLoadTest := shape.inLoad >= 0; {
		case f.Chosen() > 0:
		case f.Format == format.Locust && isLoadTest && (f.Named("User Count") == nil || f.Named("Total Request Count") != nil):
			return f.readLocust(shape) // one that was cut down to its users and rates is read like any table
		case f.Duration != nil && isLoadTest && len(paths) > 1 && f.Percentile == nil:
			return f.readPoint(shape)
		case f.Duration != nil:
			f.Failf("this file (%s) has a row for each request, which `sojourn fit service` reads; "+
				"this fit needs a row for each %s, with its %s, or one such file for each", f.Format, shape.x.Name, shape.y.Name)
		}
		return f.readCurve(shape)
	}
	return readSeveral(paths, func(path string) (Curve, error) { return readAll(open(path, options, shape.x, shape.y), read) },
		func(all *Curve, next Curve) error {
			if all.X, all.Y = append(all.X, next.X...), append(all.Y, next.Y...); len(all.X) > MaxPoints {
				return fmt.Errorf("%w: the files have more than the limit of %d points", analytic.ErrTooLarge, MaxPoints)
			}
			return joinSources(&all.Source, next.Source, all.Seconds, next.Seconds)
		})
}

var percentileName = table.Regexp(`(?i)(^|[^a-z])p\d\d|\d%|\dth|median|percentile`)

func isFraction(x float64) bool { return x != math.Trunc(x) }

func (f file) readCurve(shape curveShape) (c Curve) {
	columns := f.Resolve(shape.x, shape.y)
	x, y := columns[0], columns[1]
	for f.Next() {
		switch point, ok := f.numbers(x, y); {
		case !ok:
		case point[0] == 0 && shape.x.Kind == table.Plain:
			f.Skip(x.Role + " of 0")
		case point[1] == 0 && shape.y.Kind == table.Time:
			f.Skip(y.Role + " of 0")
		default:
			c.X, c.Y = keep(f, c.X, point[0]), append(c.Y, point[1])
		}
	}
	for _, column := range columns {
		if areDates(f.Head(column)) && column.Origin >= table.ByVagueName {
			f.Failf("%s holds dates, counted from 1970, and is hardly the %s; choose the columns with --columns", column, column.Role)
		}
	}
	// A bare throughput beside a latency in ms is per second by universal custom. A bare latency has no such custom.
	if shape.x.Kind == table.Rate && y.HasUnit() {
		x.Assume("/s")
	}
	switch {
	case len(c.X) == 0:
		f.FailEmpty("")
	case x.HasUnit() && !y.HasUnit():
		f.Failf(`%s has a unit but %s has none; give it in the header, as in "latency (ms)", or as in --columns 1,2:ms`, x, y)
	case shape.x.Kind == table.Rate && percentileName().MatchString(y.Name):
		f.Warnf("%s looks like a percentile, but the model describes the mean latency", y)
	case x.Origin == table.ByOrder && !f.HasHeader() && shape.x.Kind == table.Plain &&
		slices.ContainsFunc(c.X, isFraction) && !slices.ContainsFunc(c.Y, isFraction):
		f.Warnf("the %s has fractions and the %s has none; if the columns are the other way round, pass --columns 2,1", x.Role, y.Role)
	}
	c.Seconds, c.Source = y.HasUnit(), f.Describe(x, y)
	return c
}

// readPoint sums a test at one load up. Its concurrency is the mean number of requests
// in flight, by Little's law.
func (f file) readPoint(shape curveShape) Curve {
	requests := f.readRequests(f.Duration.As("duration", table.Time))
	if requests.rows > mostTimed {
		f.TooLarge("a test that is one point may have at most %d requests", mostTimed)
	} else if len(requests.timing.stamps) < requests.rows || !f.Duration.HasUnit() {
		f.Failf("the file does not say when each request ran, so its throughput is not known")
	}
	if f.checkDurations(f.Duration, requests.values); f.Err() != nil {
		return Curve{}
	}
	total, _, length := requests.timing.cover(f.StampAtEnd, 0)
	if tick, _ := requests.timing.tick(); tick > length/10 {
		f.Warnf("the test lasted %.3g s and its stamps count in steps of %g s, so its throughput is rough; run it for longer", length, tick)
	}
	point := load{total / length, float64(len(requests.values)) / length}
	for _, x := range requests.values {
		point[2] += x / float64(len(requests.values))
	}
	f.Notef("made one point of it: %.3g requests in flight on average, %.4g a second, each taking %.4g s", point[0], point[1], point[2])
	return Curve{[]float64{point[shape.inLoad]}, []float64{point[shape.inLoad+1]}, true, f.Describe(f.Duration)}
}
