package conflict

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Database says which items a run touches. It reads and writes them all.
type Database struct {
	Items   int       // how many there are, numbered from 1
	Touched []int     // distinct ones in a run of each size
	Share   []float64 // of each size
	Skew    float64   // item i is picked with weight i^−Skew
}

// items fails a run if any of its items was written since it began.
//
// Only the items of unfinished runs are kept, so a run costs O(Touched) and memory
// does not depend on the size of the database.
type items struct {
	Database
	random  *stream.Stream
	size    *dist.Choice
	commits int64
	begun   int64
	runs    []run // by CPU
	inUse   map[int]use
}

type run struct {
	since int64 // commits before it began
	items []int
}

type use struct {
	runs    int   // unfinished runs that touch the item
	latest  int64 // the number of the last of them to begin
	written int64 // the number of the last commit that wrote it while in use
}

// Items returns the rule by which runs conflict when they share an item.
func Items(db Database, random, sizes *stream.Stream) Rule {
	return &items{Database: db, random: random, size: dist.NewChoice(db.Share, sizes), inUse: map[int]use{}}
}

func (d *items) Begin(cpu int, same bool) {
	if cpu == len(d.runs) {
		d.runs = append(d.runs, run{})
	}
	r := &d.runs[cpu]
	r.since = d.commits
	d.begun++
	if same {
		for _, item := range r.items {
			d.touch(item)
		}
		return
	}
	// Items are drawn in turn, and repeats thrown away. Leaving out the hottest,
	// once taken, keeps a steep skew from drawing little else.
	r.items = r.items[:0]
	for hottest, size := 1, d.Touched[d.size.Next()]; len(r.items) < size; {
		item := d.draw(hottest)
		if !d.touch(item) {
			continue
		}
		r.items = append(r.items, item)
		if item == hottest {
			for hottest++; d.inUse[hottest].latest == d.begun; {
				hottest++
			}
		}
	}
}

// touch adds an item to the run that is beginning, unless it has it already.
func (d *items) touch(item int) bool {
	u := d.inUse[item]
	if u.latest == d.begun {
		return false
	}
	d.inUse[item] = use{u.runs + 1, d.begun, u.written}
	return true
}

func (d *items) Validate(cpu int) bool {
	r := &d.runs[cpu]
	commits := true
	for _, item := range r.items {
		commits = commits && d.inUse[item].written <= r.since
	}
	if commits {
		d.commits++
	}
	for _, item := range r.items {
		u := d.inUse[item]
		if u.runs--; u.runs == 0 {
			delete(d.inUse, item)
			continue
		}
		if commits {
			u.written = d.commits
		}
		d.inUse[item] = u
	}
	return commits
}

// draw picks an item from first on, by Zipf's law.
//
// It rounds down a draw from the density x^−Skew, and rejects to make up for the
// density's fall across each item. That needs no table, and unlike the standard
// library's Zipf it takes the skews of 1 and less that databases show.
func (d *items) draw(first int) int {
	if d.Skew == 0 {
		return first + d.random.IntN(d.Items-first+1)
	}
	low, rise := float64(first), 1-d.Skew
	whole, steepest := d.area(low, float64(d.Items-first+1)), d.area(low, 1)*low
	for {
		logRatio := whole * d.random.Float64()
		if rise != 0 {
			logRatio = math.Log1p(rise*logRatio) / rise
		}
		item := min(first+int(low*math.Expm1(logRatio)), d.Items)
		// x·area(x, 1) is the item's area over its weight, and grows with x towards 1.
		if u, x := d.random.Float64(), float64(item); u <= steepest || u*x*d.area(x, 1) <= steepest {
			return item
		}
	}
}

// area is the integral of t^−Skew from 1 to 1 + width/from.
func (d *items) area(from, width float64) float64 {
	logRatio := math.Log1p(width / from)
	if d.Skew == 1 {
		return logRatio
	}
	return math.Expm1((1-d.Skew)*logRatio) / (1 - d.Skew)
}
