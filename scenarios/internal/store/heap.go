package store

// A Heap orders small integers, such as a Slab's, by a key that can change. A second
// key breaks ties. Each change costs O(log n).
type Heap struct {
	nodes []node
	place []int // by ID: 1 + its index in nodes, or 0
}

type node struct {
	key   float64
	order int64
	id    int
}

func (x node) before(y node) bool { return x.key < y.key || x.key == y.key && x.order < y.order }

// Len returns the number of IDs.
func (h *Heap) Len() int { return len(h.nodes) }

// Min returns the ID with the least key. The heap must not be empty.
func (h *Heap) Min() (id int, key float64) { return h.nodes[0].id, h.nodes[0].key }

// Set adds an ID, or changes its key.
func (h *Heap) Set(id int, key float64, order int64) {
	for len(h.place) <= id {
		h.place = append(h.place, 0)
	}
	if h.place[id] == 0 {
		h.nodes = append(h.nodes, node{})
		h.place[id] = len(h.nodes)
	}
	h.settle(h.place[id]-1, node{key, order, id})
}

// Remove takes out an ID that is in the heap.
func (h *Heap) Remove(id int) {
	i, n := h.place[id]-1, len(h.nodes)-1
	last := h.nodes[n]
	h.nodes, h.place[id] = h.nodes[:n], 0
	if i < n {
		h.settle(i, last)
	}
}

// settle puts x into the hole at index i, moving the hole up or down as needed.
func (h *Heap) settle(i int, x node) {
	put := func(i int, x node) { h.nodes[i], h.place[x.id] = x, i+1 }
	for ; i > 0 && x.before(h.nodes[(i-1)/2]); i = (i - 1) / 2 {
		put(i, h.nodes[(i-1)/2])
	}
	for c := 2*i + 1; c < len(h.nodes); i, c = c, 2*c+1 {
		if c+1 < len(h.nodes) && h.nodes[c+1].before(h.nodes[c]) {
			c++
		}
		if !h.nodes[c].before(x) {
			break
		}
		put(i, h.nodes[c])
	}
	put(i, x)
}
