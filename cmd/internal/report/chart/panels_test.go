package chart

import (
	"bytes"
	"encoding/base64"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// rising is a panel with one series of points, from 0 to top.
func rising(name string, top float64) figure.Panel {
	s := figure.Series{Name: name, Style: figure.Points}
	for x := range 5 {
		s.Add(float64(x), top*float64(x)/4)
	}
	return figure.Panel{X: figure.Axis{Label: "x"}, Y: figure.Axis{Label: "y"}, Series: []figure.Series{s}}
}

func (s *scene) count(text string) (n int) {
	for _, l := range s.labels {
		if l.text == text {
			n++
		}
	}
	return n
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func outline(ttf []byte, r rune) sfnt.Segments {
	font := must(sfnt.Parse(ttf))
	return must(font.LoadGlyph(nil, must(font.GlyphIndex(nil, r)), 2048, nil))
}

func TestAnSVGCarriesTheShapeOfEachOfItsLettersAndFewOthers(t *testing.T) {
	const title = "Größe ũ(λ) Ǻ Ж 10⁻⁶" // some of them are built from other glyphs
	var svg bytes.Buffer
	if err := Write(&svg, ".svg", figure.Figure{Title: title, Panels: []figure.Panel{rising(title, 1)}}); err != nil {
		t.Fatal(err)
	}
	carried := regexp.MustCompile(`font-weight:(\w+);src:url\(data:font/ttf;base64,([^)]+)\)`).FindAllStringSubmatch(svg.String(), -1)
	if len(carried) != 2 || svg.Len() > 50_000 {
		t.Fatalf("%d fonts in %d bytes", len(carried), svg.Len())
	}
	for i, face := range []*typeface{regular, bold} {
		subset := must(base64.StdEncoding.DecodeString(carried[i][2]))
		for _, r := range strings.Map(ordinary, title) {
			if carried[i][1] != face.weight || !slices.Equal(outline(subset, r), outline(face.ttf, r)) {
				t.Errorf("the %s font has another %c", carried[i][1], r)
			}
		}
	}
}

func TestPanelsShareARangeUnlessThatSquashesOne(t *testing.T) {
	for top, shared := range map[float64]bool{12: true, 100: false} {
		frames := newFrames(nil, []figure.Panel{rising("a", 8), rising("a", top)}, grid{1, 370, 215})
		if got := frames[0].y.high == frames[1].y.high; got != shared || frames[1].y.high < top {
			t.Errorf("beside a panel up to %g, the axes end at %g and %g", top, frames[0].y.high, frames[1].y.high)
		}
	}
}

func TestFivePanelsHaveOneLegendAndFillBothRows(t *testing.T) {
	var f figure.Figure
	for _, name := range strings.Fields("a b c d e") {
		p := rising(name, 1)
		p.Series = append(p.Series, rising("exact", 2).Series...)
		f.Panels = append(f.Panels, p)
	}
	s := layOut(f, 0)
	checkScene(t, s)
	if n := s.count("exact"); n != 1 || s.count("e") != 1 {
		t.Errorf("%d legends", n)
	}
	inLastCell := func(p point) bool { return p.x > 0.95*s.width && p.y > 0.6*s.height }
	if !slices.ContainsFunc(s.shapes, func(sh shape) bool {
		return sh.colour != gridInk && sh.colour != ink && slices.ContainsFunc(slices.Concat(sh.paths...), inLastCell)
	}) {
		t.Error("the last row ends early")
	}
}

func TestAPointBeyondItsAxisLeavesAMark(t *testing.T) {
	for top, want := range map[float64]int{10: 0, 11: 1} {
		p := rising("a", top)
		p.Y.Max = 10
		s := layOut(figure.Figure{Panels: []figure.Panel{p}}, 0)
		checkScene(t, s)
		arrows := slices.DeleteFunc(slices.Clone(s.shapes), func(sh shape) bool { return sh.colour != palette[0] || sh.width == 0 })
		if len(arrows) != want || s.count("beyond the axis") != want {
			t.Errorf("a point at %g on an axis to 10 gives %d arrows", top, len(arrows))
		}
	}
}

func TestALabelAvoidsLinesOrElseCoversThem(t *testing.T) {
	for lines, wantBacking := range map[int]bool{6: false, 60: true} {
		p := figure.Panel{Marks: []figure.Mark{{X: 0.5, Label: "the optimum"}}}
		for y := range lines {
			p.Series = append(p.Series, figure.Series{Points: []figure.Point{{X: 0, Y: float64(y)}, {X: 1, Y: float64(y)}}})
		}
		s := layOut(figure.Figure{Panels: []figure.Panel{p}}, 0)
		backed := slices.ContainsFunc(s.shapes, func(sh shape) bool { return sh.colour == backingInk })
		if s.count("the optimum") != 1 || backed != wantBacking {
			t.Errorf("among %d lines: %d labels, backed %t", lines, s.count("the optimum"), backed)
		}
	}
}

func TestACaptionsBackingLeavesTheAxesWhole(t *testing.T) {
	p := figure.Panel{Marks: []figure.Mark{{Kind: figure.Horizontal, Y: 30, Label: "limit"}}}
	for y := range 60 {
		p.Series = append(p.Series, figure.Series{Points: []figure.Point{{X: 0, Y: float64(y)}, {X: 1, Y: float64(y)}}})
	}
	backings := 0
	for height := 15.0; height < 60; height += 0.5 {
		f := newFrames(new(scene), []figure.Panel{p}, grid{1, 100, height})[0]
		f.area = box{0, 0, 100, height}
		f.draw(newLegend(figure.Figure{Panels: []figure.Panel{p}}), 0)
		if last := f.shapes[len(f.shapes)-1]; last.colour == backingInk {
			backings++
			if slices.ContainsFunc(last.paths[0], func(p point) bool { return !f.area.grown(-axisWidth / 2).contains(p) }) {
				t.Errorf("in a panel %g high the backing is %v", height, last.paths[0])
			}
		}
	}
	if backings == 0 {
		t.Error("no caption has a backing")
	}
}

func TestALineIsCutWhereItLeavesThePanel(t *testing.T) {
	f := frame{area: box{0, 0, 10, 10}}
	got := f.clip([]point{{-5, 5}, {5, 5}, {5, 15}, {7, 15}, {7, 5}})
	want := [][]point{{{0, 5}, {5, 5}, {5, 10}}, {{7, 10}, {7, 5}}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTextThatIsCutKeepsItsEnd(t *testing.T) {
	got := smallText.fit("payments-service-eu-west-replica-1", 90)
	if !strings.HasPrefix(got, "payments") || !strings.HasSuffix(got, "a-1") || smallText.width(got) > 90 {
		t.Errorf("got %q", got)
	}
}

func TestGapsDoNotMakeASeriesACrowd(t *testing.T) {
	markers := func(gaps int) [][]point {
		p := rising("a", 1)
		p.Series[0].Points = append(p.Series[0].Points, slices.Repeat([]figure.Point{{Y: math.NaN()}}, gaps)...)
		s := layOut(figure.Figure{Panels: []figure.Panel{p}}, 0)
		return s.shapes[slices.IndexFunc(s.shapes, func(sh shape) bool { return sh.colour == palette[0] })].paths
	}
	if !slices.EqualFunc(markers(0), markers(2*crowd), slices.Equal) {
		t.Error("gaps change the markers")
	}
}

// drawnIn returns a frame of 0 to 100 by 0 to 100 that has drawn a series, with Y running up from 100 to 0.
func drawnIn(s figure.Series) *frame {
	axis := figure.Axis{Max: 100}
	panels := []figure.Panel{{X: axis, Y: axis, Series: []figure.Series{s}}}
	f := newFrames(new(scene), panels, grid{1, 100, 100})[0]
	f.area = box{0, 0, 100, 100}
	f.drawSeries(newLegend(figure.Figure{Panels: panels}))
	return f
}

func TestAnErrorBarSpansItsIntervalAndHasNoCapBeyondThePanel(t *testing.T) {
	for _, c := range []struct {
		across    bool
		low, high float64
		want      [][]point
	}{
		{false, 25, 75, [][]point{{{50, 25}, {50, 75}}, {{47.5, 25}, {52.5, 25}}, {{47.5, 75}, {52.5, 75}}}},
		{true, 25, 75, [][]point{{{25, 50}, {75, 50}}, {{25, 47.5}, {25, 52.5}}, {{75, 47.5}, {75, 52.5}}}},
		{false, 25, 200, [][]point{{{50, 0}, {50, 75}}, {{47.5, 75}, {52.5, 75}}}},
	} {
		s := figure.Series{Style: figure.Points, Across: c.across}
		s.AddInterval(50, 50, c.low, c.high)
		f := drawnIn(s)
		if got := f.shapes[0].paths; !slices.EqualFunc(got, c.want, slices.Equal) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestABandIsCutAlongTheEdgeOfThePanel(t *testing.T) {
	f := drawnIn(figure.Series{Points: []figure.Point{{X: 0, Y: 25, Low: 0, High: 50}, {X: 100, Y: 75, Low: 50, High: 150}}})
	if got, want := f.shapes[0].paths[0], []point{{0, 50}, {50, 0}, {100, 0}}; !slices.Equal(got[:3], want) {
		t.Errorf("got %v, want it to start with %v", got, want)
	}
}

func TestAHeatMapsInkDeepensPastEachEdge(t *testing.T) {
	for value, want := range map[float64]int{-9: 0, -8: 1, -4: 2, -2: 3, 0: 3, 2: 3, 2.1: 4, 4.1: 5, 8.1: 6, math.NaN(): 7} {
		if got := heatClass(value, 2); got != want {
			t.Errorf("%g has ink %d, want %d", value, got, want)
		}
	}
}

func TestASuperscriptFollowsItsBaseHigherAndSmaller(t *testing.T) {
	var s scene
	s.write(label{text: "10⁻⁶ s", style: smallText, at: point{100, 50}, anchor: atEnd})
	base, power, rest := s.labels[0], s.labels[1], s.labels[2]
	if power.text != "−6" || power.at.y >= 50 || power.style.size >= base.style.size || rest.at.y != 50 ||
		math.Abs(power.at.x-base.bounds().right)+math.Abs(rest.bounds().right-100) > 1e-9 {
		t.Errorf("%v, %v and %v", base.bounds(), power.bounds(), rest.bounds())
	}
}
