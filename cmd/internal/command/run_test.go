package command_test

import (
	"fmt"
	"html"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
)

const small = `command: check
model: queue
params: {service: 1}
sweep: {arrival-rate: "0.3..1.1:0.2"}
run: {jobs: 2000, replications: 8, warmup: 200, seed: 7}`

const times = "seconds\n0.5\n1.5\n0.25\n1\n"

func TestASavedCommandGivesTheSameResults(t *testing.T) {
	for _, line := range []string{
		"check multiserver --servers 6 --need 2,3 --share 1/2,1/2 --service 0.4,1.6 --set need.2=4 --sweep arrival-rate=0.5,0.8,9 " +
			"--precision 10% --seed 010",
		"check queue --arrival-rate 0.5 --service 1 --jobs 999 --expect response_time=2 --expect wait_time=1 --method exact " +
			"--seed 3 --seed 4",
		"solve queue --service 20ms --sweep servers=1..3 --sweep arrival-rate=10/s,20/s --baseline servers=2",
		"simulate queue --arrival-rate 0.5 --sweep service=1,det:1 --baseline service=1 --precision 10% --workers 1",
		"simulate queue --arrival-rate 0.5/s --service empirical:data/t.csv --columns b:s --decimal point --jobs 500 --resamples 3",
		"simulate network --file data/net.yaml --jobs 500 --resamples 3",
		"simulate multiserver --trace data/jobs.csv --sweep servers=2,4",
		"optimize queue --arrival-rate 3 --service 1 --over servers=1..9 --minimize servers --require response_time<=1.2 " +
			"--require wait_time<=1",
		"optimize queue --arrival-rate 0.5/s --over service=empirical:data/one.csv,1.5s --minimize response_time --precision 10% " +
			"--method simulation",
	} {
		t.Run(line, func(t *testing.T) {
			t.Chdir(t.TempDir())
			write("old/data/t.csv", "a,b\n9,0.5\n9,1.5\n")
			write("old/data/one.csv", times)
			write("old/data/jobs.csv", "arrival,duration,need\n0,3,2\n1,2,1\n2,2,2\n")
			write("old/data/net.yaml", "arrival-rate: 0.5/s\nentry: a\nstations:\n  a: {service: 'empirical:one.csv'}\n")
			write("old/studies/keep", "")
			t.Chdir("old")
			want, _ := sojourn(t, 0, append(strings.Fields(line), "--save", "studies/s.yaml", "--format", "json")...)
			t.Chdir("..")
			check(os.Rename("old", "moved"))
			got, _ := sojourn(t, 0, "run", "moved/studies/s.yaml", "--format", "json")
			if stored := read("moved/studies/s-results/results.json"); got != want || stored != want {
				t.Errorf("the study gives\n%.1500s\nand the command\n%.1500s", stored, want)
			}
		})
	}
}

func TestSaveReplacesOnlyAStudy(t *testing.T) {
	inStudy(t, small)
	write("data.csv", times)
	const line = "simulate queue --service 1 --arrival-rate 0.5 --dry-run --save "
	says(t, 2, line+"data.csv", "is not a study")
	says(t, 2, line+"absent/s.yaml", "no folder absent")
	says(t, 2, "simulate queue --service empirical:- --arrival-rate 0.5 --save new.yaml", "not a stream")
	says(t, 2, "simulate queue --service 1 --arrival-rate x --save new.yaml", "--arrival-rate")
	says(t, 2, line+"new.yaml --sheet caf\xe9", "UTF-8")
	if stdout, _ := sojourn(t, 0, strings.Fields(line+"s.yaml")...); stdout != "" || read("data.csv") != times || len(glob("*")) != 2 {
		t.Errorf("a dry run printed %q, and left %v", stdout, glob("*"))
	}
	holds(t, read("s.yaml"), "command: simulate")
}

func TestFlagsOverrideTheFile(t *testing.T) {
	inStudy(t, small)
	says(t, 0, "run s.yaml --out a --seed 9 --replications 5 --baseline arrival-rate=1/2")
	if p := reportIn("a").Points[0]; p.Simulation.Seed != 9 || p.Simulation.Replications != 5 || p.Differences == nil {
		t.Errorf("got %+v", p.Simulation)
	}
	says(t, 2, "run s.yaml --out b --jobs 0", "sojourn: s.yaml: --jobs")
}

