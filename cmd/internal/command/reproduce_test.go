package command_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReproduceInEveryFormat(t *testing.T) {
	for format, want := range map[string]string{
		"text": "differs: The source: In equation (1)", "markdown": "| B = 6 | 7 | 7 | reproduced |", "csv": "B = 6,7,7,reproduced",
		"json": `"mismatch": 0`,
	} {
		out, _ := sojourn(t, 0, "reproduce", "multiserver/fig2", "--format", format)
		if !strings.Contains(out, want) || format == "json" && !json.Valid([]byte(out)) {
			t.Errorf("%s: want %q in\n%s", format, want, out)
		}
		if out, _ := sojourn(t, 0, "reproduce", "--format", format); !strings.Contains(out, "multiserver/table1") {
			t.Errorf("%s: the list is\n%s", format, out)
		}
	}
}

func TestReproduceRefusesBadInputAndLosesNothing(t *testing.T) {
	dir := t.TempDir()
	mine := filepath.Join(dir, "index.html")
	if err := os.WriteFile(mine, []byte("my site"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"fig99"}, {"all", "--out", dir}, {"all", "--out", mine}, {"all", "--out="},
		{"all", "--workers", "0"}, {"--list", "--out", dir}} {
		sojourn(t, 2, append([]string{"reproduce"}, args...)...)
	}
	write(filepath.Join(dir, "other/findings.csv"), "mine")
	says(t, 2, "reproduce multiserver/fig2 --out "+filepath.Join(dir, "other"), "findings.csv is in the way")
	if kept, _ := os.ReadFile(mine); string(kept) != "my site" {
		t.Errorf("the file now holds %q", kept)
	}
}
