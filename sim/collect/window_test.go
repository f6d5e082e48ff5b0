package collect_test

import (
	"maps"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

func TestAnObservationBelongsToTheWindowInWhichItBegan(t *testing.T) {
	w := &collect.Windows{Length: 0.1, End: 0.35}
	first, second := &collect.Tally{Limit: 4}, &collect.Tally{Limit: 4}
	pool := collect.Pool{first, second}
	late := pool.Exceeding()
	if !w.Watch(pool) || !w.Watch(late) || w.Watch(new(collect.Level)) {
		t.Fatal("tallies can be watched, and a level cannot")
	}
	sums := func(c collect.Collector) map[int]float64 {
		found := map[int]float64{}
		w.Each(c, func(window int, part collect.Total, _ []float64) { found[window] += part.Sum })
		return found
	}
	first.AddAt(0.3, 1) // 0.3/0.1 rounds to below 3
	first.AddAt(0, 2)
	second.AddAt(0.34, 8)
	second.AddAt(0.35, 16)
	second.Lose(0.1)
	if got := sums(pool); !maps.Equal(got, map[int]float64{0: 2, 1: 0, 3: 9}) {
		t.Errorf("sums by window: %v", got)
	}
	if got := sums(late); !maps.Equal(got, map[int]float64{0: 0, 1: 1, 3: 1}) {
		t.Errorf("counts over the limit by window: %v", got)
	}
	w.Clear()
	if got := sums(pool); len(got) > 0 || pool.Total(0).Sum != 27 {
		t.Errorf("after Clear the windows have %v, and the whole %v", got, pool.Total(0))
	}
}
