package collect

// Windows cut the time from 0 into spans of one length, for a timeline. A window
// includes its start and not its end.
//
// A collector that they watch also keeps what it is given with AddAt by the window in
// which the job, or whatever else is observed, began.
type Windows struct {
	Length float64
	// End is that of the last window, which may be shorter than the others. It may be +Inf.
	End float64

	clears []func()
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

// Each calls visit with the parts that a watched collector has kept since the last
// Clear. A window may have several parts.
func (w *Windows) Each(c Collector, visit func(window int, part Collector)) {
	c.(splitter).eachPart(visit)
}

// Clear forgets the parts of all the watched collectors.
func (w *Windows) Clear() {
	for _, forget := range w.clears {
		forget()
	}
}

// A splitter is a Collector that may be able to keep its observations by window.
type splitter interface {
	split(w *Windows) bool
	eachPart(visit func(window int, part Collector))
}

// parts are a collector's observations by window.
type parts[C any] struct {
	windows  *Windows
	byWindow map[int]*C
	latest   *C // the part of latestOf, which most observations go to
	latestOf int
	late     *C // takes what began after the last window
}

// watch makes the parts of a collector, unless it has them.
func watch[C any](p **parts[C], w *Windows) bool {
	if *p == nil {
		made := &parts[C]{windows: w, byWindow: map[int]*C{}, late: new(C)}
		w.clears = append(w.clears, func() {
			clear(made.byWindow)
			made.latest = nil
		})
		*p = made
	}
	return true
}

func (p *parts[C]) at(began float64) *C {
	window := p.windows.Index(began)
	switch {
	case window < 0:
		return p.late
	case p.latest != nil && window == p.latestOf:
		return p.latest
	case p.byWindow[window] == nil:
		p.byWindow[window] = new(C)
	}
	p.latest, p.latestOf = p.byWindow[window], window
	return p.latest
}

// AddAt is Add for an observation of something that began at the given time, such as a
// job's arrival. A timeline has only what is added in this way.
func (t *Tally) AddAt(began, x float64) {
	t.Add(x)
	if t.parts != nil {
		part := t.parts.at(began)
		part.Limit = t.Limit
		part.Add(x)
	}
}

// Lose records a job that began at the given time, and was dropped, gave up or failed. It
// has no time, and counts only as one that exceeds any Limit.
func (t *Tally) Lose(began float64) {
	t.lost++
	if t.parts != nil {
		t.parts.at(began).lost++
	}
}

// Watched reports whether the tally keeps windows. If not, Add does all that AddAt does, in line.
func (t *Tally) Watched() bool { return t.parts != nil }

// AddAt is like [Tally.AddAt].
func (m *Mean) AddAt(began, x float64) {
	m.Add(x)
	if m.parts != nil {
		m.parts.at(began).Add(x)
	}
}

// AddAt is like [Tally.AddAt].
func (p *Proportion) AddAt(began float64, hit bool) {
	p.Add(hit)
	if p.parts != nil {
		p.parts.at(began).Add(hit)
	}
}

func (t *Tally) split(w *Windows) bool      { return watch(&t.parts, w) }
func (m *Mean) split(w *Windows) bool       { return watch(&m.parts, w) }
func (p *Proportion) split(w *Windows) bool { return watch(&p.parts, w) }
func (e exceeding) split(w *Windows) bool   { return e.pool.split(w) }

func (p Pool) split(w *Windows) bool {
	for _, t := range p {
		t.split(w)
	}
	return true
}

func (t *Tally) eachPart(visit func(int, Collector)) {
	for window, part := range t.parts.byWindow {
		visit(window, part)
	}
}

func (m *Mean) eachPart(visit func(int, Collector)) {
	for window, part := range m.parts.byWindow {
		visit(window, part)
	}
}

func (p *Proportion) eachPart(visit func(int, Collector)) {
	for window, part := range p.parts.byWindow {
		visit(window, part)
	}
}

func (p Pool) eachPart(visit func(int, Collector)) {
	for _, t := range p {
		t.eachPart(visit)
	}
}

func (e exceeding) eachPart(visit func(int, Collector)) {
	e.pool.eachPart(func(window int, part Collector) { visit(window, part.(*Tally).Exceeding()) })
}
