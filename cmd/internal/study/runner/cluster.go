package runner

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// DefaultTasks is well below the 1000 indices that Slurm allows unless told otherwise.
const DefaultTasks = 100

// Cluster says how a study is submitted to Slurm.
type Cluster struct {
	Tasks      int // the shards; if 0, as before or [DefaultTasks]
	MaxRunning int // 0 for no limit
	Wait       bool
	Options    []string // for sbatch
}

// A submission is what a folder remembers of the jobs that may still be queued.
type submission struct {
	Shards int         `json:"shards"`
	Arrays []slurm.Job `json:"arrays"`
	Merge  slurm.Job   `json:"merge,omitzero"`
}

const submissionFile = slurm.LogDir + "/jobs.json"

func readSubmission(s *Invocation) (b submission, ok bool) {
	data, err := os.ReadFile(s.folder.Path(submissionFile))
	if err != nil || json.Unmarshal(data, &b) != nil || b.Shards < 1 || b.Shards > MaxShards {
		return submission{}, false
	}
	return b, true
}

func (b submission) save(s *Invocation) error {
	data, err := json.Marshal(b)
	return cmp.Or(err, s.folder.Write(submissionFile, atomicfile.Bytes(data)))
}

func (b submission) queue(ctx context.Context) (slurm.Tasks, error) {
	return slurm.Queue(ctx, append(slices.Clone(b.Arrays), b.Merge))
}

// onSlurm submits the shards that are neither done nor queued.
func (s *Invocation) onSlurm(ctx context.Context, c Cluster) error {
	b, _ := readSubmission(s) // without it a task may be doubled, and find its shard in use
	if s.folder.Complete() {
		return s.finishBeside(ctx, b)
	}
	// The queue is read before the folder, so that a task which ends between the two is seen in both.
	queued, err := b.settled(ctx)
	if err != nil && c.Wait && ctx.Err() == nil {
		s.sayf("nothing was submitted, since the queue cannot be read; waiting for the earlier jobs")
		return s.wait(ctx, b)
	} else if err != nil {
		return err
	}
	if len(queued) > 0 && c.Tasks != 0 && c.Tasks != b.Shards {
		return model.Errorf("tasks", "jobs of this study are still queued as %d shards; leave it out, or let those "+
			"that run end, and cancel the rest: %s", b.Shards, queued.CancelCommand())
	}
	b.Shards = cmp.Or(c.Tasks, b.Shards, DefaultTasks)
	b.Arrays = slices.DeleteFunc(b.Arrays, func(j slurm.Job) bool {
		return !slices.ContainsFunc(queued, func(t slurm.Task) bool { return t.Job == j })
	})
	survey := s.survey(b.Shards)
	if survey.missing == nil {
		return s.finishBeside(ctx, b)
	}
	if err := s.checkProgram(); err != nil {
		return err
	}
	inQueue := map[int]bool{} // 0 is the merge
	for _, t := range queued {
		inQueue[t.Index] = true
	}
	if !inQueue[0] {
		b.Merge = slurm.Job{}
	}
	shards := slices.DeleteFunc(survey.unfinished, func(i int) bool { return inQueue[i] })
	if len(shards) == 0 && inQueue[0] {
		s.sayf("all that is missing is queued; nothing was submitted")
	} else if err := s.submit(ctx, c, &b, shards); err != nil {
		return err
	}
	if c.Wait {
		return s.wait(ctx, b)
	}
	// The results wait for the merge only when nothing comes before it.
	if earlier := queued.Where(func(t slurm.Task) bool { return t.Pending() && (t.Index > 0 || len(queued) == 1) }); len(earlier) > 0 {
		s.sayf("%s", waitingAdvice(earlier))
	}
	s.sayf("the results will be in %s; the same command with --wait waits for them", s.folder.Dir)
	return nil
}

func waitingAdvice(tasks slurm.Tasks) string {
	return fmt.Sprintf("jobs have not started (%s); to submit them with other options, first run: %s",
		tasks.Reasons(), tasks.CancelCommand())
}

// finishBeside writes the results of a complete folder, whatever is still in the queue.
func (s *Invocation) finishBeside(ctx context.Context, b submission) error {
	brief, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	queued, _ := b.queue(brief) // the results need no controller
	pending := queued.Where(slurm.Task.Pending)
	if slices.ContainsFunc(pending, func(t slurm.Task) bool { return t.Job == b.Merge }) {
		_ = slurm.Withdraw(brief, b.Merge) // if it runs, it writes the same files
	}
	if idle := pending.Where(func(t slurm.Task) bool { return t.Job != b.Merge }); len(idle) > 0 {
		s.sayf("every point is done, so the tasks in the queue have nothing to do; to remove them: %s", idle.CancelCommand())
	}
	return s.finish(ctx)
}

