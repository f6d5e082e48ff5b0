package collect

// A Level is the time average of a step function, such as the jobs in a system.
type Level struct {
	value, last, area, start float64
	before                   float64 // the area up to the last Reset
}

// Add changes the level by delta at time now.
func (l *Level) Add(now, delta float64) { l.Set(now, l.value+delta) }

// Set gives the level a new value at time now.
func (l *Level) Set(now, value float64) {
	l.area += l.value * (now - l.last)
	l.value, l.last = value, now
}

// Value returns the present level.
func (l *Level) Value() float64 { return l.value }

// Total implements [Collector].
func (l *Level) Total(now float64) Total {
	return Total{Kind: PerTime, Sum: l.area + l.value*(now-l.last), Weight: now - l.start}
}

// Reset implements [Collector]. The level keeps its value.
func (l *Level) Reset(now float64) {
	*l = Level{value: l.value, last: now, start: now, before: l.Area(now)}
}

// Area returns the area under the level from time 0, whatever has been reset. For busy
// servers it is the work done.
func (l *Level) Area(now float64) float64 { return l.before + l.area + l.value*(now-l.last) }

// Excess returns by how much one area exceeds another, or 0 if rounding would explain that.
func Excess(area, other float64) float64 {
	const rounding = 1e-11
	if area-other <= rounding*area {
		return 0
	}
	return area - other
}

// A Rate is an amount per unit of time, such as throughput.
type Rate struct{ amount, start float64 }

// Add records an amount.
func (r *Rate) Add(amount float64) { r.amount += amount }

// Total implements [Collector].
func (r *Rate) Total(now float64) Total {
	return Total{Kind: PerTime, Sum: r.amount, Weight: now - r.start}
}

// Reset implements [Collector].
func (r *Rate) Reset(now float64) { *r = Rate{start: now} }

// Per returns c's metric divided by n, as for a mean per server.
func Per(c Collector, n float64) Collector { return divided{c, n, false} }

// Share returns c's metric as a share of a whole that it never exceeds, as for
// utilisation. Its interval stays between 0 and 1.
func Share(c Collector, whole float64) Collector { return divided{c, whole, true} }

type divided struct {
	Collector
	by    float64
	share bool
}

func (d divided) Total(now float64) Total {
	t := d.Collector.Total(now)
	t.Sum /= d.by
	if d.share {
		t.Kind = TimeShare
	}
	return t
}
