package input

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

func files(ctx context.Context, t *testing.T, stdin io.Reader, args ...string) notation.Files {
	options := flagged(t, "", args...)
	options.Stdin = stdin
	return Files(ctx, options)
}

// flagged returns the options of a command line that reads text from standard input.
func flagged(t *testing.T, text string, args ...string) Options {
	options := stdin(text)
	must(t, options.Flags().Parse(args))
	return options
}

func TestStandardInputServesEveryPoint(t *testing.T) {
	f := files(t.Context(), t, strings.NewReader("a;b\n1;2.500\n"), "--columns", "b:ms", "--decimal", "comma")
	for range 2 {
		d, err := f.Durations("-", "")
		if err != nil || !slices.Equal(d.Values, []float64{2.5}) || !d.Seconds || len(d.Warnings) > 0 {
			t.Errorf("got %+v, %v", d, err)
		}
	}
}

func TestAFileIsReplayedAgainButAPipeIsNot(t *testing.T) {
	const text = "arrival,duration,need,estimate\n1,2,3,4\n5,,1,1\n"
	path := filepath.Join(t.TempDir(), "jobs.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, wantAgain := range map[string]error{path: nil, "-": analytic.ErrInput} {
		trace, err := files(t.Context(), t, strings.NewReader(text)).Trace(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range []error{nil, wantAgain} {
			seen := 0
			for job, err := range trace.Jobs {
				if seen++; !errors.Is(err, want) ||
					err == nil && job != (model.TraceJob{Arrival: 1, Duration: 2, Need: 3, Requested: 4, Line: 2}) {
					t.Errorf("%s: got %v, %v", name, job, err)
				}
			}
			if notes := trace.Notes(); seen != 1 || !strings.Contains(notes[0], "used 1 of 2 rows") {
				t.Errorf("%s: %d jobs, notes %q", name, seen, notes)
			}
		}
	}
}

func TestAnInterruptEndsTheWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	silent, w := io.Pipe()
	cancel()
	if _, err := files(ctx, t, silent).Durations("-", ""); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := w.Close(); err != nil {
		t.Error(err)
	}
}
