package sim

import (
	"bytes"
	"encoding/gob"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/timeline"
)

// An Archive keeps finished replications, so that a run of fixed length can be
// resumed, or shared among machines. Its methods are called from many goroutines.
type Archive interface {
	// Load returns what Save stored for a replication, or nil.
	Load(replication int) []byte
	// Wants says whether to run a replication that is not stored. If it declines
	// any, Run does the others and returns ErrIncomplete.
	Wants(replication int) bool
	// Save stores a finished replication.
	Save(replication int, data []byte) error
}

// stored is a finished replication. An Archive has it as a gob, so a field may be added but never renamed.
type stored struct {
	Sections        []estimate.Section // one, or its batches if the replications are few
	Windows         []timeline.Window
	Jobs, Events    int64
	Warmup          int64
	Unsettled       bool
	Drifting        []int
	Middle, Backlog float64 // jobs in the system half way, and at the end
	Elapsed         float64 // the clock at the end
	Arrivals        int64   // jobs that were to be measured
	Stranded        int64   // those of them that never left
	Lingering       bool    // something that outlasts its job never ended
	Controlled      []int   // the metrics in the sections' batches
}

func (s *separateRun) save(index int, r *stored) error {
	if s.Archive == nil {
		return nil
	}
	r.Controlled = s.controlled
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(r); err != nil {
		return err
	}
	return s.Archive.Save(index, data.Bytes())
}

// load returns a stored replication, or nil if there is none that fits the model. Batches of
// another shape than this run's are dropped, which leaves the plain means.
func (s *separateRun) load(index int) *stored {
	if s.Archive == nil {
		return nil
	}
	data, r := s.Archive.Load(index), new(stored)
	if data == nil || gob.NewDecoder(bytes.NewReader(data)).Decode(r) != nil || len(r.Sections) == 0 {
		return nil
	}
	for _, w := range r.Windows {
		if len(w.Totals) != len(s.metrics) || len(w.Histograms) != len(s.metrics) {
			return nil
		}
	}
	batches := s.batchesFor(s.count() * s.cuts())
	odd := func(b estimate.Batch) bool {
		return len(b.Controls) != s.controls || len(b.Sums) != len(s.controlled) || len(b.Weights) != len(s.controlled)
	}
	for i, section := range r.Sections {
		if len(section.Totals) != len(s.metrics) || len(section.Histograms) != len(s.metrics) {
			return nil
		}
		if len(section.Batches) != batches || !slices.Equal(r.Controlled, s.controlled) || slices.ContainsFunc(section.Batches, odd) {
			r.Sections[i].Batches = nil
		}
	}
	return r
}

// Replications returns how many a run of fixed length has.
func (s *Simulation) Replications() int { return s.run.count() }
