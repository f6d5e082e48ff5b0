//go:build unix

package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"syscall"
	"time"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/process"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// These commands make this program a driver of Sojourn's library, in a process of its own like the peers'.
const (
	holdCommand    = "hold"
	processCommand = "processes"
)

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

// processes runs stations in a row with a process for each job. It prints the same line
// as a program given by -peer.
func processes(args []string) error {
	var seed uint64
	var jobs int64
	var stations int
	if _, err := fmt.Sscan(strings.Join(args, " "), &seed, &jobs, &stations); err != nil {
		return fmt.Errorf("processes needs SEED JOBS STATIONS: %w", err)
	}
	load := 0.8
	if stations == 1 {
		load = 0.9
	}
	row := sim.Model{Stable: true, Start: func(r *sim.Replication) {
		world, sizes := process.New(r), r.Sampler("service", dist.Exponential(1))
		var route []*process.Station
		for i := range stations {
			route = append(route, world.Station(fmt.Sprint("s", i), resource.Config{}))
		}
		world.Arrivals(r.Sampler("arrival", dist.Exponential(1/load)), func(p *process.Process) {
			for _, station := range route {
				p.Visit(station, sizes.Next())
			}
		})
	}}
	start := cpuTime()
	result, err := sim.Run(context.Background(), row, sim.Options{
		Seed: seed, Replications: 1, Jobs: jobs, Warmup: sim.NoWarmup, Workers: 1,
	})
	if err != nil {
		return err
	}
	fmt.Println(result.Metrics["response_time"].Value, (cpuTime() - start).Seconds())
	return nil
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
