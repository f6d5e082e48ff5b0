package parallel

import (
	"flag"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/scenarios/internal/deck"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A fixed default, which -rapid.seed still overrides.
func init() { _ = flag.Set("rapid.seed", "1") }

// byDefinition follows the model's definition on the same jobs: at every event it
// works out every job's rate afresh. It follows those that come before the horizon to their end.
func byDefinition(p Params, seed uint64, horizon float64) map[string]float64 {
	type job struct {
		arrived, work, rate float64
		servers             []int32
	}
	gaps := dist.NewSampler(dist.Exponential(1/p.arrivalRate()), stream.New(seed, 0, "arrival"))
	sizes := dist.NewSampler(p.Service, stream.New(seed, 0, "service"))
	servers := deck.New(p.Servers, stream.New(seed, 0, "servers"))
	var jobs []*job
	queue, heads := make([]float64, p.Servers), make([]*job, p.Servers)
	equal, shortest := p.Sharing == Equal, p.Sharing == Shortest
	followed := p.Load < 1 // under an overload, some may never end
	var done, sum, squares, crowded, unfinished float64
	for now, arrival := 0.0, gaps.Next(); now < horizon || followed && len(jobs) > 0 && jobs[0].arrived < horizon; {
		clear(queue)
		clear(heads)
		for _, j := range jobs {
			for _, s := range j.servers {
				if queue[s]++; heads[s] == nil || shortest && j.work < heads[s].work {
					heads[s] = j
				}
			}
		}
		next, first := arrival, -1
		if now < horizon {
			next = min(next, horizon)
		}
		for i, j := range jobs {
			j.rate = 0
			for _, s := range j.servers {
				if equal {
					j.rate += 1 / queue[s]
				} else if heads[s] == j {
					j.rate++
				}
			}
			if end := now + j.work/j.rate; end < next {
				next, first = end, i
			}
		}
		// The ranks last until a job has just passed a slower one at one of its servers.
		for _, j := range jobs {
			for _, s := range j.servers {
				if h := heads[s]; shortest && j.rate > h.rate {
					if passed := now + (j.work-h.work+1e-11*p.Service.Mean())/(j.rate-h.rate); passed < next {
						next, first = passed, -1
					}
				}
			}
		}
		for _, j := range jobs {
			j.work -= (next - now) * j.rate
		}
		for _, q := range queue {
			if q >= 2 && now < horizon {
				crowded += (next - now) / horizon / float64(p.Servers)
			}
		}
		if now = next; first >= 0 {
			if response := now - jobs[first].arrived; jobs[first].arrived < horizon {
				done, sum, squares = done+1, sum+response, squares+response*response
			}
			jobs = slices.Delete(jobs, first, first+1)
		} else if now == arrival {
			jobs = append(jobs, &job{arrived: now, work: sizes.Next(), servers: slices.Clone(servers.Deal(p.Degree))})
			arrival += gaps.Next()
		} else if now == horizon {
			unfinished = float64(len(jobs))
		}
	}
	metrics := map[string]float64{"unfinished": unfinished, atLeast(2): crowded}
	if followed {
		metrics["response_time"], metrics["response_time_m2"] = sum/done, squares/done
	}
	return metrics
}

func TestQuotasFollowTheDefinition(t *testing.T) {
	followsTheDefinition(t, Equal, func(c *cluster, p Params) scheme { return newQuotas(c, p) })
}

func TestVirtualTimeFollowsTheDefinition(t *testing.T) {
	followsTheDefinition(t, Equal, func(c *cluster, p Params) scheme { return newVirtualTime(c, p) })
}

func TestPrioritiesFollowTheDefinition(t *testing.T) {
	followsTheDefinition(t, Oldest, quickestScheme)
	followsTheDefinition(t, Shortest, quickestScheme)
}

func followsTheDefinition(t *testing.T, sharing Sharing, newScheme func(*cluster, Params) scheme) {
	shapes := []dist.Dist{
		dist.Exponential(1), dist.Deterministic(1), dist.Hyperexponential(1, 10), dist.Gamma(1, 20), dist.Empirical("", []float64{0, 2}),
	}
	if sharing == Shortest { // rounding decides between two jobs that catch up at one instant, as those of equal sizes do
		shapes = slices.DeleteFunc(shapes, func(d dist.Dist) bool { return d.IsConstant() || d.Values() != nil })
	}
	rapid.Check(t, func(t *rapid.T) {
		mean := math.Pow(10, rapid.Float64Range(-9, 9).Draw(t, "log mean"))
		p := Params{Servers: rapid.OneOf(rapid.IntRange(1, 12), rapid.IntRange(100, 300)).Draw(t, "servers"),
			Load: rapid.Float64Range(0.1, 1.1).Draw(t, "load"), Levels: 2, TrackWork: true, Sharing: sharing}
		p.Degree, p.Service = rapid.IntRange(1, min(12, p.Servers)).Draw(t,
			"degree"), rapid.SampledFrom(shapes).Draw(t, "sizes").WithMean(mean)
		o := sim.Options{Seed: rapid.Uint64().Draw(t, "seed"), Horizon: float64(400+4*p.Servers) / p.arrivalRate(), Replications: 1}
		result, err := sim.Run(t.Context(), sim.Model{Start: func(r *sim.Replication) { p.start(r, newScheme) }}, o)
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range byDefinition(p, o.Seed, o.Horizon) {
			if got := result.Metrics[name].Value; !(math.Abs(got-want) <= 1e-8*want) {
				t.Fatalf("%s: got %.12g, want %.12g", name, got, want)
			}
		}
	})
}
