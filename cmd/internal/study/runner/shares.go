package runner

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// MaxShards is the most shards of a study.
const MaxShards = 100_000

// A Unit is a point, or every Parts-th of its replications from Part on.
type Unit struct {
	Point        int
	Part, Parts  int
	replications int
}

func (u Unit) has(replication int) bool { return replication%u.Parts == u.Part }

// inOrder returns a unit for each whole point, the baselines first.
func inOrder(p *study.Prepared) []Unit {
	var baselines, others []Unit
	for i := range p.Len() {
		if p.Plan.Pairs != nil && p.Plan.Pairs.Of(i) == i {
			baselines = append(baselines, Unit{Point: i})
		} else {
			others = append(others, Unit{Point: i})
		}
	}
	return append(baselines, others...)
}

// Shares divides a study among n shards. It depends on the study and n alone, so the
// shards agree on it without a word between them.
//
// Points are dealt out in turn, each round starting one shard further on; else a
// grid whose last sweep has n values would give one shard all its heaviest load.
// A point of fixed length is split only if it is over half of a shard's fair share,
// because every shard that has a part of it repeats the search for its warm-up.
func Shares(p *study.Prepared, n int) [][]Unit {
	shares, dealt, parts := make([][]Unit, n), 0, 0
	deal := func() int {
		dealt++
		return (parts + dealt - 1 + (dealt-1)/n) % n
	}
	points := inOrder(p)
	weights, total, baselines := make([]float64, len(points)), 0.0, 0
	for _, u := range points {
		if n > 1 && p.Command != experiment.Optimize {
			weights[u.Point] = weight(p, u.Point)
			total += weights[u.Point]
		}
		if p.Plan.Pairs != nil && p.Plan.Pairs.Of(u.Point) == u.Point {
			baselines++
		}
	}
	home := map[int]int{} // the shard of each baseline that is not split
	for _, u := range points {
		if fair := weights[u.Point] / total * float64(n); fair > 0.5 {
			u.replications = replications(p, u.Point)
			u.Parts = min(u.replications, n, int(math.Ceil(4*fair)))
		}
		if u.Parts > 1 {
			for u.Part = range u.Parts {
				shard := parts % n
				shares[shard], parts = append(shares[shard], u), parts+1
			}
			continue
		}
		shard, kept := 0, false
		if baselines >= n { // there are enough to keep each with its points
			shard, kept = home[p.Plan.Pairs.Of(u.Point)]
		}
		if !kept {
			shard = deal()
			home[u.Point] = shard
		}
		shares[shard] = append(shares[shard], u)
	}
	return shares
}

// usualReplications stands in for an automatic count where only proportions matter.
const usualReplications = 32

// weight returns the work of a point that can be split, and 0 for any other.
func weight(p *study.Prepared, point int) float64 {
	c, err := p.Plan.Case(point)
	if err != nil || !splits(p, c) {
		return 0
	}
	run := c.Options.Run
	return float64(cmp.Or(run.Replications, usualReplications)) * max(1, float64(run.Jobs+max(0, run.Warmup)), run.Horizon)
}

// splits reports whether a case's replications may be run on different machines.
// With a baseline, any automatic choice may call for a second run of the pair, which
// would fall to the merge.
func splits(p *study.Prepared, c *experiment.Case) bool {
	run := c.Options.Run
	return fixed(c) && (p.Plan.Pairs == nil || run.Replications > 0 && (run.Jobs == 0 || run.Warmup != 0))
}

// replications returns how many a fixed case has. Only the simulator knows an
// automatic count, so it is given a run whose every replication is declined.
func replications(p *study.Prepared, point int) int {
	c, err := p.Plan.Case(point)
	if err != nil {
		return 0
	}
	run, counter := c.Options.Run, new(decliner)
	if run.Replications > 0 {
		return run.Replications
	}
	run.Warmup, run.Archive, run.Progress = sim.NoWarmup, counter, nil
	_, _ = sim.Run(context.Background(), c.System.Simulation, run) // after any other error the count is 0
	return int(counter.asked.Load())
}

type decliner struct{ asked atomic.Int64 }

func (*decliner) Load(int) []byte        { return nil }
func (*decliner) Save(int, []byte) error { return nil }
func (d *decliner) Wants(int) bool       { d.asked.Add(1); return false }
