package main

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const module = "github.com/sojourn-sim/sojourn"

// The manual's own model compiles in a module outside the checkout, and finds what
// theory says it should.
func TestLibraryExampleRunsOutsideTheCheckout(t *testing.T) {
	findsTheVacationQueuesMean(t, pages(t)[filepath.Join("..", "..", "docs", "reference", "library.md")])
}

func findsTheVacationQueuesMean(t *testing.T, page string) {
	folder := outsideModule(t, page)
	cmd := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
	cmd.Dir, cmd.Stderr = folder, t.Output()
	out, err := cmd.Output()
	var mean, low, high float64
	if _, scanErr := fmt.Sscanf(string(out), "response_time %f (%f to %f)", &mean, &low, &high); err != nil || scanErr != nil {
		t.Fatalf("%v, %v: %s", err, scanErr, out)
	}
	if math.Abs(mean-3) > 1.5*(high-low) || high-low > 0.04 {
		t.Errorf("got %s, want a mean of 3 to 0.5%%", out)
	}
}

// outsideModule writes a page's files in a module of their own, and returns its folder.
func outsideModule(t *testing.T, page string) string {
	root, err := filepath.Abs(filepath.Join("..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for _, block := range fenced.FindAllStringSubmatch(page, -1) {
		if block[2] != "" {
			write(t, filepath.Join(folder, block[2]), block[3])
		}
	}
	// With the checkout's requirements and sums, nothing needs to be fetched.
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		text := strings.Replace(string(data), "module "+module,
			fmt.Sprintf("module outside\nrequire %s v0.0.0\nreplace %[1]s => %q", module, root), 1)
		write(t, filepath.Join(folder, name), text)
	}
	return folder
}

// The guide's model gets every command, and its formula agrees with its simulation.
func TestAModelOfOnesOwnGetsTheWholeCommand(t *testing.T) {
	path := filepath.Join("..", "..", "docs", "guides", "own-model.md")
	page := pages(t)[path]
	folder := outsideModule(t, page)
	run(t, folder, "go build -mod=mod -o factory .")
	followPage(t, folder, path, page, func(string) bool { return true })
	const check = "./factory check line --arrival-rate 6/h --handling 3min --machining 5min --precision 5% "
	run(t, folder, check+"| grep 'response_time .* 35 min *agrees'")
	run(t, folder, check+"--expect response_time=20min # exits 1")
	run(t, folder, "./factory check line --arrival-rate 20/h --handling 3min --machining 5min # exits 3")
	run(t, folder, "grep -q jackson line.svg && grep -q operators results/report.html")
	explores(t, filepath.Join(folder, "factory"))
}

func TestAPolicyOfOnesOwnIsSweptBesideTheBuiltInOnes(t *testing.T) {
	path := filepath.Join("..", "..", "docs", "guides", "own-policy.md")
	page := pages(t)[path]
	folder := outsideModule(t, page)
	run(t, folder, "go build -mod=mod -o cluster .")
	followPage(t, folder, path, page, func(string) bool { return true })
}

// explores requires that the program prints an address first, and serves a page there.
func explores(t *testing.T, program string) {
	cmd := exec.CommandContext(t.Context(), program,
		strings.Fields("explore line --arrival-rate 6/h --handling 3min --machining 5min --no-open")...)
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test kills it
	var address string
	if _, err := fmt.Fscan(stdout, &address); err != nil || !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("it printed %q: %v", address, err)
	}
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		t.Errorf("the page gives %s", response.Status)
	}
}
