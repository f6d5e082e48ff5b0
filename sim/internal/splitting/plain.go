package splitting

// An observer is told of each event of a plain run, and whether that is past the warm-up.
type observer func(importance float64, hits int, measured bool)

// plainRun fires a number of events after the warm-up, and tells observe of each. A final event starts
// the system anew, with an importance of 0. It returns the exposure of those events, and leaves the
// system at its start.
func (e Event) plainRun(system System, events int, observe observer) (exposure float64, err error) {
	start := system.Save()
	defer system.Restore(start)
	for i := -e.Warmup; i < events; i++ {
		if i == 0 {
			exposure = -system.Exposure()
		}
		importance, hits, err := e.step(system)
		if err != nil {
			return 0, err
		}
		if e.Final && hits > 0 {
			exposure += system.Exposure()
			system.Restore(start)
			exposure -= system.Exposure()
			importance = 0
		}
		observe(importance, hits, i >= 0)
	}
	return exposure + system.Exposure(), nil
}

// crossings are what a plain run found at the first level.
type crossings struct {
	roots    []state // the first of them
	count    float64
	hits     float64 // of the rare event, outside the excursions that begin with a crossing
	exposure float64
}

func (p Plan) collectRoots(system System, events int) (found crossings, err error) {
	excursion := false
	found.exposure, err = p.plainRun(system, events, func(importance float64, hits int, measured bool) {
		if measured && !excursion {
			found.hits += float64(hits)
		}
		crosses := !excursion && importance >= p.Levels[0]
		excursion = crosses || excursion && importance > p.Base
		if !crosses || !measured {
			return
		}
		if found.count++; len(found.roots) < 4*roots {
			found.roots = append(found.roots, state{system.Save(), importance, len(found.roots), 0})
		}
	})
	for i := range found.roots {
		found.roots[i].weight = found.count / found.exposure / float64(len(found.roots))
	}
	return found, err
}
