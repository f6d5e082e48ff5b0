package policy

// A rank is a key, with the order of arrival to break ties.
type rank struct {
	key   float64
	order int64
}

func (a rank) before(b rank) bool { return a.key < b.key || a.key == b.key && a.order < b.order }

// priority scatters the order of arrival, so that a treap needs no random stream.
func (a rank) priority() uint32 {
	x := uint64(a.order) * 0x9e3779b97f4a7c15
	return uint32((x ^ x>>32) * 0xd6e8feb86659fd93 >> 32)
}

// A treap is a sorted set of jobs with running sums of their weights. Every
// operation is O(log n) on average.
type treap struct {
	nodes []node // by job number plus 1; node 0 is the empty tree
	root  int32
}

type node struct {
	rank
	weight, sum int64 // its own, and its subtree's
	left, right int32
}

func (r *treap) add(at rank, id int, weight int64) {
	for len(r.nodes) <= id+1 {
		r.nodes = append(r.nodes, node{})
	}
	link, priority := &r.root, at.priority()
	for *link != 0 && r.nodes[*link].priority() > priority {
		link = r.descend(*link, at, weight)
	}
	left, right := r.split(*link, at)
	*link = int32(id + 1)
	r.nodes[*link] = node{at, weight, weight + r.nodes[left].sum + r.nodes[right].sum, left, right}
}

func (r *treap) rankOf(id int) rank { return r.nodes[id+1].rank }

func (r *treap) remove(id int) {
	link, gone := &r.root, &r.nodes[id+1]
	for *link != int32(id+1) {
		link = r.descend(*link, gone.rank, -gone.weight)
	}
	*link = r.join(gone.left, gone.right)
}

// descend adds to a subtree's sum, and returns its link towards a rank.
func (r *treap) descend(tree int32, to rank, weight int64) *int32 {
	n := &r.nodes[tree]
	if n.sum += weight; to.before(n.rank) {
		return &n.left
	}
	return &n.right
}

func (r *treap) split(tree int32, at rank) (left, right int32) {
	if tree == 0 {
		return 0, 0
	}
	n := &r.nodes[tree]
	if n.before(at) {
		n.right, right = r.split(n.right, at)
		n.sum -= r.nodes[right].sum
		return tree, right
	}
	left, n.left = r.split(n.left, at)
	n.sum -= r.nodes[left].sum
	return left, tree
}

func (r *treap) join(left, right int32) int32 {
	if left == 0 || right == 0 {
		return left + right
	}
	a, b := &r.nodes[left], &r.nodes[right]
	if a.priority() > b.priority() {
		a.sum += b.sum
		a.right = r.join(a.right, right)
		return left
	}
	b.sum += a.sum
	b.left = r.join(left, b.left)
	return right
}

// from returns the first job whose key is at least the one given.
func (r *treap) from(key float64) (id int, ok bool) {
	found := int32(0)
	for i := r.root; i != 0; {
		if n := &r.nodes[i]; n.key >= key {
			found, i = i, n.left
		} else {
			i = n.right
		}
	}
	return int(found - 1), found != 0
}

// last returns the last job of a set that is not empty.
func (r *treap) last() int {
	i := r.root
	for r.nodes[i].right != 0 {
		i = r.nodes[i].right
	}
	return int(i - 1)
}

// reaching returns the key at which the running sum reaches a weight, which must
// be from 1 to the total.
func (r *treap) reaching(weight int64) float64 {
	for n := &r.nodes[r.root]; ; {
		switch left := r.nodes[n.left].sum; {
		case weight <= left:
			n = &r.nodes[n.left]
		case weight <= left+n.weight:
			return n.key
		default:
			weight, n = weight-left-n.weight, &r.nodes[n.right]
		}
	}
}

// weightThrough returns the weight of the jobs whose keys are at most the one given.
func (r *treap) weightThrough(key float64) (weight int64) {
	for i := r.root; i != 0; {
		if n := &r.nodes[i]; n.key <= key {
			weight, i = weight+r.nodes[n.left].sum+n.weight, n.right
		} else {
			i = n.left
		}
	}
	return weight
}
