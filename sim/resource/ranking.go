package resource

// A ranking is a binary heap of visits by key, and then by order. A visit is in at
// most one ranking of each index at a time.
type ranking struct {
	nodes []ranked
	group *group  // whose details keep each visit's place
	index uint8   // among those places
	slack float64 // keys that differ by no more are equal
}

type ranked struct {
	key   float64
	order uint64
	slot  int32
}

func (x ranked) before(y ranked, slack float64) bool {
	return x.key < y.key-slack || x.key <= y.key+slack && x.order < y.order
}

// precedes is before as 1 or 0. Which of two siblings is first is a coin toss, so it takes no branch.
func (x ranked) precedes(y ranked, slack float64) int {
	return bit(x.key < y.key-slack) | bit(x.key <= y.key+slack)&bit(x.order < y.order)
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// add ranks a visit. The slack is the rounding that keys read from the clock may carry.
func (r *ranking) add(slot int32, key float64, order uint64, slack float64) {
	r.slack = slack
	r.nodes = append(r.nodes, ranked{})
	r.rise(len(r.nodes)-1, ranked{key, order, slot})
}

func (r *ranking) remove(slot int32) {
	hole, n := int(r.group.details[slot].place[r.index&1]), len(r.nodes)-1
	last := r.nodes[n]
	r.nodes = r.nodes[:n]
	switch {
	case hole == n:
	case hole > 0 && last.before(r.nodes[(hole-1)/2], r.slack):
		r.rise(hole, last)
	default:
		r.sink(hole, last)
	}
}

// rise puts x into the hole at index i or above, moving later parents down.
func (r *ranking) rise(i int, x ranked) {
	nodes, details, slack, index := r.nodes, r.group.details, r.slack, r.index&1
	for i > 0 {
		parent := (i - 1) >> 1
		y := nodes[parent]
		if !x.before(y, slack) {
			break
		}
		nodes[i], details[y.slot].place[index] = y, int32(i)
		i = parent
	}
	nodes[i], details[x.slot].place[index] = x, int32(i)
}

// sink puts x into the hole at index i or below, moving earlier children up.
func (r *ranking) sink(i int, x ranked) {
	nodes, details, slack, index := r.nodes, r.group.details, r.slack, r.index&1
	for child := 2*i + 1; child < len(nodes); child = 2*i + 1 {
		if child+1 < len(nodes) {
			child += nodes[child+1].precedes(nodes[child], slack)
		}
		y := nodes[child]
		if !y.before(x, slack) {
			break
		}
		nodes[i], details[y.slot].place[index] = y, int32(i)
		i = child
	}
	nodes[i], details[x.slot].place[index] = x, int32(i)
}
