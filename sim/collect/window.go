package collect

import (
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
)

// Windows cut the time from 0 into spans of one length, for a timeline. A window
// includes its start and not its end.
//
// A collector that they watch also keeps what it is given with AddAt by the window in
// which the job, or whatever else is observed, began.
type Windows struct {
	Length float64
	// End is that of the last window, which may be shorter than the others. It may be +Inf.
	End float64

	watched []*parts
}

// slack is the share of a window by which a time may fall short of the next and still
// belong to it, so that the unit of time changes no result.
const slack = 1e-9

// Index returns the window that a time lies in, or -1 if it is past the last.
func (w *Windows) Index(time float64) int {
	time += slack * w.Length
	if time >= w.End {
		return -1
	}
	return int(time / w.Length)
}

// Edges returns a window's start and end, and the latest time that belongs to it.
func (w *Windows) Edges(index int) (start, end, latest float64) {
	start = float64(index) * w.Length
	end = min(float64(index+1)*w.Length, w.End)
	return start, end, end - slack*w.Length
}

// Watch makes c keep its observations by window too. It reports whether c can: one that
// measures over time cannot, and nor can a [View].
func (w *Windows) Watch(c Collector) bool {
	s, ok := c.(splitter)
	return ok && s.split(w)
}

// Each calls visit with what a watched collector has kept since the last Clear: a window's total
// and, from a [Distribution], its values. A window may have several such parts.
func (w *Windows) Each(c Collector, visit func(window int, total Total, values []float64)) {
	c.(splitter).eachPart(visit)
}

// Clear forgets the parts of all the watched collectors.
func (w *Windows) Clear() {
	for _, p := range w.watched {
		for _, part := range p.used {
			p.place[part.window] = 0
		}
		p.used = p.used[:0]
	}
}

// A splitter is a Collector that may be able to keep its observations by window.
type splitter interface {
	split(w *Windows) bool
	eachPart(visit func(window int, total Total, values []float64))
}

// parts are a collector's observations by window.
type parts struct {
	windows *Windows
	used    []part
	place   []int32 // by window: 1 + its place in used, or 0
}

type part struct {
	window int
	values []float64
	lost   float64
}

// byWindow is the part of a collector that keeps its observations by window, once it is watched.
type byWindow struct{ parts *parts }

func (b *byWindow) split(w *Windows) bool {
	if b.parts == nil {
		b.parts = &parts{windows: w}
		w.watched = append(w.watched, b.parts)
	}
	return true
}

// at returns the part of what began at a time, or nil if that is past the last window.
func (p *parts) at(began float64) *part {
	window := p.windows.Index(began)
	if window < 0 {
		return nil
	}
	if window >= len(p.place) {
		p.place = append(p.place, make([]int32, window+64)...)
	}
	if n := len(p.used); p.place[window] == 0 {
		p.used = slices.Grow(p.used, max(1, 8-n))[:n+1]
		p.used[n], p.place[window] = part{window: window, values: p.used[n].values[:0]}, int32(n+1)
	}
	return &p.used[p.place[window]-1]
}

func (p *parts) add(began, x float64) {
	if part := p.at(began); part != nil {
		part.values = append(part.values, x)
	}
}

// each visits the parts as totals of a kind, with their values if those are wanted.
func (p *parts) each(kind Kind, wanted bool, visit func(int, Total, []float64)) {
	for _, part := range p.used {
		total := totalOf(part.values)
		total.Kind = kind
		if !wanted {
			part.values = nil
		}
		visit(part.window, total, part.values)
	}
}

// AddAt is Add for an observation of something that began at the given time, such as a
// job's arrival. A timeline has only what is added in this way.
func (t *Tally) AddAt(began, x float64) {
	t.Add(x)
	if t.parts != nil {
		t.parts.add(began, x)
	}
}

// Lose records a job that began at the given time, and was dropped, gave up or failed. It
// has no time, and counts only as one that exceeds any Limit.
func (t *Tally) Lose(began float64) {
	t.lost++
	if t.parts == nil {
		return
	}
	if part := t.parts.at(began); part != nil {
		part.lost++
	}
}

// Watched reports whether the tally keeps windows. If not, Add does all that AddAt does, in line.
func (t *Tally) Watched() bool { return t.parts != nil }

// Watched is like [Tally.Watched].
func (m *Mean) Watched() bool { return m.parts != nil }

// AddAt is like [Tally.AddAt].
func (m *Mean) AddAt(began, x float64) {
	m.Add(x)
	if m.parts != nil {
		m.parts.add(began, x)
	}
}

// AddAt is like [Tally.AddAt].
func (p *Proportion) AddAt(began float64, hit bool) {
	p.Add(hit)
	if p.parts != nil {
		p.parts.add(began, float64(vector.One(hit)))
	}
}

func (e exceeding) split(w *Windows) bool { return e.pool.split(w) }

func (p Pool) split(w *Windows) bool {
	for _, t := range p {
		t.split(w)
	}
	return true
}

func (t *Tally) eachPart(visit func(int, Total, []float64)) { t.parts.each(Average, true, visit) }
func (m *Mean) eachPart(visit func(int, Total, []float64))  { m.parts.each(Average, false, visit) }
func (p *Proportion) eachPart(visit func(int, Total, []float64)) {
	p.parts.each(Probability, false, visit)
}

func (p Pool) eachPart(visit func(int, Total, []float64)) {
	for _, t := range p {
		t.eachPart(visit)
	}
}

func (e exceeding) eachPart(visit func(int, Total, []float64)) {
	for _, t := range e.pool {
		for _, part := range t.parts.used {
			visit(part.window, share(part.values, t.Limit, part.lost), nil)
		}
	}
}

func (m Merged) split(w *Windows) bool {
	return !slices.ContainsFunc(m, func(c Collector) bool { return !w.Watch(c) })
}

func (m Merged) eachPart(visit func(int, Total, []float64)) {
	for _, c := range m {
		c.(splitter).eachPart(visit)
	}
}
