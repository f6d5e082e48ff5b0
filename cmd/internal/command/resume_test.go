package command_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"
)

// Each run is killed at a random moment after it has stored something new, so the
// test is as hard on a fast machine as on a slow one.
func TestKilledAtRandomMoments(t *testing.T) {
	inStudy(t, `command: check
model: queue
params: {service: 1}
sweep: {arrival-rate: "0.1..0.7:0.1", discipline: [fcfs, ps]}
baseline: {discipline: fcfs}
run: {precision: 5%, replications: 8}`)
	says(t, 0, "run s.yaml --out unbroken")
	random, kills := rand.New(rand.NewPCG(1, 2)), 0
	for {
		before := len(glob("killed/pieces/0/*.piece"))
		cmd := process(t, "run", "s.yaml", "--out", "killed")
		check(cmd.Start())
		if before < 14 {
			await(t, "a piece", func() bool { return len(glob("killed/pieces/0/*.piece")) > before })
			time.Sleep(time.Duration(random.Int64N(int64(20 * time.Millisecond))))
			_ = cmd.Process.Kill() // it may have finished
		}
		if cmd.Wait() == nil {
			break
		}
		if kills++; kills > 15 {
			t.Fatal("the study does not get on")
		}
	}
	t.Logf("killed %d times", kills)
	if sameResults(t, "unbroken", "killed"); kills == 0 {
		t.Error("no run was killed")
	}
}

// The first kill is before the folder is made, and the last while the results are written.
func TestKilledFromStartToEnd(t *testing.T) {
	inStudy(t, small)
	start := time.Now()
	check(process(t, "run", "s.yaml", "--out", "unbroken").Run())
	took, random := time.Since(start), rand.New(rand.NewPCG(3, 4))
	for i := range 8 {
		dir := fmt.Sprint("killed", i)
		cmd := process(t, "run", "s.yaml", "--out", dir)
		check(cmd.Start())
		time.Sleep(time.Duration((float64(i) + random.Float64()) / 8 * float64(took)))
		_, _ = cmd.Process.Kill(), cmd.Wait() // it may have finished
		says(t, 0, "run s.yaml --out "+dir)
		sameResults(t, "unbroken", dir)
	}
}

func TestInterruptedWithinAPoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt")
	}
	inStudy(t, "command: simulate\nmodel: queue\nparams: {service: 1, arrival-rate: 0.5, discipline: ps}\nsweep: {jobs: "+
		"[100, 1e5]}\nrun: {replications: 40, workers: 1}")
	var stdout bytes.Buffer
	cmd := process(t, "run", "s.yaml", "--out", "a", "--format", "json")
	cmd.Stdout = &stdout
	check(cmd.Start())
	await(t, "a replication", func() bool { return len(glob("a/pieces/0/1/*"))+len(glob("a/results.json")) > 0 })
	_ = cmd.Process.Signal(os.Interrupt) // it may have finished
	if cmd.Wait() == nil {
		t.Skip("this machine ran the point before it stored a replication")
	}
	if holds(t, stdout.String(), `"partial": true`, `"jobs": 100,`); cmd.ProcessState.ExitCode() != 130 || glob("a/results.*") != nil {
		t.Errorf("it ended with %v, and wrote %v", cmd.ProcessState, glob("a/results.*"))
	}
	says(t, 0, "run s.yaml --out a", "1 of 2 points already done")
	says(t, 0, "run s.yaml --out unbroken --workers 3")
	sameResults(t, "unbroken", "a")
}

