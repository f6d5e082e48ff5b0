package table

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sojourn-sim/sojourn/analytic"
)

func readDates(cells ...string) ([]float64, error) {
	text := "arrival;note\n" + strings.Join(cells, ";x\n") + ";x\n"
	values, _, err := readAll(strings.NewReader(text), Options{}, Role{Name: "arrival", Kind: Instant, Names: []string{"arrival"}})
	return values, err
}

func TestDates(t *testing.T) {
	const first, day = 1709301900, 86400 // 2024-03-01 14:05 UTC
	for _, cell := range []string{
		"2024-03-01T14:05:00Z", "2024-03-01T15:05:00+01:00", "2024-03-01 15:05:00 +0100", "2024-03-01 15:05:00+01",
		"2024-03-01 14:05:00 UTC",
		"2024/3/1 14:05", "01.03.2024 14:05:00", "1 Mar 2024 14:05", "01-MAR-2024 14:05", "March 1, 2024, 2:05 pm",
		"01/Mar/2024:15:05:00 +0100",
	} {
		if got, err := readDates(cell); err != nil || !slices.Equal(got, []float64{first}) {
			t.Errorf("%s: got %f, %v", cell, got, err)
		}
	}
	for _, cells := range [][]string{
		{"01/03/2024 14:05:00", "13/03/2024 14:05:00.5"},
		{"3/1/2024 2:05 PM", "3/13/2024 2:05:00.5 PM"},
		{"01-03-2024 14:05", "13-03-2024 14:05:00,5"},
	} {
		if got, err := readDates(cells...); err != nil || !slices.Equal(got, []float64{first, first + 12*day + 0.5}) {
			t.Errorf("%q: got %f, %v", cells, got, err)
		}
	}
	if got, err := readDates("3/1/2024 9:00", "3/1/2024 9:01"); err != nil || got[1]-got[0] != 60 {
		t.Errorf("a single day: got %f, %v", got, err)
	}
}

func TestDatesThatAreRefused(t *testing.T) {
	for want, cells := range map[string][]string{
		`:3: "02/03/2024" in column "arrival" is ambiguous`:                {"01/03/2024", "02/03/2024"},
		`:3: "03/14/2024" in column "arrival" has its day and month in`:    {"13/03/2024", "03/14/2024"},
		`:3: "30.02.2024" in column "arrival" is not a number, or a date`:  {"28.02.2024", "30.02.2024"},
		`:3: "3/1/24 9:00" in column "arrival" is not a number, or a date`: {"2024-03-01", "3/1/24 9:00"},
		`:3: "2024-03-01 9:00 EST" in column "arrival" is not`:             {"2024-03-01", "2024-03-01 9:00 EST"},
	} {
		if got, err := readDates(cells...); !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %f, %v; want %s", cells, got, err, want)
		}
	}
}

// The fast path takes its form from the cells above, and must not change what a cell means.
func TestDatesThatChangeTheirForm(t *testing.T) {
	for _, forms := range [][]string{
		{time.RFC3339, time.DateTime, "2006-01-02 15:04:05-07:00", "02.01.2006 15:04:05", time.ANSIC, "02/Jan/2006:15:04:05 -0700"},
		{"1/2/2006 3:04:05 PM", "01-02-2006 15:04:05"},
		{"2/1/2006 3:04:05 PM", "02-01-2006 15:04:05"},
	} {
		var cells []string
		var want []float64
		for i := range 600 {
			at := time.Date(2024, 3, 3, 14, 5, 0, 0, time.UTC).Add(time.Duration(i) * 7 * time.Hour)
			cells, want = append(cells, at.Format(forms[i/40%len(forms)])), append(want, float64(at.Unix()))
		}
		if got, err := readDates(cells...); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %f, %v", forms, got, err)
		}
	}
}
