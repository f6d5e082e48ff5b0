package hypergraph

import (
	"flag"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A fixed default, which -rapid.seed still overrides.
func init() { _ = flag.Set("rapid.seed", "1") }

func never() bool { return false }

func random(r *rand.Rand, servers, degree, jobs int) Graph {
	g := Graph{Servers: servers, Degree: degree}
	for job := range jobs {
		for len(g.Copies) < (job+1)*degree {
			if s := r.Int32N(int32(servers)); !slices.Contains(g.Copies[job*degree:], s) {
				g.Copies = append(g.Copies, s)
			}
		}
	}
	return g
}

// bruteForce tries every set of servers, for the greatest density and the greatest least count of jobs.
func bruteForce(g Graph) (densest Density, core int) {
	densest = Density{0, 1}
	for set := uint(1); set < 1<<g.Servers; set++ {
		d := Density{0, int64(bits.OnesCount(set))}
		count := make([]int, g.Servers)
		for job := range slices.Chunk(g.Copies, g.Degree) {
			if !slices.ContainsFunc(job, func(s int32) bool { return set>>s&1 == 0 }) {
				d.Jobs++
				for _, s := range job {
					count[s]++
				}
			}
		}
		least := len(g.Copies)
		for s, c := range count {
			if set>>s&1 == 1 {
				least = min(least, c)
			}
		}
		core = max(core, least)
		if d.Value() > densest.Value() {
			densest = d
		}
	}
	return densest, core
}

func TestSolveMatchesBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	beatPeeling := 0
	for range 3000 {
		servers := 1 + r.IntN(10)
		g := random(r, servers, 1+r.IntN(min(servers, 4)), r.IntN(2*servers+1))
		got, core, _ := g.Solve(never)
		want, wantCore := bruteForce(g)
		if got.Value() != want.Value() || core != wantCore {
			t.Fatalf("%+v: got makespan %v and core %d, want %v and %d", g, got, core, want, wantCore)
		}
		if _, _, peeled := g.peel(); got.above(peeled) {
			beatPeeling++
		}
	}
	if beatPeeling < 30 {
		t.Errorf("only %d instances needed the flow", beatPeeling)
	}
}

// Past the reach of brute force, a schedule proves that the density found is the greatest.
func TestAScheduleMeetsTheMakespan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		g := random(r, 300, rapid.IntRange(1, 5).Draw(t, "degree"), 1+r.IntN(900))
		makespan, core, _ := g.Solve(never)
		if m := makespan.Value(); m > float64(core) || m < float64(core)/float64(g.Degree) {
			t.Fatalf("makespan %g is outside the bounds of core %d", m, core)
		}
		net := newNetwork(g, makespan)
		net.maximize(never)
		work, done := make([]int64, g.Servers), make([]int64, g.jobs())
		for c, placed := range net.placed {
			work[g.Copies[c]] += placed
			done[c/g.Degree] += placed
		}
		if slices.Min(net.placed) < 0 || slices.Max(work) != makespan.Jobs || slices.Min(done) != makespan.Servers {
			t.Fatalf("no schedule of length %v: a server works %d, and a job gets %d", makespan, slices.Max(work), slices.Min(done))
		}
	})
}

func TestSolveStops(t *testing.T) {
	g := random(rand.New(rand.NewPCG(1, 2)), 100, 2, 150)
	if _, _, ok := g.Solve(func() bool { return true }); ok {
		t.Error("Solve went on after stop")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range [][3]int{{1e4, 2, 9e3}, {1e4, 2, 16e3}, {1e4, 3, 7e3}, {1e5, 2, 5e4}, {1e5, 3, 9e4}} {
		b.Run(fmt.Sprintf("servers=%d/degree=%d/jobs=%d", c[0], c[1], c[2]), func(b *testing.B) {
			g := random(rand.New(rand.NewPCG(1, 2)), c[0], c[1], c[2])
			for b.Loop() {
				g.Solve(never)
			}
		})
	}
}