func TestAnotherStudyIsRefusedAndLeftUntouched(t *testing.T) {
	study := "command: simulate\nmodel: queue\nparams: {service: empirical:t.csv, arrival-rate: 0.5/s}\nrun: {jobs: 500, seed: 7}"
	inStudy(t, study)
	write("t.csv", times)
	says(t, 0, "run s.yaml --out a")
	holds(t, read("a", "record.json"), `"name": "t.csv"`, `"sha256": "`, `"version": "v`)
	write("theirs/results.json", "{}")
	before := snapshot("a") + snapshot("theirs")

	says(t, 2, "run s.yaml --out a --seed 8", "another study", "seed: 7", "seed: 8")
	says(t, 2, "run s.yaml --out theirs", "results.json that this study did not write")
	says(t, 2, "run s.yaml --out t.csv", "not a folder")
	says(t, 2, "merge theirs", "not a result folder")
	write("t.csv", times+"2\n")
	says(t, 2, "run s.yaml --out a", "another study", "input t.csv")
	says(t, 2, "run a --shard 1/2", "another study")
	if snapshot("a")+snapshot("theirs") != before {
		t.Error("a refused folder was changed")
	}

	// Layout, title and workers make no other study, and a whole folder needs no input.
	write("t.csv", times)
	write("s.yaml", "title: New\nrun: {seed: 7, workers: 1, jobs: 500}\nmodel: queue\ncommand: simulate\nversion: "+
		"1\nparams:\n  arrival-rate: 0.5/s\n  service: empirical:t.csv\n")
	says(t, 0, "run s.yaml --out a", "1 of 1 point already done")
	check(os.Remove("t.csv"))
	says(t, 0, "merge a")
	holds(t, read("a", "report.html"), "<h1>New</h1>")
}

func TestAFolderInUseIsRefused(t *testing.T) {
	inStudy(t, small)
	says(t, 0, "run s.yaml --out a --shard 1/2")
	f := must(results.Open(atomicfile.Folder{Dir: "a", Guard: new(atomicfile.Guard)}))
	check(f.Enter(results.Whole))
	before := snapshot("a")
	for _, line := range []string{"run s.yaml --out a", "run a --shard 2/2", "merge a"} {
		says(t, 2, line, "in use")
	}
	says(t, 0, "merge a --partial")
	if snapshot("a") != before {
		t.Error("a folder in use was changed")
	}
	f.Close()
	check(f.Enter(results.ShardRole(2, 2)))
	defer f.Close()
	says(t, 2, "run a", "in use")
	says(t, 2, "run a --shard 0/2", "in use")
	says(t, 0, "run a --shard 1/2")
}

