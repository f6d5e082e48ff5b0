package multiserver

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
)

// The exact solution shares only the mixes with the heavy-traffic one.
func TestHeavyTrafficMeetsTheExactWait(t *testing.T) {
	for _, s := range []System{
		{Servers: 6, Classes: []Class{{2, 0.5, 0.4}, {3, 0.5, 1.6}}},
		{Servers: 8, Classes: []Class{{1, 0.9, 1}, {8, 0.1, 4}}},
		{Servers: 32, Classes: []Class{{1, 0.7, 1e-3}, {5, 0.25, 2e-3}, {16, 0.05, 4}}},
		{Servers: 200, Classes: []Class{{1, 0.99, 30}, {200, 0.01, 1}}},
		{Servers: 5, Classes: []Class{{1, 1, 3}}},
	} {
		saturated, err := s.Saturate(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		rate := saturated.Capacity() * (1 - 1e-6)
		got, err := saturated.HeavyTrafficWait(t.Context(), rate)
		if err != nil {
			t.Fatal(err)
		}
		exact, err := s.Solve(t.Context(), rate)
		if err != nil || math.Abs(got/exact.Wait.Mean-1) > 1e-4 {
			t.Errorf("%+v: got %v, want %v (%v)", s, got, exact.Wait.Mean, err)
		}
	}
}

// Jobs that each take every server make an M/G/1 queue.
func TestStagesGiveThePollaczekKhinchineWait(t *testing.T) {
	s := System{Servers: 3, Classes: []Class{{2, 0.75, 1}, {3, 0.25, 5}}}
	saturated, err := s.Saturate(t.Context(), []int{3, 7})
	if err != nil {
		t.Fatal(err)
	}
	const rate, mean, square = 0.3, 2, 0.75*(1+1.0/3) + 0.25*25*(1+1.0/7)
	got, err := saturated.HeavyTrafficWait(t.Context(), rate)
	if want := rate * square / (2 * (1 - rate*mean)); err != nil || math.Abs(got/want-1) > 1e-8 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if _, err := saturated.HeavyTrafficWait(t.Context(), 1.0/mean); !errors.Is(err, analytic.ErrUnstable) {
		t.Errorf("at the capacity: got %v", err)
	}
}

// Servers that always hold k jobs are k renewal processes, whose count has the variance
// of one service time: 1 + Δ = (1 + SCV)/2.
func TestStagesOnEqualNeeds(t *testing.T) {
	s := System{Servers: 13, Classes: []Class{{2, 1, 0.5}}}
	saturated, err := s.Saturate(t.Context(), []int{4})
	if err != nil {
		t.Fatal(err)
	}
	relative, err := saturated.RelativeCompletions(t.Context())
	if want := (1+0.25)/2 - 1; err != nil || math.Abs(relative-want) > 1e-8 || math.Abs(saturated.Capacity()-12) > 1e-9 {
		t.Errorf("got a capacity of %v and Δ = %v, %v; want 12 and %v", saturated.Capacity(), relative, err, want)
	}
}

// Two servers, with needs 1 and 2 in equal shares. Between wide jobs comes a run of n narrow
// ones with chance 2^−(n+1). As their time nears a constant, it takes ⌈n/2⌉ of those, or 2/3 on average.
func TestManyStagesNearAConstantTime(t *testing.T) {
	s := System{Servers: 2, Classes: []Class{{1, 0.5, 1}, {2, 0.5, 1}}}
	constant, previous := 2/(1+2.0/3), 0.0
	for _, stages := range []int{1, 4, 64} {
		saturated, err := s.Saturate(t.Context(), []int{stages, 1})
		if err != nil || saturated.Capacity() <= previous || saturated.Capacity() >= constant {
			t.Fatalf("%d stages: got %+v, %v; want from %v to %v", stages, saturated.Capacity(), err, previous, constant)
		}
		previous = saturated.Capacity()
	}
	if previous < 0.99*constant {
		t.Errorf("with 64 stages the capacity is %v, and with a constant time %v", previous, constant)
	}
}

func TestStagesAreChecked(t *testing.T) {
	s := System{Servers: 1000, Classes: []Class{{1, 1, 1}}}
	for _, c := range []struct {
		stages []int
		want   error
	}{{[]int{0}, analytic.ErrInput}, {[]int{1, 1}, analytic.ErrInput}, {[]int{1e9}, analytic.ErrTooLarge},
		{[]int{9}, analytic.ErrTooLarge}} {
		if _, err := s.Saturate(t.Context(), c.stages); !errors.Is(err, c.want) {
			t.Errorf("%v stages: got %v, want %v", c.stages, err, c.want)
		}
	}
}

// Jobs pass through stages in one direction, at rates that lie far apart.
func TestStagesOnAStiffChain(t *testing.T) {
	s := System{Servers: 32, Classes: []Class{{1, 0.9, 0.02}, {4, 0.09, 1}, {32, 0.01, 30}}}
	saturated, err := s.Saturate(t.Context(), []int{1, 3, 1})
	if err != nil || math.Abs(saturated.Capacity()/3.117124913-1) > 1e-9 {
		t.Fatalf("got %+v, %v", saturated, err)
	}

}
