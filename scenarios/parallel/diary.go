package parallel

import "math"

// A diary holds a time for each of some items, jobs or servers, and finds the
// earliest at a cost of O(1) on average.
//
// Most such times are changed before they come, which a heap would pay for each
// time. So only those within a short window are kept in order, and a scan of all
// opens the next window. Its length is in proportion to the items, and it is cut
// into pages that each hold a few.
type diary struct {
	items []outlook

	pageTime   float64
	start, end float64   // of the window
	pages      [][]int32 // the items that are due in each, the earliest last
	page       int       // all before it are empty
}

// An outlook is all that a revision of a job reads and writes, in one cache line.
type outlook struct {
	due  float64 // +Inf for never
	rate float64 // of service, which the diary does not look at
}

const (
	duePerPage     = 2
	scannedPerPage = 64 // the items that a scan reads for each page that it opens
	pageRoom       = 8  // the items that a page has room for before it allocates
)

// newDiary returns a diary whose items fall due at about the given rate.
func newDiary(rate float64) diary { return diary{pageTime: duePerPage / rate} }

// add makes room for one more item, which is never due.
func (d *diary) add() { d.items = append(d.items, outlook{due: math.Inf(1)}) }

// set changes an item's time.
func (d *diary) set(id int32, due float64) {
	if d.items[id].due < d.end || due < d.end {
		d.move(id, due)
	}
	d.items[id].due = due
}

func (d *diary) move(id int32, due float64) {
	if old := d.items[id].due; old < d.end {
		page := d.pageOf(old)
		ids := *page
		last := len(ids) - 1
		for i, held := last, ids[last]; held != id; {
			i--
			ids[i], held = held, ids[i]
		}
		*page = ids[:last]
	}
	if due < d.end {
		d.enter(id, due)
	}
}

func (d *diary) enter(id int32, due float64) {
	page := d.pageOf(due)
	*page = append(*page, id)
	ids := *page
	i := len(ids) - 1
	for ; i > 0 && d.items[ids[i-1]].due < due; i-- {
		ids[i] = ids[i-1]
	}
	ids[i] = id
}

// pageOf returns the page for a time before the window's end. The search for the
// earliest may have turned past that time, and the present page then takes it.
func (d *diary) pageOf(due float64) *[]int32 {
	return &d.pages[min(max(int((due-d.start)/d.pageTime), d.page), len(d.pages)-1)]
}

// firstBefore returns the earliest item, if it is due before the given time.
func (d *diary) firstBefore(limit float64) (id int32, ok bool) {
	for {
		for ; d.page < len(d.pages); d.page++ {
			if ids := d.pages[d.page]; len(ids) > 0 {
				id = ids[len(ids)-1]
				return id, d.items[id].due < limit
			}
		}
		if !(d.end < limit && limit < math.MaxFloat64) {
			d.page = max(0, len(d.pages)-1)
			return 0, false
		}
		d.scan()
	}
}

// scan opens the next window.
func (d *diary) scan() {
	for len(d.pages) <= len(d.items)/scannedPerPage {
		d.pages = append(d.pages, make([]int32, 0, pageRoom))
	}
	end := d.end + float64(len(d.pages))*d.pageTime
	d.start, d.end, d.page = d.end, end, 0
	for id, o := range d.items {
		if o.due < end {
			d.enter(int32(id), o.due)
		}
	}
}

// upcoming appends the items of the next few pages.
func (d *diary) upcoming(ids []int32, pages int) []int32 {
	for _, page := range d.pages[d.page:min(d.page+pages, len(d.pages))] {
		ids = append(ids, page...)
	}
	return ids
}
