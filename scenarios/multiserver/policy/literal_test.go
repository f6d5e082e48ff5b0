package policy

import (
	"cmp"
	"math"
	"slices"
)

// A logged job has whole times, so that ties are common and sums exact.
type logged struct {
	arrival, size, estimate float64
	need                    int64
}

type literalJob struct {
	logged
	number     int
	left, wait float64
	running    bool
}

// literal follows each policy's definition word for word, scanning every job at
// every decision. It returns the waits, and the first reservation of each job
// that was a blocked head under EASY.
type literal struct {
	policy   string
	servers  int64
	now      float64
	present  []*literalJob
	promised map[int]float64

	widest   int64 // need so far
	turnOver bool  // that of the narrower jobs, under Quickswap
}

func (l *literal) run(log []logged) []float64 {
	waits := make([]float64, len(log))
	l.promised = map[int]float64{}
	for next := 0; next < len(log) || len(l.present) > 0; {
		step := math.Inf(1)
		for _, j := range l.present {
			if j.running {
				step = min(step, j.left)
			}
		}
		arrives := next < len(log) && log[next].arrival-l.now < step
		if arrives {
			step = log[next].arrival - l.now
		}
		l.now += step
		l.present = slices.DeleteFunc(l.present, func(j *literalJob) bool {
			if j.running {
				j.left -= step
			} else {
				j.wait += step
			}
			waits[j.number] = j.wait
			return j.running && j.left == 0
		})
		if arrives {
			l.present = append(l.present, &literalJob{logged: log[next], number: next, left: log[next].size})
			next++
		}
		l.decide()
	}
	return waits
}

func (l *literal) decide() {
	if l.policy != "quickswap" {
		l.startJobs()
		return
	}
	for _, j := range l.present {
		l.widest = max(l.widest, j.need)
	}
	look := func() (free int64, wideWaits, wideRuns bool) {
		free = l.servers
		for _, j := range l.present {
			if j.running {
				free -= j.need
			}
			wideWaits = wideWaits || j.need == l.widest && !j.running
			wideRuns = wideRuns || j.need == l.widest && j.running
		}
		return free, wideWaits, wideRuns
	}
	if free, wideWaits, _ := look(); l.turnOver && wideWaits && free < l.widest {
		return
	}
	l.startJobs()
	free, _, wideRuns := look()
	l.turnOver = !wideRuns && (l.turnOver || free > 0 && free < l.servers)
}

func (l *literal) startJobs() {
	queue, free := slices.Clone(l.present), l.servers
	fills := l.policy == "server-filling" || l.policy == "server-filling-srpt"
	if fills {
		wanted, ordered := int64(0), slices.Clone(l.present)
		if l.policy == "server-filling-srpt" {
			size := func(j *literalJob) float64 { return float64(j.need) * max(0, j.estimate-(j.size-j.left)) }
			slices.SortStableFunc(ordered, func(a, b *literalJob) int { return cmp.Compare(size(a), size(b)) })
		}
		queue = queue[:0]
		for _, j := range ordered {
			if j.running = false; wanted < l.servers {
				queue, wanted = append(queue, j), wanted+j.need
			}
		}
	}
	queue = slices.DeleteFunc(queue, func(j *literalJob) bool {
		if j.running {
			free -= j.need
		}
		return j.running
	})
	if fills || l.policy == "most-servers-first" || l.policy == "quickswap" {
		slices.SortStableFunc(queue, func(a, b *literalJob) int { return cmp.Compare(b.need, a.need) })
	}
	for i, j := range queue {
		switch {
		case j.need <= free:
			j.running, free = true, free-j.need
		case l.policy == "easy":
			l.backfill(j, queue[i+1:], free)
			return
		case l.policy == "fcfs" || fills:
			return
		}
	}
}

func (l *literal) backfill(head *literalJob, rest []*literalJob, free int64) {
	remaining := func(j *literalJob) float64 { return max(0, j.estimate-(j.size-j.left)) }
	window, spare := math.Inf(1), int64(0)
	for _, j := range l.present {
		then := free
		for _, k := range l.present {
			if k.running && remaining(k) <= remaining(j) {
				then += k.need
			}
		}
		if j.running && then >= head.need && remaining(j) < window {
			window, spare = remaining(j), then-head.need
		}
	}
	if _, ok := l.promised[head.number]; !ok {
		l.promised[head.number] = l.now + window
	}
	for _, j := range rest {
		if j.need <= free && (j.estimate <= window || j.need <= spare) {
			if j.running, free = true, free-j.need; j.estimate > window {
				spare -= j.need
			}
		}
	}
}