// A limit on the size of files fails a write half way, as a full disk does.
func TestAFullDisk(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no ulimit")
	}
	inStudy(t, small)
	says(t, 0, "run s.yaml --out unbroken")
	for blocks, file := range []string{1: "record.json", 4: "0.piece", 20: "results.json"} {
		if file == "" {
			continue
		}
		cmd := exec.Command("sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$0" run s.yaml --out a`, blocks), must(os.Executable()))
		out, _ := cmd.CombinedOutput()
		if holds(t, string(out), file+": file too large"); cmd.ProcessState.ExitCode() != 3 || glob("a/results.json") != nil ||
			glob("a/.written/.*") != nil {
			t.Errorf("with %d blocks it ended with %v", blocks, cmd.ProcessState)
		}
	}
	says(t, 0, "run s.yaml --out a", "5 of 5 points already done")
	sameResults(t, "unbroken", "a")
}

func TestDamageIsNoticedAndRedone(t *testing.T) {
	inStudy(t, small)
	says(t, 0, "run s.yaml --out unbroken")
	says(t, 0, "run s.yaml --out other --seed 8")
	says(t, 0, "run s.yaml --out a")
	piece := func(i int) string { return fmt.Sprintf("a/pieces/0/%d.piece", i) }
	write(piece(0), strings.Replace(read(piece(0)), `"value":0.`, `"value":1.`, 1))
	write(piece(1), read(piece(1))[:200])
	write(piece(2), read(piece(4)))
	write(piece(3), read("other/pieces/0/3.piece"))
	write("a/results.json", "")
	says(t, 3, "merge a", "lacks 4 of its 5 points (4 damaged)")
	says(t, 0, "run s.yaml --out a", "4 pieces damaged", "1 of 5 points already done")
	sameResults(t, "unbroken", "a")

	write("a/record.json", strings.Replace(read("a/record.json"), `"points": 5`, `"points": 4`, 1))
	says(t, 2, "merge a", "record.json is damaged")
	says(t, 2, "run s.yaml --out a --seed 9", "did not write")
	says(t, 0, "run s.yaml --out a", "5 of 5 points already done")
	says(t, 0, "merge a")
	sameResults(t, "unbroken", "a")
}

// testdata/version1 was written by an earlier build, and must never be made again.
// It has three of four points, one of them a baseline.
func TestAVersion1FolderOpensAndResumes(t *testing.T) {
	fixture := must(filepath.Abs("testdata/version1"))
	t.Chdir(t.TempDir())
	check(os.CopyFS(".", os.DirFS(fixture)))
	partial, _ := sojourn(t, 0, "merge", "results", "--partial", "--format", "json")
	holds(t, partial, `"partial": true`, `"differences"`)
	says(t, 3, "merge results", "lacks 1 of its 4 points")
	says(t, 2, "run study.yaml --out results", "3 of 4 points already done", "was begun by sojourn", "--mix-versions")
	says(t, 0, "run study.yaml --out results --mix-versions")
	says(t, 0, "merge results")

	points := reportIn("results").Points
	for i, p := range points {
		if mixed := strings.Contains(strings.Join(p.Warnings, ""), "computed by sojourn"); mixed != (i == 3) {
			t.Errorf("point %d has the warnings %q", i, p.Warnings)
		}
	}
	if x := points[0].Simulation.Metrics["response_time"].Value; x != 1.3106249139805173 {
		t.Errorf("a stored figure reads %v", x)
	}
	if d := points[3].Differences["response_time"]; !(d.High < 0) {
		t.Errorf("a second server changes the stored baseline's response time by %v", d)
	}

	write("results/record.json", strings.Replace(read("results/record.json"), `"format": 1`, `"format": 2`, 1))
	says(t, 2, "run study.yaml --out results", "version 2", "newer")
}

// testdata/release1 was written by the first release, which kept no ledger, and must never be made again.
func TestTheFirstReleasesFoldersOpenWhole(t *testing.T) {
	fixture := must(filepath.Abs("testdata/release1"))
	t.Chdir(t.TempDir())
	check(os.CopyFS(".", os.DirFS(fixture)))

	// A finished one is written again, with the same figures, and keeps its jobs.
	says(t, 0, "merge jobs-results")
	says(t, 0, "run jobs.yaml")
	was, is := reportIn(filepath.Join(fixture, "jobs-results")).Points[0], reportIn("jobs-results").Points[0]
	if !reflect.DeepEqual(was.Simulation.Metrics, is.Simulation.Metrics) || len(was.Warnings) != len(is.Warnings) || is.Notes == nil {
		t.Errorf("the point was\n%+v\nand is\n%+v", was, is)
	}
	if read("jobs-results/records.csv") != read(fixture, "jobs-results/records.csv") || glob("jobs-results/*changed*") != nil {
		t.Errorf("the folder holds %q", glob("jobs-results/*"))
	}

	// Half of a sweep goes on, and is paired with the stored baseline.
	says(t, 3, "merge sweep-results", "lacks 2 of its 4 points", "missing shard 2/2")
	says(t, 0, "run sweep-results --shard 2/2 --mix-versions")
	says(t, 0, "merge sweep-results")
	for i, p := range reportIn("sweep-results").Points[1:] {
		if d := p.Differences["response_time"]; !(d.High < 0 && d.Low > -1.5) {
			t.Errorf("%d servers change the response time by %v, where theory says nearly -1", i+2, d)
		}
	}

	// A point that was split has all its replications, but another build cannot join them.
	says(t, 2, "merge split-results", "--mix-versions")
	says(t, 0, "merge split-results --mix-versions")
}
