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

func TestASlabReusesItsNumbers(t *testing.T) {
	var s Slab[string]
	a, b := s.Add("a"), s.Add("b")
	if taken, c := s.Take(a), s.Add("c"); taken != "a" || c != a || *s.At(b) != "b" || s.Len() != 2 {
		t.Errorf("took %q, and then gave the number %d", taken, c)
	}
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
