package engine

// A Snapshot holds a copy of a simulation's state, and puts it back in place any number of
// times. Every address stays the same, so handlers and pointers stay valid. The zero Snapshot is empty.
type Snapshot struct {
	parts []part // those from used on are left from before a Reset
	used  int
}

// A part is one thing that is kept.
type part interface{ restore() }

type (
	keptValue[T any] struct {
		to    *T
		saved T
	}
	keptElements[T any] struct{ to, saved []T }
	keptCall            struct{ f func() }
)

func (k *keptValue[T]) restore()    { *k.to = k.saved }
func (k *keptElements[T]) restore() { copy(k.to, k.saved) }
func (k *keptCall) restore()        { k.f() }

// nextPart adds a part of a type, and uses an old one if it can.
func nextPart[K any, P interface {
	*K
	part
}](s *Snapshot) P {
	i := s.used
	for ; i < len(s.parts); i++ {
		if _, fits := s.parts[i].(P); fits {
			break
		}
	}
	if i == len(s.parts) {
		s.parts = append(s.parts, P(new(K)))
	}
	s.parts[s.used], s.parts[i] = s.parts[i], s.parts[s.used]
	s.used++
	return s.parts[s.used-1].(P)
}

// Keep adds what p points to. Of a slice in it that keeps the length and the address, and not the elements.
func Keep[T any](s *Snapshot, p *T) {
	k := nextPart[keptValue[T]](s)
	k.to, k.saved = p, *p
}

// KeepElements adds the elements of a slice.
func KeepElements[T any](s *Snapshot, elements []T) {
	if len(elements) > 0 {
		k := nextPart[keptElements[T]](s)
		k.to, k.saved = elements, append(k.saved[:0], elements...)
	}
}

// KeepSlice adds a slice and its elements.
func KeepSlice[T any](s *Snapshot, slice *[]T) {
	Keep(s, slice)
	KeepElements(s, *slice)
}

// Call adds a function that Restore calls, in its place among what is kept.
func (s *Snapshot) Call(f func()) { nextPart[keptCall](s).f = f }

// Len returns the number of things kept, in proportion to which saving and restoring take time.
func (s *Snapshot) Len() int { return s.used }

// Reset empties the snapshot, and keeps its memory for the next state.
func (s *Snapshot) Reset() { s.used = 0 }

// Restore puts back all that was kept. Do not call it from a handler.
func (s *Snapshot) Restore() {
	for _, p := range s.parts[:s.used] {
		p.restore()
	}
}

// Save adds the clock and the pending events to a snapshot. Do not call it from a handler.
func (e *Engine) Save(s *Snapshot) {
	Keep(s, e)
	KeepElements(s, e.slots)
	KeepElements(s, e.heap.entries)
	KeepElements(s, e.timers.ranks)
	if e.ties != nil {
		Keep(s, e.ties)
		KeepElements(s, e.ties.marks)
		for _, q := range e.ties.turns {
			KeepElements(s, q.keys)
		}
	}
}

// Reschedule moves a pending event to a delay from now, and returns its new handle. It does
// nothing to one that is not pending.
func (e *Engine) Reschedule(ev Event, delay float64) Event {
	if !e.IsPending(ev) {
		return ev
	}
	i := ev.key & slotMask
	pending, phase := e.slots[i], Completion
	if e.ties != nil {
		phase = e.ties.marks[i].phase
	}
	e.Cancel(ev)
	return e.AfterIn(phase, delay, pending.handler, pending.arg)
}
