package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	boxPadding  = 6
	gaugeHeight = 5
	usualText   = 110 // the width at which text is broken, if it can be
	portGap     = 10  // between the arrows at one edge of a box
	loopWidth   = 16
)

// layOutDiagram draws a diagram from the top down, under a title.
func layOutDiagram(title string, d figure.Diagram) *scene {
	layers := layersOf(d)
	boxes := make([]*node, len(d.Boxes))
	for i := range d.Boxes {
		boxes[i] = &node{layer: layers[i]}
	}
	nodes := slices.Clone(boxes)
	routes := make([][]*node, len(d.Arrows))
	for i, a := range d.Arrows {
		if a.From == a.To { // room on both sides keeps the box in the middle
			boxes[a.From].clearance = loopWidth + 3 + smallText.widest(whole(smallText, a.Label))
			continue
		}
		routes[i] = route(boxes[a.From], boxes[a.To], whole(smallText, a.Label))
		nodes = append(nodes, routes[i][1:len(routes[i])-1]...)
	}
	for i, b := range d.Boxes {
		boxes[i].measure(b)
	}
	width, height := placeNodes(nodes)

	s := newScene(title, max(width+2*margin, usualWidth))
	for _, n := range nodes {
		n.at = point{n.at.x + (s.width-width)/2, n.at.y + s.height}
	}
	s.height += height + margin
	for i, b := range d.Boxes {
		s.drawBox(b, boxes[i].box())
	}
	for i, a := range d.Arrows {
		s.drawArrow(a, boxes[a.From].box(), routes[i])
	}
	return s
}

func (n *node) box() box {
	return box{n.at.x - n.width/2, n.at.y - n.height/2, n.at.x + n.width/2, n.at.y + n.height/2}
}

// whole breaks text into a few lines, which are as long as they must be to lose none of it.
func whole(st style, texts ...string) (lines []string) {
	for _, text := range texts {
		width := float64(usualText)
		for !st.holds(text, width, 3) && width < st.width(text) {
			width *= 1.25
		}
		lines = append(lines, st.wrap(text, width, 3)...)
	}
	return lines
}

// measure gives a box room for its text, and for the arrows at its busier edge.
func (n *node) measure(b figure.Box) {
	name, lines := whole(panelTitle, b.Name), whole(smallText, b.Lines...)
	ports := max(len(n.beside(-1)), len(n.beside(1)))
	n.width = max(50, panelTitle.widest(name), smallText.widest(lines), float64(ports*portGap)) + 2*boxPadding
	n.height = panelTitle.height(name) + smallText.height(lines) + 2*boxPadding
	if b.Gauged {
		n.height += gaugeHeight + 3
	}
}

// beside returns the node's neighbours in the layer above, for -1, or below, for 1.
func (n *node) beside(step int) []*node {
	return slices.DeleteFunc(slices.Clone(n.neighbours), func(other *node) bool { return other.layer != n.layer+step })
}

// port returns where the arrow through a bend meets the box. The arrows of one edge are
// evenly spaced along it, in the order in which they lie.
func (n *node) port(bend *node) float64 {
	bends := n.beside(bend.layer - n.layer)
	slices.SortFunc(bends, func(a, b *node) int { return cmp.Compare(a.at.x, b.at.x) })
	return n.box().left + n.width*(float64(slices.Index(bends, bend))+0.5)/float64(len(bends))
}

// route joins two boxes through a bend in each layer between them. The first bend has
// room for the label, beside the line.
func route(from, to *node, label []string) []*node {
	step := 1
	if to.layer < from.layer {
		step = -1
	}
	path := []*node{from}
	for layer := from.layer + step; layer != to.layer; layer += step {
		path = append(path, &node{layer: layer})
	}
	path = append(path, to)
	path[1].width, path[1].height = smallText.widest(label), smallText.height(label)
	for i := 1; i < len(path); i++ {
		path[i].neighbours = append(path[i].neighbours, path[i-1])
		path[i-1].neighbours = append(path[i-1].neighbours, path[i])
	}
	return path
}

func (s *scene) drawBox(b figure.Box, at box) {
	outline, colour := pen{colour: softInk, width: 0.8}, palette[0]
	if b.Marked {
		outline, colour = pen{colour: palette[1], width: 2}, palette[1]
	}
	y := s.centred(whole(panelTitle, b.Name), panelTitle, at.centre().x, at.top+boxPadding-1)
	y = s.centred(whole(smallText, b.Lines...), smallText, at.centre().x, y)
	if b.Gauged {
		s.paint(pen{colour: rgb(0xf4f6f8)}, at.corners())
		gauge := box{at.left + boxPadding, y + 3, at.right - boxPadding, y + 3 + gaugeHeight}
		s.paint(pen{colour: shadeInk}, gauge.corners())
		gauge.right = gauge.left + min(1, max(0, b.Level))*gauge.width()
		s.paint(pen{colour: colour}, gauge.corners())
	}
	s.paint(outline, at.corners())
}

// drawArrow draws an arrow along its route or, if it has none, as a loop beside its box. Its label is to the right.
func (s *scene) drawArrow(a figure.Arrow, from box, route []*node) {
	line, y, out := pen{colour: softInk, width: 1}, from.centre().y, from.right+loopWidth
	if a.Holding {
		line.dash = dashes[4]
	}
	if route == nil {
		s.arrow(line, []point{{from.right, y - 7}, {out, y - 7}, {out, y + 7}, {from.right + headLength, y + 7}}, point{-1, 0})
	} else {
		down := point{0, math.Copysign(1, route[1].at.y-y)}
		s.arrow(line, curveAlong(route, down), down)
		out, y = route[1].box().left, route[1].at.y
	}
	lines := whole(smallText, a.Label)
	for i, text := range lines {
		s.note(text, softInk, point{out + 3, y + (float64(i)-float64(len(lines)-1)/2)*smallText.leading()}, atStart)
	}
}

// curveAlong returns a path that crosses each layer upright, and curves between them. It ends where the arrow's head starts.
func curveAlong(route []*node, down point) []point {
	first, last := route[0], route[len(route)-1]
	at := point{first.port(route[1]), first.at.y}
	path, from := []point{at.moved(down, first.height/2)}, at.moved(down, first.layerHeight/2)
	for i, n := range route[1:] {
		at = point{n.box().left, n.at.y}
		to := at.moved(down, -n.layerHeight/2)
		if n == last {
			at.x = n.port(route[i])
			to = at.moved(down, -n.layerHeight/2-headLength)
		} else if n.layerHeight == 0 { // a layer without labels has nothing to steer round
			continue
		}
		for step := range 13 {
			t := float64(step) / 12
			path = append(path, point{from.towards(to, t*t*(3-2*t)).x, from.towards(to, t).y})
		}
		from = at.moved(down, n.layerHeight/2)
	}
	return append(path, at.moved(down, -last.height/2-headLength))
}
