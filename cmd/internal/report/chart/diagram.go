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
	usualText   = 110 // the width at which a box's text is broken, if it can be
	widestLabel = 240
	portGap     = 10 // between the arrows at one edge of a box
	loopWidth   = 16
)

var boxInk = rgb(0xf4f6f8)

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
			boxes[a.From].clearance = loopWidth + 3 + smallText.width(arrowLabel(a))
			continue
		}
		routes[i] = route(boxes[a.From], boxes[a.To], arrowLabel(a))
		nodes = append(nodes, routes[i][1:len(routes[i])-1]...)
	}
	for i, b := range d.Boxes {
		boxes[i].measure(b)
	}
	width, height := placeNodes(nodes)

	s := &scene{zoom: 1, title: clean(title), width: max(width+2*margin, smallPanel.width)}
	top := s.centred(figureTitle.wrap(title, s.width-2*margin, 3), figureTitle, s.width/2, margin) + 4
	s.height = top + height + margin
	for _, n := range nodes {
		n.at = point{n.at.x + (s.width-width)/2, n.at.y + top}
	}
	for i, b := range d.Boxes {
		s.drawBox(b, boxes[i].box())
	}
	for i, a := range d.Arrows {
		if a.From == a.To {
			s.drawLoop(a, boxes[a.From].box())
		} else {
			s.drawArrow(a, routes[i])
		}
	}
	return s
}

func (n *node) box() box {
	return box{n.at.x - n.width/2, n.at.y - n.height/2, n.at.x + n.width/2, n.at.y + n.height/2}
}

func arrowLabel(a figure.Arrow) string { return smallText.fit(a.Label, widestLabel) }

// whole breaks a box's text into a few lines, which are as long as they must be to lose none of it.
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
	n.height = float64(len(name))*panelTitle.leading() + float64(len(lines))*smallText.leading() + 2*boxPadding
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
func route(from, to *node, label string) []*node {
	step := 1
	if to.layer < from.layer {
		step = -1
	}
	path := []*node{from}
	for layer := from.layer + step; layer != to.layer; layer += step {
		path = append(path, &node{layer: layer})
	}
	path = append(path, to)
	if label != "" {
		path[1].width, path[1].height = smallText.width(label)+4, smallText.leading()
	}
	for i := 1; i < len(path); i++ {
		path[i].neighbours = append(path[i].neighbours, path[i-1])
		path[i-1].neighbours = append(path[i-1].neighbours, path[i])
	}
	return path
}

func (s *scene) drawBox(b figure.Box, at box) {
	outline, colour := pen{stroke: softInk, width: 0.8}, palette[0]
	if b.Marked {
		outline, colour = pen{stroke: palette[1], width: 2}, palette[1]
	}
	if b.Gauged {
		s.polygon(pen{fill: boxInk}, at.corners())
	}
	s.polygon(outline, at.corners())
	centre := (at.left + at.right) / 2
	y := s.centred(whole(panelTitle, b.Name), panelTitle, centre, at.top+boxPadding-1)
	y = s.centred(whole(smallText, b.Lines...), smallText, centre, y)
	if b.Gauged {
		gauge := box{at.left + boxPadding, y + 3, at.right - boxPadding, y + 3 + gaugeHeight}
		s.polygon(pen{fill: shadeInk}, gauge.corners())
		gauge.right = gauge.left + min(1, max(0, b.Level))*(gauge.right-gauge.left)
		s.polygon(pen{fill: colour}, gauge.corners())
	}
}

// drawArrow draws a curve that leaves and meets each node upright.
func (s *scene) drawArrow(a figure.Arrow, route []*node) {
	down := math.Copysign(1, route[1].at.y-route[0].at.y)
	last := len(route) - 1
	xs := make([]float64, len(route))
	for i := 1; i < last; i++ {
		xs[i] = route[i].box().left
	}
	xs[0], xs[last] = route[0].port(route[1]), route[last].port(route[last-1])

	var path []point
	for i := range last {
		from := point{xs[i], route[i].at.y + down*route[i].height/2}
		to := point{xs[i+1], route[i+1].at.y - down*route[i+1].height/2}
		if i+1 == last {
			to.y -= down * headLength
		}
		for step := range 13 {
			t := float64(step) / 12
			path = append(path, point{from.x + (to.x-from.x)*t*t*(3-2*t), from.y + (to.y-from.y)*t})
		}
	}
	s.arrow(arrowPen(a), path, point{0, down})
	s.write(label{text: arrowLabel(a), style: smallText, colour: softInk, at: point{xs[1] + 4, route[1].at.y + 3.6}})
}

func (s *scene) drawLoop(a figure.Arrow, at box) {
	y, out := (at.top+at.bottom)/2, at.right+loopWidth
	s.arrow(arrowPen(a), []point{{at.right, y - 7}, {out, y - 7}, {out, y + 7}, {at.right + headLength, y + 7}}, point{-1, 0})
	s.write(label{text: arrowLabel(a), style: smallText, colour: softInk, at: point{out + 3, y + 3.6}})
}

func arrowPen(a figure.Arrow) pen {
	if a.Dashed {
		return pen{stroke: softInk, width: 1, dash: dashes[4]}
	}
	return pen{stroke: softInk, width: 1}
}
