package balance

import "github.com/sojourn-sim/sojourn/sim/stream"

// Sampler picks the server with the fewest jobs among a few taken at random.
type Sampler struct {
	ranking     *Ranking
	choices     int
	replacement bool
	deck        []int32 // every server, in the order that the last deal left
}

// NewSampler returns a sampler of choices servers. Without replacement they are
// distinct, and choices must not exceed their number.
func NewSampler(r *Ranking, choices int, replacement bool) *Sampler {
	return &Sampler{r, choices, replacement, append([]int32(nil), r.order...)}
}

// Best returns the first sampled server among those with the fewest jobs, which
// breaks ties evenly because the sample comes in random order. It stops at a
// server that none in the fleet beats, so a large sample is seldom drawn in full.
func (s *Sampler) Best(random *stream.Stream) int {
	servers, floor := s.ranking.servers, s.ranking.jobsAt(0)
	best := s.draw(0, random)
	for i := 1; i < s.choices && servers[best].jobs > floor; i++ {
		if server := s.draw(i, random); servers[server].jobs < servers[best].jobs {
			best = server
		}
	}
	return best
}

// draw returns the sample's i-th server. Distinct ones come from step i of a
// Fisher–Yates shuffle, which is fair from any order of the deck.
func (s *Sampler) draw(i int, random *stream.Stream) int {
	if s.replacement {
		return random.IntN(len(s.deck))
	}
	j := i + random.IntN(len(s.deck)-i)
	s.deck[i], s.deck[j] = s.deck[j], s.deck[i]
	return int(s.deck[i])
}
