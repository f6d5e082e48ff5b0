//go:build unix

package main

import (
	"fmt"
	"math"
	"strings"
	"syscall"
	"time"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// holdCommand makes this program the engine's driver, in a process of its own like
// the peers'.
const holdCommand = "hold"

// hold runs the hold model: each event schedules one more, an exponential time
// ahead. It takes the arguments of drivers/ns3.cc, and prints the same line.
func hold(args []string) error {
	var seed uint64
	var count, pending int64
	if _, err := fmt.Sscan(strings.Join(args, " "), &seed, &count, &pending); err != nil {
		return fmt.Errorf("hold needs SEED HOLDS PENDING: %w", err)
	}
	var e engine.Engine
	draw := dist.NewSampler(dist.Exponential(1), stream.New(seed, 0, "hold"))
	var next engine.Handler
	next = func(int) { e.After(draw.Next(), next, 0) }
	for range pending {
		next(0)
	}
	if err := e.Advance(math.Inf(1), pending); err != nil { // untimed, to bring the heap to its steady shape
		return err
	}
	from, start := e.Now(), cpuTime()
	err := e.Advance(math.Inf(1), count)
	fmt.Println((e.Now()-from)*float64(pending)/float64(count), (cpuTime() - start).Seconds())
	return err
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
