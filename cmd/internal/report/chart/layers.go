package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A node is a place in a layered drawing: a box, or a bend of an arrow.
type node struct {
	layer         int
	width, height float64
	layerHeight   float64 // that of the tallest node in its layer
	clearance     float64 // to keep free on each side
	at            point   // its centre
	neighbours    []*node
}

// reach is the room that the node takes on each side of its centre.
func (n *node) reach() float64 { return n.width/2 + n.clearance }

// layersOf gives each box a layer, so that arrows lead to later layers but for those
// that close a loop. Boxes get the even layers, which leaves the odd ones for labels.
func layersOf(d figure.Diagram) []int {
	var finished []int // by a depth-first search; reversed, this is the order of flow
	seen, layers := make([]bool, len(d.Boxes)), make([]int, len(d.Boxes))
	var visit func(box int)
	visit = func(box int) {
		if seen[box] {
			return
		}
		seen[box] = true
		for _, a := range d.Arrows {
			if a.From == box {
				visit(a.To)
			}
		}
		finished = append(finished, box)
	}
	for box := range d.Boxes {
		visit(box)
	}
	for i, box := range slices.Backward(finished) {
		for _, a := range d.Arrows {
			if a.From == box && slices.Contains(finished[:i], a.To) {
				layers[a.To] = max(layers[a.To], layers[box]+2)
			}
		}
	}
	return layers
}

const (
	nodeGap  = 16 // between the nodes of a layer
	layerGap = 20
)

// placeNodes gives the nodes their positions, from the origin, and returns the size
// that they take. Each is drawn to the mean of its neighbours, which undoes most crossings.
func placeNodes(nodes []*node) (width, height float64) {
	var layers [][]*node
	for i, n := range nodes {
		for len(layers) <= n.layer {
			layers = append(layers, nil)
		}
		layers[n.layer] = append(layers[n.layer], n)
		n.at.x = float64(i)
	}
	for sweep := range 16 {
		for _, layer := range layers {
			for _, n := range layer {
				n.followNeighbours(sweep == 0)
			}
			spread(layer)
		}
	}

	left, gap := nodes[0].at.x, float64(layerGap)
	for _, n := range nodes {
		left = min(left, n.at.x-n.reach())
		for _, other := range n.neighbours { // arrows that go far sideways need height to stay apart
			gap = max(gap, min(math.Abs(n.at.x-other.at.x)/8, 3*layerGap))
		}
	}
	for _, layer := range layers {
		tallest := 0.0
		for _, n := range layer {
			tallest = max(tallest, n.height)
		}
		for _, n := range layer {
			n.at, n.layerHeight = point{n.at.x - left, height + tallest/2}, tallest
			width = max(width, n.at.x+n.reach())
		}
		height += tallest + gap
	}
	return width, height - gap
}

// followNeighbours moves the node to the mean of its neighbours, or of those above it. One with
// many neighbours pulls less, so that the arrows of a fork fan out at once.
func (n *node) followNeighbours(onlyAbove bool) {
	sum, total := 0.0, 0.0
	for _, other := range n.neighbours {
		if !onlyAbove || other.layer < n.layer {
			weight := math.Pow(float64(len(other.neighbours)), -2)
			sum += weight * other.at.x
			total += weight
		}
	}
	if total > 0 {
		n.at.x = sum / total
	}
}

// spread moves a layer's nodes apart until none overlap, and keeps their mean.
func spread(layer []*node) {
	slices.SortStableFunc(layer, func(a, b *node) int { return cmp.Compare(a.at.x, b.at.x) })
	moved := 0.0
	for i := 1; i < len(layer); i++ {
		before, n := layer[i-1], layer[i]
		push := max(0, before.at.x+before.reach()+nodeGap+n.reach()-n.at.x)
		n.at.x += push
		moved += push
	}
	for _, n := range layer {
		n.at.x -= moved / float64(len(layer))
	}
}
