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

// A unit is a point, or one of the parts that its replications are dealt into.
type unit struct {
	point        int
	part, parts  int
	replications int
}

func (u unit) has(replication int) bool { return replication%u.parts == u.part }

// inOrder returns a unit for each whole point, the baselines first.
func inOrder(p *study.Prepared) []unit {
	var baselines, others []unit
	for i := range p.Len() {
		if p.Plan.Pairs != nil && p.Plan.Pairs.Of(i) == i {
			baselines = append(baselines, unit{point: i})
		} else {
			others = append(others, unit{point: i})
		}
	}
	return append(baselines, others...)
}

// divide shares a study among n shards. It depends on the study and n alone, so the
// shards agree on it without a word between them.
//
// Points are dealt out in turn, each round starting one shard further on; else a
// grid whose last sweep has n values would give one shard all its heaviest load.
// A point of fixed length is split only if it is over half of a shard's fair share,
// because every shard that has a part of it repeats the search for its warm-up.
func divide(p *study.Prepared, n int) [][]unit {
	shares, dealt, parts := make([][]unit, n), 0, 0
	deal := func() int {
		dealt++
		return (parts + dealt - 1 + (dealt-1)/n) % n
	}
	points := inOrder(p)
	weights, total, baselines := make([]float64, len(points)), 0.0, 0
	for _, u := range points {
		if n > 1 && p.Command != experiment.Optimize {
			weights[u.point] = weight(p, u.point)
			total += weights[u.point]
		}
		if p.Plan.Pairs != nil && p.Plan.Pairs.Of(u.point) == u.point {
			baselines++
		}
	}
	home := map[int]int{} // the shard of each baseline that is not split
	for _, u := range points {
		if fair := weights[u.point] / total * float64(n); fair > 0.5 {
			u.replications = replications(p, u.point)
			u.parts = min(u.replications, n, int(math.Ceil(4*fair)))
		}
		if u.parts > 1 {
			for u.part = range u.parts {
				shard := parts % n
				shares[shard], parts = append(shares[shard], u), parts+1
			}
			continue
		}
		shard, kept := 0, false
		if baselines >= n { // there are enough to keep each with its points
			shard, kept = home[p.Plan.Pairs.Of(u.point)]
		}
		if !kept {
			shard = deal()
			home[u.point] = shard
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
