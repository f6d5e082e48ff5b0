package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/format"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// prometheusRates adds up the series whose labels meet --where. A counter gives the
// rates between its readings, and any other series is a number a second.
func prometheusRates(path string, text []byte, options Options) (notation.Rates, error) {
	all, err := format.Prometheus(text)
	if err != nil {
		return notation.Rates{}, Errorf("%s: %w", path, err)
	}
	sums := map[float64]float64{}
	used, counters := 0, 0
	for _, s := range all {
		if len(s.Times) == 0 || !table.Matches(options.Where, s.Labels) {
			continue
		}
		if !slices.IsSorted(s.Times) || len(slices.Compact(slices.Clone(s.Times))) < len(s.Times) {
			return notation.Rates{}, Errorf("%s: the times of a series do not rise", path)
		}
		used++
		if isCounter(s.Labels["__name__"]) {
			counters++
			for _, p := range counterRates(s.Times, s.Values) {
				sums[p.Time] += p.Value
			}
			continue
		}
		for i, at := range s.Times {
			sums[at] += s.Values[i]
		}
	}
	if used == 0 {
		return notation.Rates{}, Errorf("%s: none of its %d series has samples and matches --where", path, len(all))
	}
	rates := notation.Rates{Seconds: true}
	for at, sum := range sums {
		rates.Points = append(rates.Points, schedule.Point{Time: at, Value: sum})
	}
	slices.SortFunc(rates.Points, func(a, b schedule.Point) int { return cmp.Compare(a.Time, b.Time) })
	if used > 1 && !sharesTimes(all, len(sums)) {
		return notation.Rates{}, Errorf("%s: its series have different times, and so cannot be added; "+
			"ask /api/v1/query_range for sum(rate(…))", path)
	}
	startAt0(rates.Points)
	how := "as numbers a second, which is what rate() gives"
	if counters > 0 {
		how = "as the rates between a counter's readings"
	}
	rates.Notes = []string{fmt.Sprintf("%s (Prometheus): added up %d of %d series, %s", path, used, len(all), how), describeSpan(rates)}
	return rates, nil
}

// isCounter goes by Prometheus's convention. A recording rule has colons, and is a rate already.
func isCounter(name string) bool {
	return !strings.Contains(name, ":") && (strings.HasSuffix(name, "_total") || strings.HasSuffix(name, "_count"))
}

// sharesTimes reports whether the series were sampled on one grid, which has so many times
// in all. Raw samples are not: each target is scraped at moments of its own.
func sharesTimes(all []format.Series, times int) bool {
	first, last, step := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, s := range all {
		for i, at := range s.Times {
			first, last = min(first, at), max(last, at)
			if i > 0 {
				step = min(step, at-s.Times[i-1])
			}
		}
	}
	return float64(times) <= (last-first)/step+1.5
}
