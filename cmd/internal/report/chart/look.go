package chart

import (
	"image/color"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

var (
	ink      = rgb(0x222222)
	softInk  = rgb(0x555555)
	gridInk  = rgb(0xe6e6e6)
	shadeInk = color.NRGBA{R: 0x70, G: 0x70, B: 0x70, A: 0x28}
	bandInk  = color.NRGBA{R: 0x00, G: 0x9e, B: 0x73, A: 0x22}
	paper    = rgb(0xffffff)
	// backingInk lets a trace of a line show through, to say that it goes on.
	backingInk = color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xe8}

	// palette is Okabe and Ito's, which stays distinct under the common kinds
	// of colour blindness, less its yellow, which is lost on white.
	palette = []color.NRGBA{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x000000),
	}
	// ramp follows viridis, for more cases than the palette has colours. It
	// is ordered by lightness, as such cases are usually ordered by value.
	ramp = []color.NRGBA{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xd0c81e)}

	dashes = [][]float64{nil, {6, 3}, {1.6, 2.2}, {7, 2.5, 1.6, 2.5}, {3, 3}, {11, 3}, {6, 2, 1.6, 2, 1.6, 2}}
)

// A look is how one series is drawn.
type look struct {
	colour color.NRGBA
	dash   []float64
	marker marker
	hollow bool
}

// An order numbers names as they first appear.
type order map[string]int

func (o order) add(name string) {
	if _, ok := o[name]; !ok {
		o[name] = len(o)
	}
}

// looks gives a series the same look in every panel of a figure. Colour is
// never the only difference between two series where a marker or a dash is
// free to repeat it.
type looks struct {
	hues        order // groups, and the names of series that have none
	groups      order
	lines, dots order // names of the series in groups
	loneLines   order // names of the series in no group
	loneMarkers order
	// dashedByGroup says that groups have lines with no marker to tell them apart, and that names
	// have no need of the dashes.
	dashedByGroup bool
}

func hasLine(s figure.Style) bool    { return s != figure.Points }
func hasMarkers(s figure.Style) bool { return s == figure.Points || s == figure.LinePoints }

func hue(s figure.Series) string {
	if s.Group != "" {
		return "group " + s.Group
	}
	return "name " + s.Name
}

func assignLooks(f figure.Figure) looks {
	l := looks{order{}, order{}, order{}, order{}, order{}, order{}, false}
	for _, p := range f.Panels {
		for _, s := range p.Series {
			l.hues.add(hue(s))
			lines, markers := l.loneLines, l.loneMarkers
			if s.Group != "" {
				l.groups.add(s.Group)
				lines, markers = l.lines, l.dots
			}
			if hasLine(s.Style) {
				lines.add(s.Name)
			}
			if hasMarkers(s.Style) {
				markers.add(s.Name)
			}
		}
	}
	oneEach := !slices.ContainsFunc(f.Panels, func(p figure.Panel) bool { return len(p.Series) != len(l.groups) })
	l.dashedByGroup = (len(l.lines) == 1 && len(l.dots) == 0 || f.Stacked && oneEach) && len(l.groups) <= len(dashes)
	return l
}

func (l looks) of(s figure.Series) look {
	k := look{colour: colourOf(l.hues[hue(s)], len(l.hues))}
	dash, mark := l.lines[s.Name], l.groups[s.Group]+l.dots[s.Name]/2*len(l.groups)
	k.hollow = l.dots[s.Name]%2 == 1
	taken := len(l.lines) // the dashes of the series in groups
	if l.dashedByGroup {
		dash, taken = l.groups[s.Group], len(l.groups)
	}
	if s.Group == "" {
		dash, mark = taken+l.loneLines[s.Name], len(l.groups)+l.loneMarkers[s.Name]
		k.hollow = l.loneMarkers[s.Name]%2 == 1
	}
	if s.Dash > 0 {
		dash = s.Dash - 1
	}
	k.dash, k.marker = dashes[dash%len(dashes)], marker(mark)%markerCount
	return k
}

// colourOf returns the i'th of n colours.
func colourOf(i, n int) color.NRGBA {
	if n <= len(palette) {
		return palette[i]
	}
	at := float64(i) / float64(n-1) * float64(len(ramp)-1)
	below := min(int(at), len(ramp)-2)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (at-float64(below))*(float64(b)-float64(a))) }
	a, b := ramp[below], ramp[below+1]
	return color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255}
}

func (k look) linePen() pen { return pen{stroke: k.colour, width: 1.5, dash: k.dash} }

// markerPen leaves a hollow marker unfilled, so that one under it shows.
func (k look) markerPen() pen {
	if k.hollow {
		return pen{stroke: k.colour, width: 1.1}
	}
	return pen{fill: k.colour}
}

func (k look) radius() float64 {
	if k.hollow {
		return 3.7
	}
	return 2.8
}