func TestAFailingPointLosesNoOther(t *testing.T) {
	for _, c := range []struct {
		study            string
		status, answered int
	}{
		{small, 0, 4},
		{"command: solve\nmodel: queue\nparams: {service: 1, arrival-rate: 2}", 3, 0},
		{"command: solve\nmodel: queue\nparams: {service: 1, arrival-rate: 0.5}\nsweep: {method: [exact, exakt]}", 2, 1},
		{"command: simulate\nmodel: queue\nparams: {service: 1, arrival-rate: 0.5}\nsweep: {horizon: [1e9, 10]}\nrun: {budget: " +
			"1e4, replications: 4}", 0, 1},
		{"command: check\nmodel: queue\nparams: {service: 1}\nsweep: {arrival-rate: [0.5, 0.75]}\nrun: {jobs: 2000, expect: " +
			"{response_time: 2}}", 1, 2},
	} {
		inStudy(t, c.study)
		says(t, c.status, "run s.yaml --out a")
		says(t, c.status, "merge a")
		answered := 0
		for _, p := range reportIn("a").Points {
			if p.Error == "" {
				answered++
			}
		}
		if answered != c.answered {
			t.Errorf("%s: %d points have an answer", c.study, answered)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows allows no such name")
	}
	const text = `=cmd|' <script> "$HOME" #{x}`
	t.Chdir(t.TempDir())
	write(text, "arrival,duration\n0,3\n1,2\n")
	sojourn(t, 0, "simulate", "queue", "--trace", text, "--save", text+".yaml")
	write(text+".yaml", read(text+".yaml")+fmt.Sprintf("title: %q\n", text))
	sojourn(t, 0, "run", text+".yaml")
	page := read(text+"-results", "report.html")
	holds(t, page, "<h1>"+html.EscapeString(text)+"</h1>")
	holds(t, read(text+"-results", "results.csv"), `"'`+strings.ReplaceAll(text, `"`, `""`)+`"`)
	if strings.Contains(page, "<script") {
		t.Error("the page holds a script")
	}
}

func TestBadFlags(t *testing.T) {
	inStudy(t, small)
	t.Setenv("PATH", "")
	for line, want := range map[string]string{
		"run":                                "needs one study file",
		"run absent.yaml":                    "absent.yaml",
		"run s.yaml --shard 3/2":             "needs I/N",
		"run s.yaml --shard 1":               "needs I/N",
		"run s.yaml --shard 0/0":             "needs I/N",
		"run s.yaml --wait":                  "needs --slurm",
		"run s.yaml -- --time=5":             "needs --slurm",
		"run s.yaml --slurm --shard 1/2":     "cannot be given with --slurm",
		"run s.yaml --slurm --tasks 0":       "must be a whole number from 1",
		"run s.yaml --slurm -- --array=1-5":  "use --tasks",
		"run s.yaml --slurm":                 "sbatch is not on the PATH",
		"run s.yaml --metrics respons_time":  `did you mean "response_time"`,
		"run s.yaml --baseline servers=1":    "servers is not swept",
		"run s.yaml --baseline arrival-rate": "equals sign",
		"merge":                              "needs one result folder",
		"merge s.yaml":                       "not a result folder",
	} {
		says(t, 2, line, want)
	}
	if len(glob("*")) != 1 {
		t.Errorf("bad flags left %v", glob("*"))
	}
}

func TestAStudyDrawsItsChartAndMayBeRestyled(t *testing.T) {
	t.Chdir(t.TempDir())
	says(t, 0, "solve queue --service 1 --sweep arrival-rate=0.1,0.5 --plot a.svg --plot-title First --plot-label x=demand "+
		"--save s.yaml --dry-run")
	says(t, 0, "run s.yaml --out out")
	holds(t, read("out", "a.svg"), "First", "demand")
	write("s.yaml", strings.Replace(read("s.yaml"), "First", "Second", 1))
	says(t, 0, "run s.yaml --out out", "2 of 2 points already done")
	holds(t, read("out", "a.svg"), "Second")
	write("s.yaml", strings.Replace(read("s.yaml"), "a.svg", "../a.svg", 1))
	says(t, 2, "run s.yaml --out out", "s.yaml:", "drawn in the result folder")
}

func TestAFolderKeepsTheMetricsThatItWasBegunFor(t *testing.T) {
	inStudy(t, "command: simulate\nmodel: queue\nparams: {service: 1, arrival-rate: 0.5}\nsweep: {servers: 1..2}\nrun: {precision: 10%}")
	says(t, 0, "run s.yaml --out whole --metrics wait_time_p75")
	says(t, 0, "run s.yaml --out parts --metrics wait_time_p75 --shard 1/2")
	says(t, 3, "run s.yaml --out parts --metrics wait_time_p80", "wait_time_p80 is not in these results")
	if results := read("parts", "results.json"); results != read("whole", "results.json") || !strings.Contains(results, "wait_time_p75") {
		t.Errorf("the results are\n%s", results)
	}
}

func TestAStudySweepsOverListsOfClasses(t *testing.T) {
	inStudy(t, "command: solve\nmodel: multiserver\nparams: {servers: 4, share: [0.5, 0.5], service: [1, 1], arrival-rate: 0.5}\n"+
		"sweep: {need: [[1, 2], [1, 4]]}")
	says(t, 0, "run s.yaml --out a")
	if points := reportIn("a").Points; len(points) != 2 || points[1].Params["need"].String() != "1,4" {
		t.Errorf("the points are %+v", points)
	}
}

func TestAColumnThatIsASettingAndAMetricSets(t *testing.T) {
	t.Chdir(t.TempDir())
	write("n.yaml", "arrival-rate: 1\nentry: web\nstations: {web: {service: 0.5, next: db}, db: {service: 0.5}}\n")
	write("p.csv", "web.servers,db.servers,db.utilization\n1,1,0.5\n1,2,0.25\n")
	stdout, _ := sojourn(t, 0, strings.Fields("solve network --file n.yaml --points p.csv --method exact --format json")...)
	holds(t, stdout, `"db.servers": 2`, `"verdict": "agrees"`)
}
