package parallel

// A calendar cuts time into equal periods, and lists the jobs to look at as each begins.
type calendar struct {
	period     float64
	perWork    float64 // the periods that a unit of work takes at full speed
	start, end float64 // of the present period

	first  [periodsAhead]int32 // a ring of lists
	next   []int32             // by job, the one after it in its list
	number uint                // of the present period
}

// periodsAhead is how far a calendar reaches. A longer job is looked at sooner than it need be.
const periodsAhead = 64

func newCalendar(period, fullSpeed float64) calendar {
	t := calendar{period: period, perWork: 1 / (period * fullSpeed), end: period}
	for i := range t.first {
		t.first[i] = noLink
	}
	return t
}

// periodsFor returns how many whole periods some work is sure to last, as far as the calendar reaches.
func (t *calendar) periodsFor(work float64) uint {
	// A number too large for an integer converts to one that is huge when read without a sign.
	return min(uint(int(work*t.perWork)), periodsAhead-1)
}

// add lists a job some periods after the present one.
func (t *calendar) add(job int32, periods uint) {
	first := &t.first[(t.number+periods)%periodsAhead]
	t.next[job], *first = *first, job
}

// turn begins the next period.
func (t *calendar) turn() {
	t.number++
	t.start, t.end = t.end, t.end+t.period
}

// takePresent yields and removes the jobs of the present period. They may be added again meanwhile.
func (t *calendar) takePresent(yield func(job int32) bool) {
	first := &t.first[t.number%periodsAhead]
	job := *first
	for *first = noLink; job != noLink; {
		next := t.next[job]
		if !yield(job) {
			return
		}
		job = next
	}
}
