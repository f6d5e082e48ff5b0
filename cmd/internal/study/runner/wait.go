package runner

import (
	"context"
	"fmt"
	"time"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
)

// patience is how long the controller may be away before a wait is given up. Its jobs
// run on while it is restarted or replaced.
const patience = time.Hour

// A watch is the state of one wait for a submission.
type watch struct {
	*Invocation
	bar      *progress.Bar
	answered time.Time       // when the queue was last read
	away     bool            // the latest try failed
	most     int             // tasks seen in the queue
	status   string          // the latest
	advised  map[string]bool // reasons for which tasks were stuck
}

// wait shows the jobs' progress until the study is done or no job is left, and then
// prints the results.
func (s *Invocation) wait(ctx context.Context, b submission) error {
	s.folder.Close() // so that another terminal can submit a task again meanwhile
	started := time.Now()
	w := watch{Invocation: s, bar: progress.New(s.Stderr), answered: started, advised: map[string]bool{}}
	defer w.bar.Done()
	for {
		// Someone may have submitted again, and replaced the merge.
		if latest, ok := readSubmission(s); ok {
			b = latest
		}
		if s.folder.Complete() {
			w.bar.Done()
			return s.finishBeside(ctx, b)
		}
		empty, err := w.look(ctx, b)
		if empty {
			break
		}
		if err == nil { // a controller serves a whole site, so a long wait asks it less often
			err = sleep(ctx, min(time.Second+time.Since(started)/20, 30*time.Second))
		}
		if err != nil {
			w.bar.Say("the jobs go on; the same command waits for them again")
			return err
		}
	}
	w.bar.Done()
	if err := s.folder.Enter(results.Merge); err != nil {
		return err
	}
	return s.merge(ctx)
}

// look reads the queue and says what is new in it. Its error ends the wait.
func (w *watch) look(ctx context.Context, b submission) (empty bool, err error) {
	queued, err := b.queue(ctx)
	if err != nil {
		if ctx.Err() != nil || time.Since(w.answered) > patience {
			return false, err
		}
		if !w.away {
			w.bar.Say(fmt.Sprintf("%v; trying again for up to %.0f minutes", err, patience.Minutes()))
		}
		w.away = true
		return false, nil
	}
	w.answered, w.away = time.Now(), false
	if len(queued) == 0 {
		return true, nil
	}
	w.show(queued)
	if len(queued) == 1 && queued[0].Job == b.Merge && queued[0].Pending() {
		_ = slurm.Withdraw(ctx, b.Merge) // it is quick to do here, once it has left the queue
		return false, nil
	}
	stuck := queued.Where(func(t slurm.Task) bool { return t.Stuck() && t.Job != b.Merge && !w.advised[t.Reason] })
	if len(stuck) > 0 {
		w.bar.Say(waitingAdvice(stuck))
	}
	for _, t := range stuck {
		w.advised[t.Reason] = true
	}
	return false, nil
}

func (w *watch) show(queued slurm.Tasks) {
	status := fmt.Sprintf("%d of %s done; jobs: %v", w.folder.Count(), report.Plural(w.folder.Record.Points, "point"), queued)
	w.most = max(w.most, len(queued))
	w.bar.Update(status, int64(w.most-len(queued)), int64(w.most))
	if status != w.status && !progress.OnTerminal(w.Stderr) {
		w.sayf("%s", status)
	}
	w.status = status
}
