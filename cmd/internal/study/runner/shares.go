package runner

import (
	"cmp"
	"context"
	"math"

	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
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

// A share is the sim.Archive of a unit.
type share struct {
	*results.Replications
	unit
}

func (s share) Wants(replication int) bool { return s.parts <= 1 || replication%s.parts == s.part }

// divide shares a study among n shards. It depends on the study and n alone, so the
// shards agree on it without a word between them.
//
// Points are dealt out in turn, each round starting one shard further on; else a
// grid whose last sweep has n values would give one shard all its heaviest load.
// A point of fixed length is split only if it is over half of a shard's fair share,
// because every shard that has a part of it repeats the search for its warm-up.
func divide(p *study.Prepared, n int) [][]unit {
	shares, dealt, parts := make([][]unit, n), 0, 0
	if p.Plan == nil { // each run of a search depends on those before
		shares[0] = []unit{{}}
		return shares
	}
	var baselines, others []unit
	weights, total := make([]float64, p.Points), 0.0
	for i := range weights {
		if p.Plan.Pairs != nil && p.Plan.Pairs.Of(i) == i {
			baselines = append(baselines, unit{point: i})
		} else {
			others = append(others, unit{point: i})
		}
		if n > 1 {
			weights[i] = weight(p.Plan, i)
			total += weights[i]
		}
	}
	home := map[int]int{} // the shard of each baseline that is not split
	for _, u := range append(baselines, others...) {
		if fair := weights[u.point] / total * float64(n); fair > 0.5 {
			u.replications = replications(p.Plan, u.point)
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
		if len(baselines) >= n { // there are enough to keep each with its points
			shard, kept = home[p.Plan.Pairs.Of(u.point)]
		}
		if !kept {
			shard = (parts + dealt + dealt/n) % n
			home[u.point], dealt = shard, dealt+1
		}
		shares[shard] = append(shares[shard], u)
	}
	return shares
}

// weight returns the work of a point whose replications may be run on different machines, and 0 for any other.
func weight(plan *experiment.Plan, point int) float64 {
	const usualReplications = 32 // in place of an automatic count, since only proportions matter
	c, err := plan.Case(point)
	if err != nil || !fixed(c) {
		return 0
	}
	run := c.Options.Run
	if plan.Pairs != nil && (run.Replications == 0 || run.Jobs > 0 && run.Warmup == 0) {
		return 0 // any automatic choice may call for a second run of the pair, which would fall to the merge
	}
	return float64(cmp.Or(run.Replications, usualReplications)) * max(1, float64(run.Jobs+max(0, run.Warmup)), run.Horizon)
}

// fixed reports whether a case's replications are known before it runs, so that each can be kept by itself.
func fixed(c *experiment.Case) bool {
	m := c.System.Simulation
	return c.Command != experiment.Solve && m.Start != nil && m.Ending != sim.Replay && c.Options.Fixed(c.System)
}

// replications returns how many a fixed case has, or 0 if it cannot start.
func replications(plan *experiment.Plan, point int) int {
	c, _ := plan.Case(point) // it has a weight
	run, err := sim.Start(context.Background(), c.System.Simulation, c.Options.Run)
	if err != nil {
		return 0
	}
	defer run.Close()
	return run.Replications()
}

// A survey is what a folder lacks.
type survey struct {
	shares     [][]unit // each shard's units that are not done
	unfinished []int    // the shards that have any, counted from 1
	missing    []unit   // the points without a sound piece; one that is split may have all its replications
	damaged    int      // those of them with a bad piece
}

// look compares the shares with a folder. It reads only the pieces of their points.
func look(f *results.Folder, shares ...[]unit) survey {
	s, done, archives := survey{shares: make([][]unit, len(shares))}, map[int]bool{}, map[int]*results.Replications{}
	for shard, units := range shares {
		for _, u := range units {
			if _, seen := done[u.point]; !seen {
				sound, damaged := f.HasPiece(u.point)
				if done[u.point] = sound; !sound {
					s.missing = append(s.missing, unit{point: u.point})
				}
				if damaged {
					s.damaged++
				}
				if !sound && u.parts > 1 {
					archives[u.point] = f.Replications(u.point)
				}
			}
			if !done[u.point] && !u.storedIn(archives[u.point]) {
				s.shares[shard] = append(s.shares[shard], u)
			}
		}
		if s.shares[shard] != nil {
			s.unfinished = append(s.unfinished, shard+1)
		}
	}
	return s
}

// storedIn reports whether a unit is a part whose replications are all in an archive.
func (u unit) storedIn(archive *results.Replications) bool {
	stored := u.parts > 1
	for r := u.part; stored && r < u.replications; r += u.parts {
		stored = archive.Has(r)
	}
	return stored
}
