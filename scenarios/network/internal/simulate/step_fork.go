package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (in *simulation) compileFork(s *spec.Fork, next action) action {
	f := &forking{simulation: in, join: int32(s.Join), cancel: s.Cancel, next: next}
	for _, branch := range s.Branches {
		f.branches = append(f.branches, in.compile(branch, in.succeed))
	}
	return f
}

type forking struct {
	*simulation
	branches []action
	join     int32
	cancel   bool
	next     action
}

func (f *forking) act(t *task) action {
	f.await(t, f)
	for _, branch := range f.branches {
		f.spawn(t, t.random.Key(), branch)
	}
	return nil
}

func (f *forking) childEnded(t, child *task, succeeded bool) {
	next := f.next
	if succeeded {
		t.won++
	} else {
		t.lost++
		next = f.fail
	}
	if t.won < f.join && int32(len(f.branches))-t.lost >= f.join {
		f.checkFork(t)
		return
	}
	f.dismiss(t, f.cancel)
	t.follow(child)
	f.wake(t, next)
}

func (f *forking) cancels() bool { return f.cancel }
