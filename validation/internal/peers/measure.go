//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/sojourn-sim/sojourn/validation"
)

// A sample is one run of a program: its answer, and the cost of its work alone.
type sample struct {
	answer, jobs float64
	cpu, wall    float64 // seconds
	peak         float64 // resident bytes
}

// execute runs a command in the bench's folder, and returns what it printed and cost.
func (b *bench) execute(command ...string) ([]byte, sample, error) {
	cmd := exec.CommandContext(b.ctx, command[0], command[1:]...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = b.folder, &stderr
	cmd.Env = append(os.Environ(), "SYSTEMC_DISABLE_COPYRIGHT_MESSAGE=1") //nolint:misspell // a name
	start := time.Now()
	stdout, err := cmd.Output()
	if err != nil {
		return nil, sample{}, fmt.Errorf("%s: %w\n%.600s", strings.Join(command, " "), err, stderr.String())
	}
	state := cmd.ProcessState
	s := sample{cpu: (state.UserTime() + state.SystemTime()).Seconds(), wall: time.Since(start).Seconds()}
	if s.peak = float64(state.SysUsage().(*syscall.Rusage).Maxrss); runtime.GOOS != "darwin" {
		s.peak *= 1024
	}
	return stdout, s, nil
}

// A program is one thing to time, and its samples so far.
type program struct {
	name          string
	command, more []string // before and after the seed
	// jobs is 0 for the command sojourn, all of whose process counts. A driver runs for as many as it is
	// told, gives a plain mean, and times itself from after its setting up.
	jobs int64
	// toPrecision says that Sojourn is asked for the mean to ±1%, and left to find the length.
	toPrecision bool
	samples     []sample
}

// measure runs a program once more, with the number of the run as its seed.
func (b *bench) measure(p *program) error {
	stdout, s, err := b.execute(slices.Concat(p.command, []string{strconv.Itoa(len(p.samples) + 1)}, p.more)...)
	if err != nil {
		return err
	}
	var printed validation.Report
	if s.jobs = float64(p.jobs); p.jobs > 0 {
		_, err = fmt.Sscan(string(stdout), &s.answer, &s.cpu)
	} else if err = json.Unmarshal(stdout, &printed); err == nil {
		run := printed.Points[0].Simulation
		s.answer, s.jobs = run.Metrics[run.Headline].Value, float64(run.Jobs)
	}
	if err != nil {
		return fmt.Errorf("%s printed %.600q: %w", p.name, stdout, err)
	}
	p.samples = append(p.samples, s)
	return nil
}

// cost returns the least cost of a job over the rounds, since interference only adds time.
func (p *program) cost() (cpu, wall, peak float64) {
	cpu, wall, peak = math.Inf(1), math.Inf(1), math.Inf(1)
	for _, s := range p.samples {
		cpu, wall, peak = min(cpu, s.cpu/s.jobs), min(wall, s.wall/s.jobs), min(peak, s.peak)
	}
	return cpu, wall, peak
}

// total returns the mean answer, and the jobs and the CPU time of all rounds.
func (p *program) total() (mean, jobs, cpu float64) {
	for _, s := range p.samples {
		mean, jobs, cpu = mean+s.answer*s.jobs, jobs+s.jobs, cpu+s.cpu
	}
	return mean / jobs, jobs, cpu
}

// A work is a job for several programs, whose answers must agree with theory.
type work struct {
	name  string
	truth float64 // 0 if theory has none
	// variance is n times that of a plain mean over n jobs, for large n.
	variance float64
	programs []*program
}

// sigmas is how many standard errors an answer may be off. It leaves room for some
// forty comparisons, and for the skew of a queue's mean.
const sigmas = 4.5

const heading = `CPU and wall time are nanoseconds a job, or a hold: the least of %d rounds, at scale %g. The ratio is to the first
program of the same work. For a mean within ±1%%, a driver is given the ideal length of a run, and needs no warm-up.

| Work | Program | CPU | Ratio | Yardsticks | Wall time | Peak MB | Mean | Against theory | Jobs to ±1%% | Milliseconds to ±1%% |
|---|---|--:|--:|--:|--:|--:|--:|---|--:|--:|
`

// print also holds each program's answer against theory, and so against the others. The yardstick is its cost of a job, or +Inf.
func (b *bench) print(works []work, yardstick float64) (err error) {
	fmt.Fprintf(b.out, heading, b.rounds, b.scale)
	for _, w := range works {
		first, _, _ := w.programs[0].cost()
		for _, p := range w.programs {
			cpu, wall, peak := p.cost()
			mean, jobs, _ := p.total()
			yardsticks, verdict := "", "no exact value"
			if !math.IsInf(yardstick, 1) {
				yardsticks = fmt.Sprintf("%.2f", cpu/yardstick)
			}
			if off := (mean - w.truth) / math.Sqrt(w.variance/jobs); math.Abs(off) <= sigmas {
				verdict = fmt.Sprintf("agrees: %+.1f standard errors from %g", off, w.truth)
			} else if w.truth > 0 {
				verdict = fmt.Sprintf("differs: %+.1f standard errors from %g", off, w.truth)
				err = errors.Join(err, fmt.Errorf("%s by %s is %g, not %g", w.name, p.name, mean, w.truth))
			}
			fmt.Fprintf(b.out, "| %s | %s | %.1f | %.2f | %s | %.1f | %.0f | %.4f | %s | %s |\n",
				w.name, p.name, 1e9*cpu, cpu/first, yardsticks, 1e9*wall, 1e-6*peak, mean, verdict, w.costToPrecision(p))
		}
	}
	return err
}

// costToPrecision returns the cells of the jobs and the milliseconds that a program takes to give the mean to ±1%, at 95% confidence.
func (w work) costToPrecision(p *program) string {
	standardError := 0.01 * w.truth / 1.96
	switch ideal, rounds := w.variance/(standardError*standardError), float64(len(p.samples)); {
	case p.toPrecision:
		_, jobs, cpu := p.total()
		return fmt.Sprintf("%.0f | %.0f", jobs/rounds, 1000*cpu/rounds)
	case p.jobs > 0 && w.truth > 0:
		cpu, _, _ := p.cost()
		return fmt.Sprintf("%.0f | %.0f", ideal, 1000*ideal*cpu)
	}
	return "|"
}
