package store

import (
	"flag"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A fixed default, which -rapid.seed still overrides.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestRingAgreesWithSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var ring Ring[int]
		var want []int
		for i, op := range rapid.SliceOf(rapid.IntRange(0, 4)).Draw(t, "ops") {
			switch {
			case op <= 2 || len(want) == 0:
				ring.PushBack(i)
				want = append(want, i)
			case ring.PopFront() == want[0]:
				want = want[1:]
			default:
				t.Fatalf("step %d popped the wrong item", i)
			}
			for j, x := range want {
				if ring.Len() != len(want) || *ring.At(j) != x {
					t.Fatalf("step %d: item %d is wrong", i, j)
				}
			}
		}
	})
}

func TestHeapOfSlabAgreesWithSortedList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var keys Slab[float64]
		var heap Heap
		var want []int
		var order int64
		set := func(id int, key float64) {
			order++
			*keys.At(id) = key
			heap.Set(id, key, order)
			want = append(slices.DeleteFunc(want, func(other int) bool { return other == id }), id)
			slices.SortStableFunc(want, func(a, b int) int { return int(*keys.At(a) - *keys.At(b)) })
		}
		for range 60 {
			key, i := float64(rapid.IntRange(0, 9).Draw(t, "key")), rapid.IntRange(0, 2*len(want)).Draw(t, "which")
			switch {
			case i >= len(want):
				set(keys.Add(0), key)
			case key < 5:
				set(want[i], 2*key)
			case len(want) > 1:
				heap.Remove(want[i])
				keys.Take(want[i])
				want = slices.Delete(want, i, i+1)
			}
			if id, _ := heap.Min(); id != want[0] || heap.Len() != len(want) || keys.Len() != len(want) {
				t.Fatalf("the least is %d, want %v", id, want)
			}
		}
	})
}

func TestTournamentAgreesWithSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		times := make([]float64, rapid.IntRange(1, 40).Draw(t, "IDs"))
		tournament := NewTournament(len(times))
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 9), 200, 200).Draw(t, "steps") {
			id, time := tournament.Min()
			if time != times[id] || time != slices.Min(times) {
				t.Fatalf("got ID %d at %g, of %v", id, time, times)
			}
			times[id] += float64(step)
			tournament.Set(id, times[id])
		}
	})
}
