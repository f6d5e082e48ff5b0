package runner

import (
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
)

// A Survey is what a folder lacks.
type Survey struct {
	// Shares holds each shard's units that are not done.
	Shares [][]Unit
	// Ready are the split points that have all their replications, and no piece yet.
	Ready []Unit
	// Missing and Damaged count the points without a sound piece, and those of them with a bad one.
	Missing, Damaged int
}

// Look compares the shares with a folder.
func Look(f *results.Folder, shares [][]Unit) Survey {
	s := Survey{Shares: make([][]Unit, len(shares))}
	type state struct {
		done, waits bool
		archive     *results.Replications
	}
	states := make([]state, f.Record.Points)
	for i := range states {
		sound, damaged := f.HasPiece(i)
		states[i].done = sound
		if !sound {
			s.Missing++
		}
		if damaged {
			s.Damaged++
		}
	}
	for shard, units := range shares {
		s.Shares[shard] = slices.DeleteFunc(slices.Clone(units), func(u Unit) bool {
			point := &states[u.Point]
			if point.done || u.Parts <= 1 {
				return point.done
			}
			if point.archive == nil {
				point.archive = f.Replications(u.Point, nil)
			}
			stored := u.storedIn(point.archive)
			point.waits = point.waits || !stored
			return stored
		})
	}
	for i, point := range states {
		if point.archive != nil && !point.waits {
			s.Ready = append(s.Ready, Unit{Point: i})
		}
	}
	return s
}

// Undone returns those of the units that a folder lacks.
func Undone(f *results.Folder, units []Unit) []Unit {
	return slices.DeleteFunc(slices.Clone(units), func(u Unit) bool {
		sound, _ := f.HasPiece(u.Point)
		return sound || u.Parts > 1 && u.storedIn(f.Replications(u.Point, nil))
	})
}

func (u Unit) storedIn(archive *results.Replications) bool {
	for r := u.Part; r < u.replications; r += u.Parts {
		if !archive.Has(r) {
			return false
		}
	}
	return true
}

// Unfinished returns the shards, counted from 1, that have work left.
func (s Survey) Unfinished() (shards []int) {
	for i, units := range s.Shares {
		if len(units) > 0 {
			shards = append(shards, i+1)
		}
	}
	return shards
}
