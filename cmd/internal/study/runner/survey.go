package runner

import "github.com/sojourn-sim/sojourn/cmd/internal/study/results"

// A survey is what a folder lacks.
type survey struct {
	shares [][]unit // each shard's units that are not done
	ready  []unit   // the split points that have all their replications, and no piece yet
	// missing and damaged count the points without a sound piece, and those of them with a bad one.
	missing, damaged int
}

// look compares the shares with a folder. It reads only the pieces of their points.
func look(f *results.Folder, shares ...[]unit) survey {
	type state struct {
		done, waits bool
		archive     *results.Replications // of a split point
	}
	s, states := survey{shares: make([][]unit, len(shares))}, make([]*state, f.Record.Points)
	for shard, units := range shares {
		for _, u := range units {
			point := states[u.point]
			if point == nil {
				sound, damaged := f.HasPiece(u.point)
				point = &state{done: sound}
				if states[u.point] = point; !sound {
					s.missing++
				}
				if damaged {
					s.damaged++
				}
				if !sound && u.parts > 1 {
					point.archive = f.Replications(u.point, nil)
				}
			}
			if !point.done && (point.archive == nil || !u.storedIn(point.archive)) {
				s.shares[shard], point.waits = append(s.shares[shard], u), true
			}
		}
	}
	for i, point := range states {
		if point != nil && point.archive != nil && !point.waits {
			s.ready = append(s.ready, unit{point: i})
		}
	}
	return s
}

func (u unit) storedIn(archive *results.Replications) bool {
	for r := u.part; r < u.replications; r += u.parts {
		if !archive.Has(r) {
			return false
		}
	}
	return true
}

// unfinished returns the shards, counted from 1, that have work left.
func (s survey) unfinished() (shards []int) {
	for i, units := range s.shares {
		if len(units) > 0 {
			shards = append(shards, i+1)
		}
	}
	return shards
}
