package conflict

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// checkCounts makes a chi-squared test that a correct sampler fails once in 10⁵.
func checkCounts(t *testing.T, counts, chances []float64, draws float64) {
	t.Helper()
	sum := 0.0
	for i, chance := range chances {
		gap := counts[i] - draws*chance
		sum += gap * gap / (draws * chance)
	}
	if limit := (distuv.ChiSquared{K: float64(len(chances) - 1)}).Quantile(1 - 1e-5); !(sum < limit) {
		t.Errorf("counts %v do not fit chances %.4f", counts, chances)
	}
}

func TestACommitMarksEachGreenIndependently(t *testing.T) {
	const p, draws = 0.3, 40_000
	rule, counts := Colours(p, stream.New(1, 0, "")), make([]float64, 3)
	for range draws {
		for cpu := range 3 {
			rule.Begin(cpu, false)
		}
		commits := 0
		for cpu := range 3 {
			if rule.Validate(cpu) {
				commits++
			}
		}
		counts[commits-1]++
	}
	one, three := p*p, (1-p)*(1-p)*(1-p)
	checkCounts(t, counts, []float64{one, 1 - one - three, three}, draws)
}

func TestCertainAndImpossibleConflicts(t *testing.T) {
	for p, want := range map[float64]bool{0: true, 1: false} {
		rule := Colours(p, stream.New(1, 0, ""))
		rule.Begin(0, false)
		rule.Begin(1, false)
		if first, second := rule.Validate(0), rule.Validate(1); !first || second != want {
			t.Errorf("p = %g: the runs commit: %t, %t", p, first, second)
		}
	}
}

func TestSecondItemFollowsZipfsLawWithoutTheFirst(t *testing.T) {
	const size, draws = 6, 40_000
	for _, skew := range []float64{0, 0.5, 1 - 1e-12, 1, 3} {
		weights, total := make([]float64, size), 0.0
		for i := range weights {
			weights[i] = math.Pow(float64(i+1), -skew)
			total += weights[i]
		}
		chances, counts := make([]float64, size), make([]float64, size)
		for first, w := range weights {
			for second := range weights {
				if second != first {
					chances[second] += w / total * weights[second] / (total - w)
				}
			}
		}
		d := Items(Database{size, []int{2}, []float64{1}, skew}, stream.New(1, 0, ""), stream.New(1, 0, "size")).(*items)
		for range draws {
			d.Begin(0, false)
			counts[d.runs[0].items[1]-1]++
			d.Validate(0)
		}
		checkCounts(t, counts, chances, draws)
	}
}

func TestZipfInAHugeDatabase(t *testing.T) {
	const size, draws = 1_000_000_000_000, 40_000
	d, counts := Items(Database{size, []int{1}, []float64{1}, 0.5}, stream.New(1, 0, ""), stream.New(1, 0, "size")).(*items),
		make([]float64, 4)
	for range draws {
		counts[int(4*math.Sqrt(float64(d.draw(1)-1)/size))]++ // the weights up to i sum to 2√i
	}
	checkCounts(t, counts, []float64{0.25, 0.25, 0.25, 0.25}, draws)
}

func TestASteepSkewStillFillsTheSet(t *testing.T) {
	d := Items(Database{2000, []int{2000}, []float64{1}, 10}, stream.New(1, 0, ""), stream.New(1, 0, "size")).(*items)
	d.Begin(0, false)
	if got := slices.Compact(slices.Sorted(slices.Values(d.runs[0].items))); len(got) != 2000 || got[0] != 1 || got[1999] != 2000 {
		t.Errorf("%d distinct items, from %d to %d", len(got), got[0], got[len(got)-1])
	}
}

func TestItemsAgainstALogOfEveryWrite(t *testing.T) {
	const cpus, touched = 5, 3
	order := stream.New(1, 0, "order")
	d := Items(Database{40, []int{touched}, []float64{1}, 0.8}, stream.New(1, 0, ""), stream.New(1, 0, "size")).(*items)
	written, began := map[int]int{}, make([]int, cpus)
	for cpu := range cpus {
		d.Begin(cpu, false)
	}
	for now := 1; now < 20_000; now++ {
		cpu := order.IntN(cpus)
		set := slices.Clone(d.runs[cpu].items)
		want := !slices.ContainsFunc(set, func(item int) bool { return written[item] > began[cpu] })
		if got := d.Validate(cpu); got != want {
			t.Fatalf("step %d: commits is %t", now, got)
		}
		for _, item := range set {
			if want {
				written[item] = now
			}
		}
		same := now%2 == 0
		d.Begin(cpu, same)
		began[cpu] = now
		if same && !slices.Equal(set, d.runs[cpu].items) || len(d.inUse) > cpus*touched {
			t.Fatalf("step %d: items %v became %v, with %d in use", now, set, d.runs[cpu].items, len(d.inUse))
		}
	}
}
