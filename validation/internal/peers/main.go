//go:build unix

// Peers measures Sojourn against a yardstick, SystemC, ns-3 and SimPy, and then each of
// its models at two sizes. It prints Markdown, and fails if an answer differs from theory.
//
// Usage:
//
//	make bench-peers FLAGS='[-rounds N] [-scale X] [-only PART] [-peer NAME=COMMAND]...'
//
// It is a module of its own, which no user of Sojourn downloads. It needs Debian's g++,
// libsystemc-dev, libns3-dev and python3-simpy3.
//
// A -peer is any other simulator, whose command must use absolute paths. It is given SEED
// JOBS SYSTEM, where the system is mm1, for M/M/1 at load 0.9 with a mean service time of 1, or
// the name of a file in the folder networks. It prints the mean response time and its CPU seconds.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
)

// A bench is one invocation: its flags, and the folder of its builds.
type bench struct {
	ctx     context.Context
	out     io.Writer
	sojourn string
	rounds  int
	scale   float64
	folder  string
	others  []otherPeer
}

// An otherPeer is a simulator that was built elsewhere.
type otherPeer struct {
	name    string
	command []string
}

func (b *bench) addPeer(text string) error {
	name, command, _ := strings.Cut(text, "=")
	words := strings.Fields(command)
	if name == "" || len(words) == 0 {
		return errors.New("it must be NAME=COMMAND")
	}
	b.others = append(b.others, otherPeer{name, words})
	return nil
}

func main() {
	if len(os.Args) > 1 && os.Args[1] == holdCommand {
		exit(hold(os.Args[2:]))
	}
	if len(os.Args) > 1 && os.Args[1] == processCommand {
		exit(processes(os.Args[2:]))
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b := bench{ctx: ctx, out: os.Stdout}
	flag.StringVar(&b.sojourn, "sojourn", "bin/sojourn", "the binary to measure")
	flag.IntVar(&b.rounds, "rounds", 5, "times to run each program; the least time counts")
	flag.Float64Var(&b.scale, "scale", 1, "factor on the length of every run")
	flag.Func("peer", "another simulator, as NAME=COMMAND; may be repeated", b.addPeer)
	only := flag.String("only", "", "run one part: queue, hold or models")
	flag.Parse()
	err := b.run(*only)
	stop()
	exit(err)
}

func exit(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func (b *bench) run(only string) (err error) {
	if !slices.Contains([]string{"", "queue", "hold", "models"}, only) || flag.NArg() > 0 {
		return errors.New("-only takes queue, hold or models, and there are no other arguments")
	}
	if b.rounds < 1 || !(b.scale > 0 && b.scale <= 100) {
		return errors.New("-rounds must be 1 or more, and -scale above 0 and at most 100")
	}
	if b.sojourn, err = filepath.Abs(b.sojourn); err != nil {
		return err
	}
	if _, err := os.Stat(b.sojourn); err != nil {
		return fmt.Errorf("%w; run make build", err)
	}
	if b.folder, err = os.MkdirTemp("", "sojourn-peers"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	if err := writeNetworks(b.folder); err != nil {
		return err
	}
	if only != "models" {
		if err := b.compare(only != "hold", only != "queue"); err != nil {
			return err
		}
	}
	if only == "" || only == "models" {
		return b.models()
	}
	return nil
}

// count scales a run's length, and keeps it long enough to have a mean.
func (b *bench) count(full float64) int64 { return int64(max(full*b.scale, min(full, 20_000))) }
