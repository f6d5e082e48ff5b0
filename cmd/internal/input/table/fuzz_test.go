package table

import (
	"encoding/csv"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
)

// FuzzTable holds that any bytes give finite numbers, or an error of the right kind.
func FuzzTable(f *testing.F) {
	for _, seed := range []string{clean, zip(clean), "t\n;\nusers;x\n-;ms\n1;2,5\n", "# n latency\n1 2 ms\n", "|a|b|\n|--|\n|\"1\n\"|2|",
		"\xff\xfe1\x00,\x002\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, roles := range [][]Role{{users, duration}, {duration}} {
			values, _, err := readAll(strings.NewReader(text), Options{}, roles...)
			if err != nil && !errors.Is(err, analytic.ErrInput) && !errors.Is(err, analytic.ErrTooLarge) {
				t.Fatal(err)
			}
			if slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
				t.Fatal(values)
			}
		}
	})
}

// FuzzNumber holds both ways of reading a number to strconv's.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "-1.5", "1.234", ".5", "5.", "123456789012345.6", "1e-3", "1,234.5", "-", "1-2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		want, err := strconv.ParseFloat(cell, 64)
		if x, mark, rest, ok := readPlain(cell); ok && rest == "" && mark != Comma && (err != nil || x != want) {
			t.Fatalf("readPlain gives %v, strconv %v, %v", x, want, err)
		}
		if r, ok := read(cell); ok && err == nil && r.point != want {
			t.Fatalf("read gives %v, strconv %v", r.point, want)
		}
	})
}

// FuzzRoundTrip holds that text in another column, written by encoding/csv with any
// separator, never changes the numbers.
func FuzzRoundTrip(f *testing.F) {
	f.Add("a \"b\"\n1,2;3\t4", 0.125, uint8(0))
	f.Add("1 2 3 4 5", 1e21, uint8(1))
	f.Fuzz(func(t *testing.T, note string, x float64, pick uint8) {
		if math.IsNaN(x) || math.IsInf(x, 0) ||
			strings.ContainsFunc(note, func(r rune) bool { return r < '\t' || r > '\r' && r < ' ' || r == '\v' || r == '\f' }) {
			t.Skip()
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rune(",;\t|"[pick%4]), pick&4 != 0
		if err := w.WriteAll([][]string{{"users", "note", "latency"}, {"1", note, "0.5"}, {
			"2", note, strconv.FormatFloat(x, 'g', -1, 64),
		}}); err != nil {
			t.Fatal(err)
		}
		if got, _, err := readAll(strings.NewReader(text.String()), Options{}); err != nil || !slices.Equal(got, []float64{1, 0.5, 2, x}) {
			t.Fatalf("%q gives %v, %v", text.String(), got, err)
		}
	})
}
