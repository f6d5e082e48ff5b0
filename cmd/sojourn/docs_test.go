package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios"
)

var (
	fenced   = regexp.MustCompile("(?ms)^```(\\w*)(?: file=(\\S+))?\n(.*?)^```$")
	inline   = regexp.MustCompile("`[^`\n]*`")
	exits    = regexp.MustCompile(`#.*\bexits (\d+)`)
	slow     = regexp.MustCompile(`#.*\bslow\b`)
	mdLink   = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	unlinked = regexp.MustCompile(`[^\pL\pN _-]`)
	launcher = regexp.MustCompile(`^(go run \./cmd/|bin/)sojourn `)
)

func pages(t *testing.T) map[string]string {
	texts := map[string]string{}
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/*/*.md", "docs/*/*/*.md"} {
		paths, _ := filepath.Glob(filepath.Join("..", "..", pattern))
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			texts[path] = string(data)
		}
	}
	return texts
}

func write(t *testing.T, path, content string) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// skipped reports whether a line's comment says "slow", and SOJOURN_TEST_SLOW is not set.
func skipped(line string) bool { return slow.MatchString(line) && os.Getenv("SOJOURN_TEST_SLOW") == "" }

// run runs a documented line, and returns all that it prints. It must exit 0, unless its comment says "exits N".
func run(t *testing.T, folder, line string) string {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("documented commands need a POSIX shell")
	}
	if skipped(line) {
		return ""
	}
	want := 0
	if match := exits.FindStringSubmatch(line); match != nil {
		want, _ = strconv.Atoi(match[1])
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir = folder
	out, err := cmd.CombinedOutput()
	if status(err) != want {
		t.Errorf("%s\nexit status %d, want %d\n%s", line, status(err), want, out)
	}
	return string(out)
}

// commands returns the lines of a block of shell commands, and none of any other block.
func commands(block []string) (lines []string) {
	if block[1] != "sh" || block[2] != "" {
		return nil
	}
	for line := range strings.Lines(strings.ReplaceAll(block[3], "\\\n", "")) {
		lines = append(lines, launcher.ReplaceAllString(line, "sojourn "))
	}
	return lines
}

// Each page's sojourn commands run in an empty folder, and print what the page shows.
func TestDocumentedCommandsRun(t *testing.T) {
	for path, text := range pages(t) {
		if strings.Contains(text, "app.Main(") {
			continue // its commands are those of a program of its own, in a test of its own
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			followPage(t, t.TempDir(), path, text, func(line string) bool {
				return strings.HasPrefix(line, "sojourn ") || strings.HasPrefix(line, "cat ")
			})
		})
	}
}

func TestExamplesInHelpRun(t *testing.T) {
	for _, m := range scenarios.All() {
		t.Run(m.Name, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			for name, content := range m.Files {
				write(t, filepath.Join(folder, name), content)
			}
			if len(m.Examples) == 0 {
				t.Error("no examples")
			}
			for _, line := range m.Examples {
				if os.Getenv("SOJOURN_TEST_SLOW") == "" { // the same flags and methods, on a hundredth of the jobs
					line += " --precision 10%"
				}
				run(t, folder, line)
			}
		})
	}
}

// anchors lists the names by which a link can reach a page's headings, as GitHub spells them.
func anchors(page string) []string {
	var names []string
	for _, match := range heading.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
		words := unlinked.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestLinksLeadSomewhere(t *testing.T) {
	texts := pages(t)
	for path, text := range texts {
		prose := inline.ReplaceAllString(fenced.ReplaceAllString(text, ""), "")
		for _, link := range mdLink.FindAllStringSubmatch(prose, -1) {
			target, anchor := path, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" && !slices.Contains(anchors(texts[target]), anchor) {
				t.Errorf("%s: %s has no heading #%s", path, target, anchor)
			}
		}
	}
}

func TestEachModelHasAPageWithAllItsFlags(t *testing.T) {
	for _, m := range scenarios.All() {
		var text string
		for path, page := range pages(t) {
			if filepath.Base(filepath.Dir(path)) == "models" && strings.Contains(page, " "+m.Name+" --") {
				text += page
			}
		}
		for _, p := range m.Flags().Params() {
			if !strings.Contains(text, "--"+p.Name) {
				t.Errorf("no page on %s has --%s", m.Name, p.Name)
			}
		}
	}
}