// settled returns the queue once no task is ending: one that was just cancelled
// would count as queued, or its successor would find its shard in use.
func (b submission) settled(ctx context.Context) (slurm.Tasks, error) {
	for tries := 0; ; tries++ {
		queued, err := b.queue(ctx)
		if err != nil || tries == 5 || !slices.ContainsFunc(queued, slurm.Task.Ending) {
			return slices.DeleteFunc(queued, slurm.Task.Ending), err
		}
		if err := sleep(ctx, time.Second); err != nil {
			return nil, err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

// submit submits an array of the shards, if any, and a merge in place of an earlier one.
func (s *Invocation) submit(ctx context.Context, c Cluster, b *submission, shards []int) error {
	f := s.folder
	dir, err := study.Resolve(f.Dir)
	program, unknown := os.Executable()
	if err := errors.Join(err, unknown, f.NoteShards(b.Shards)); err != nil {
		return err
	}
	script := slurm.Script{Program: program, Dir: dir, Mix: s.MixVersions}
	send := func(name, text, log string, options []string) (slurm.Job, error) {
		if err := f.Write(slurm.LogDir+"/"+name+".sh", atomicfile.Bytes([]byte(text))); err != nil {
			return slurm.Job{}, err
		}
		return script.Submit(ctx, name, log, options)
	}
	if len(shards) > 0 {
		array := "--array=" + slurm.Ranges(shards)
		if c.MaxRunning > 0 {
			array += fmt.Sprintf("%%%d", c.MaxRunning)
		}
		job, err := send("task", script.Task(b.Shards), "%A_%a", append(slices.Clip(c.Options), array))
		if err != nil {
			return slurm.WithTasksAdvice(ctx, err, shards[len(shards)-1])
		}
		s.sayf("submitted job array %s: %s (shards %s of %d)",
			job.ID, notation.Count(len(shards), "task"), slurm.Ranges(shards), b.Shards)
		b.Arrays = append(b.Arrays, job)
		if old := b.Merge; old.ID != "" { // it would start too soon
			b.Merge = slurm.Job{}
			_ = slurm.Withdraw(ctx, old) // if it does, it only names the missing shards
		}
		if err := b.save(s); err != nil {
			return err
		}
	}
	b.Merge, err = send("merge", script.Merge(), "%j", slurm.After(b.Arrays, c.Options))
	if err != nil {
		return err
	}
	s.sayf("submitted job %s to merge", b.Merge.ID)
	return b.save(s)
}

// patience is how long the controller may be away before a wait is given up. Its jobs
// run on while it is restarted or replaced.
const patience = time.Hour

// wait shows the jobs' progress until the study is done or no job is left, and then prints the results.
func (s *Invocation) wait(ctx context.Context, b submission) error {
	s.folder.Close() // so that another terminal can submit a task again meanwhile
	started := time.Now()
	w := watch{Invocation: s, bar: progress.New(s.Stderr), said: map[string]bool{}}
	defer w.bar.Done()
	for answered, away := started, false; ; {
		if latest, ok := readSubmission(s); ok { // someone may have submitted again, and replaced the merge
			b = latest
		}
		if s.folder.Complete() {
			w.bar.Done()
			return s.finishBeside(ctx, b)
		}
		queued, err := b.queue(ctx)
		switch {
		case err == nil && len(queued) == 0:
			w.bar.Done()
			return s.merge(ctx)
		case err == nil:
			answered, away = time.Now(), false
			w.show(ctx, queued, b.Merge)
		case ctx.Err() == nil && time.Since(answered) <= patience:
			if !away {
				w.bar.Say(fmt.Sprintf("%v; trying again for up to %.0f minutes", err, patience.Minutes()))
			}
			away, err = true, nil
		}
		if err == nil { // a controller serves a whole site, so a long wait asks it less often
			err = sleep(ctx, min(time.Second+time.Since(started)/20, 30*time.Second))
		}
		if err != nil {
			w.bar.Say("the jobs go on; the same command waits for them again")
			return err
		}
	}
}

// A watch is what one wait has shown so far.
type watch struct {
	*Invocation
	bar    *progress.Bar
	most   int             // tasks seen in the queue
	status string          // the latest
	said   map[string]bool // the reasons for which tasks were stuck
}

// show says what is new in the queue.
func (w *watch) show(ctx context.Context, queued slurm.Tasks, merge slurm.Job) {
	status := fmt.Sprintf("%d of %s done; jobs: %v", w.folder.Count(), notation.Count(w.folder.Record.Points, "point"), queued)
	if status != w.status && !progress.OnTerminal(w.Stderr) {
		w.sayf("%s", status)
	}
	w.status, w.most = status, max(w.most, len(queued))
	w.bar.Update(status, int64(w.most-len(queued)), int64(w.most))
	if len(queued) == 1 && queued[0].Job == merge && queued[0].Pending() {
		_ = slurm.Withdraw(ctx, merge) // it is quick to do here, once it has left the queue
	}
	stuck := queued.Where(func(t slurm.Task) bool { return t.Stuck() && t.Job != merge && !w.said[t.Reason] })
	if len(stuck) > 0 {
		w.bar.Say(waitingAdvice(stuck))
	}
	for _, t := range stuck {
		w.said[t.Reason] = true
	}
}
