package spec

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Formula is a number or a condition that is worked out during a run, such as "gpu.jobs > 24".
// Each field that takes one says which names it may use, besides those of Params.Numbers.
type Formula string

func (field *Formula) read(r *notation.Reader, text string) (notation.Value, error) {
	parsed, err := formula.Parse(text)
	if err != nil {
		return notation.Value{}, err
	}
	*field = Formula(parsed.String())
	return notation.Texts(parsed.String()), parsed.CheckUnits(r)
}

// A Batching makes each server of an FCFS station take several jobs at once.
//
// A free server takes the first Max waiting jobs, or all if there are fewer, as soon as Min wait
// or the oldest has waited for Wait. The batch takes the service time of its first job times Scale.
type Batching struct {
	Max   int
	Min   int      // if 0, it is Max where there is a Wait, and otherwise 1
	Wait  *float64 // none if nil
	Scale Formula  // of size; 1 if empty
}

// Declare declares the settings that are one value each.
func (b *Batching) Declare(f *model.Flags) {
	f.Int(&b.Max, "max", "most jobs in a batch").AtMost(maxBatch)
	f.Int(&b.Min, "min", "jobs that a free server waits for").AtMost(maxBatch)
	model.Optional(&b.Wait, f.Time, "wait", "time after which a job's batch starts with fewer")
	f.Func("scale", "FORMULA", "factor on the service time, as a formula of size", b.Scale.read)
}

// A Breaker is a circuit breaker. Failures failed attempts in a row open it, and it then fails
// its step at once. After Open it lets one attempt through, whose success closes it.
type Breaker struct {
	Failures int
	Open     float64
}

// Declare declares the settings that are one value each.
func (b *Breaker) Declare(f *model.Flags) {
	f.Int(&b.Failures, "failures", "failed attempts in a row that open the breaker").AtMost(1e9)
	f.Time(&b.Open, "open", "time from its opening until it lets a probe through")
}

// Weights are the chances of a station's copies, in proportion. The zero Weights make them equal.
type Weights struct {
	Each []float64 // one for each copy
	Zipf float64   // in place of Each, copy k has the weight 1/k^Zipf
}

// IsZero reports whether no weights are given.
func (w Weights) IsZero() bool { return w.Each == nil && w.Zipf == 0 }

func (w *Weights) read(_ *notation.Reader, text string) (v notation.Value, err error) {
	*w = Weights{}
	if exponent, ok := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "zipf:"); ok {
		w.Zipf, err = notation.ParseNumber(exponent)
		return notation.Texts(fmt.Sprint("zipf:", w.Zipf)), err
	}
	w.Each, err = readNumbers(text)
	return notation.Numbers(w.Each...), err
}

// Shares returns the chance of each of a number of copies.
func (w Weights) Shares(copies int) ([]float64, error) {
	shares := slices.Clone(w.Each)
	switch {
	case shares == nil && w.Zipf >= 0:
		for k := range copies {
			shares = append(shares, math.Pow(float64(k+1), -w.Zipf))
		}
	case w.Zipf != 0:
		return nil, errors.New("must be either a weight for each copy, or zipf:S with an S of 0 or more")
	case len(shares) != copies:
		return nil, fmt.Errorf("there are %d, and %d copies; give one for each, or zipf:S", len(shares), copies)
	}
	total := 0.0
	for _, weight := range shares {
		total += weight
	}
	if !(slices.Min(shares) >= 0 && total > 0 && total <= math.MaxFloat64) {
		return nil, errors.New("must be 0 or more, and not all 0")
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares, nil
}

func (s *Station) readSpeed(r *notation.Reader, text string) (notation.Value, error) {
	s.Speed, s.Speeds = "", nil
	speeds, err := readNumbers(text)
	if err != nil {
		return s.Speed.read(r, text)
	}
	s.Speeds = speeds
	return notation.Numbers(speeds...), nil
}

// readNumbers reads a list, with its brackets or without.
func readNumbers(text string) ([]float64, error) {
	return notation.List(strings.Trim(text, "[] "), notation.ParseNumber)
}
