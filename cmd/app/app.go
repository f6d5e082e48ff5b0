// Package app is the sojourn command as a function, so that a program can add models
// of its own to it:
//
//	func main() { app.Main(myModel) }
//
// Such a model gets all that a built-in one has: simulate, solve, check, optimize,
// sweeps, charts, studies and help.
package app

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"syscall"
	"time"

	"github.com/sojourn-sim/sojourn/cmd/internal/command"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// Main runs the command line of the process, and exits with its status. The given
// models are listed before the built-in ones, and one that has the name of a built-in
// model replaces it.
func Main(models ...*model.Model) {
	all, err := catalogue(models)
	if err != nil {
		fmt.Fprintln(os.Stderr, "sojourn:", err)
		os.Exit(2)
	}
	if os.Getenv("GOGC") == "" {
		spareCollections(0)
	}
	ctx := interruptible()
	os.Exit(command.Execute(ctx, all, os.Args[1:], command.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}

// spareCollections lets the heap grow by at least 20 MB from one collection to the next, given what is live. A
// heap of a few megabytes would otherwise be collected hundreds of times a second.
func spareCollections(live uint64) {
	debug.SetGCPercent(max(100, int(100*(20<<20)/max(live, 4<<20))))
	runtime.AddCleanup(new(*byte), func(sample []metrics.Sample) { // after the next collection
		metrics.Read(sample)
		spareCollections(sample[0].Value.Uint64())
	}, []metrics.Sample{{Name: "/gc/heap/live:bytes"}})
}

// grace is how long a command has after Ctrl-C to store its work and print what it has.
const grace = 700 * time.Millisecond

// interruptible returns a context that Ctrl-C ends. If the command has not returned after the
// grace, or at a second Ctrl-C, the process exits wherever it is, and leaves no unfinished file.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		select {
		case <-signals:
		case <-time.After(grace):
		}
		atomicfile.Abandon()
		time.AfterFunc(100*time.Millisecond, func() { os.Exit(command.Interrupted) }) // standard error may be a full pipe
		fmt.Fprintln(os.Stderr, "\nsojourn: interrupted")
		os.Exit(command.Interrupted)
	}()
	return ctx
}

// catalogue returns the caller's models, and then the built-in ones that they do not replace.
func catalogue(own []*model.Model) (model.Catalogue, error) {
	var all model.Catalogue
	for _, m := range own {
		if err := command.CheckModel(m); err != nil {
			return nil, err
		}
		if slices.Contains(all.Names(), m.Name) {
			return nil, fmt.Errorf("two models are named %q", m.Name)
		}
		all = append(all, m)
	}
	isReplaced := func(m *model.Model) bool { return slices.Contains(all.Names(), m.Name) }
	return append(all, slices.DeleteFunc(slices.Clone(scenarios.All()), isReplaced)...), nil
}
