package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

var galleryDir = flag.String("gallery", "", "draw the test figures in this `folder`, to look at them")

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func save(path string, f figure.Figure) error {
	file, err := new(atomicfile.Guard).Claim("plot", path, atomicfile.Kind{Matches: func([]byte) bool { return true }})
	if err != nil {
		return err
	}
	return file.Write(func(w io.Writer) error { return Write(w, filepath.Ext(path), f) })
}

const hostile = `</text><script>alert("x")</script> & ]]> $a_1$ \ (` + "\x00\xff\n😀"

func latencyPanel() figure.Panel {
	p := figure.Panel{
		Title:   "Latency, ũ(λ) ≤ μ₁ρ²",
		X:       figure.Axis{Label: "arrival rate λ", Unit: "1/s"},
		Y:       figure.Axis{Label: "mean response time", Unit: "s"},
		Regions: []figure.Region{{Label: "unstable", From: 100, To: 112}},
		Marks:   []figure.Mark{{Kind: figure.Horizontal, Y: 0.1, Label: "target"}, {Kind: figure.Spot, X: 80, Y: 0.05, Label: "best"}},
	}
	for _, scv := range []float64{0, 1, 4} {
		group := fmt.Sprint("SCV = ", scv)
		exact, rough := figure.Series{Name: "exact", Group: group}, figure.Series{Name: "heavy traffic", Group: group}
		simulated := figure.Series{Name: "simulation", Group: group, Style: figure.Points}
		for rate := 10; rate <= 92; rate++ {
			load := float64(rate) / 100
			mean := 0.01 * (1 + load*(1+scv)/2/(1-load))
			exact.Add(float64(rate), mean)
			rough.Add(float64(rate), 0.01*(1+scv)/2/(1-load))
			if rate%10 == 0 {
				simulated.AddInterval(float64(rate), mean, 0.9*mean, 1.1*mean)
			}
		}
		p.Series = append(p.Series, exact, rough, simulated)
	}
	return p
}

func gallery() map[string]figure.Figure {
	tail := figure.Panel{Title: "Bars that reach zero", X: figure.Axis{Label: "servers", Log: true},
		Y: figure.Axis{Label: "P(wait)", Log: true},
		Series: []figure.Series{
			{Name: "simulation", Style: figure.Points}, {Name: "printed", Style: figure.Points}, {Name: "fit, with its band"},
		},
		Marks: []figure.Mark{{X: 16, Label: "knee"}}}
	for n := 1.0; n <= 128; n *= 2 {
		y := math.Pow(n, -3)
		tail.Series[0].AddInterval(n, y, y-1e-5, y+1e-5)
		tail.Series[1].Add(n, y)
		tail.Series[2].AddInterval(n, y, y/2, 2*y)
	}
	words := figure.Panel{Title: hostile, X: figure.Axis{
		Label: "policy", Categories: []string{"random", "round-robin", "least-busy", "most-servers-first", "central"},
	},
		Y: figure.Axis{Label: "a very long label for an axis, which has to be broken in two", Unit: "jobs"}}
	for _, name := range []string{"simulation", "exact", strings.Repeat("a long name ", 12)} {
		s := figure.Series{Name: name, Style: figure.Points}
		for i := range 5 {
			y := 5e4 / float64(i+1)
			s.AddInterval(float64(i), y, y-2e3, y+3e3)
		}
		words.Series = append(words.Series, s)
	}
	many := figure.Panel{Title: "Forty curves", X: figure.Axis{Label: "x", Log: true}, Y: figure.Axis{Label: "y", Min: -1, Max: 20}}
	for g := range 40 {
		s := figure.Series{Name: "exact", Group: fmt.Sprint("k = ", g)}
		for x := 0.3; x < 40; x *= 1.2 {
			s.Add(x, float64(g)*x/(10+x))
		}
		many.Series = append(many.Series, s)
	}
	steps := figure.Panel{Title: "Steps", X: figure.Axis{Label: "m"}, Y: figure.Axis{Label: "k*"},
		Series: []figure.Series{{Name: "exact", Style: figure.Steps}, {Name: "simulated", Style: figure.LinePoints}}}
	for m := 1.0; m <= 4; m++ {
		steps.Series[0].Add(m, 9-m)
		steps.Series[1].Add(m, 8-m)
	}
	return map[string]figure.Figure{
		"one":    {Title: "One panel", Panels: []figure.Panel{latencyPanel()}},
		"shared": {Panels: []figure.Panel{latencyPanel(), latencyPanel()}},
		"mixed":  {Title: hostile, Panels: []figure.Panel{tail, words, steps, {}}},
		"many":   {Panels: []figure.Panel{many}},
	}
}

// checkScene fails if anything leaves the picture or two labels meet.
func checkScene(t interface{ Fatalf(string, ...any) }, s *scene) {
	page := box{0, 0, s.width, s.height}
	for i, l := range s.labels {
		b := l.bounds()
		if !page.contains(point{b.left, b.top}) || !page.contains(point{b.right, b.bottom}) {
			t.Fatalf("label %q at %v leaves the picture %v", l.text, b, page)
		}
		for _, other := range s.labels[:i] {
			if b.grown(-1e-6).overlaps(other.bounds()) {
				t.Fatalf("labels %q and %q overlap", l.text, other.text)
			}
		}
	}
	for _, sh := range s.shapes {
		for _, p := range slices.Concat(sh.paths...) {
			if !page.contains(p) {
				t.Fatalf("point %v leaves the picture %v", p, page)
			}
		}
	}
}

func TestGalleryIsTidy(t *testing.T) {
	for name, f := range gallery() {
		checkScene(t, layOut(f, 0))
		if *galleryDir == "" {
			continue
		}
		for _, ext := range []string{".svg", ".png", ".pdf"} {
			if err := save(filepath.Join(*galleryDir, name+ext), f); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestAnyFigureIsDrawnWithinItsPicture(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-2, 50),
		rapid.SampledFrom([]float64{
			0, 1, 1 + 1e-15, 1 + 1e-8, 2, -1, 1e-310, 1e-299, 1e299, math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1),
		}))
	text := rapid.SampledFrom([]string{"", "s", "a", hostile, strings.Repeat("wide ", 30)})
	axis := rapid.Custom(func(t *rapid.T) figure.Axis {
		a := figure.Axis{Label: text.Draw(t, "label"), Unit: text.Draw(t, "unit"), Log: rapid.Bool().Draw(t, "log")}
		switch rapid.IntRange(0, 4).Draw(t, "kind") {
		case 3:
			a.Min, a.Max = number.Draw(t, "min"), number.Draw(t, "max")
		case 4:
			a.Categories = rapid.SliceOfN(text, 1, 40).Draw(t, "words")
		}
		return a
	})
	rapid.Check(t, func(t *rapid.T) {
		n := func() float64 { return number.Draw(t, "n") }
		p := figure.Panel{Title: text.Draw(t, "title"), X: axis.Draw(t, "x"), Y: axis.Draw(t, "y")}
		for range rapid.IntRange(0, 3).Draw(t, "series") {
			s := figure.Series{
				Name: text.Draw(t, "name"), Group: text.Draw(t, "group"), Style: figure.Style(rapid.IntRange(0, 4).Draw(t, "style")),
			}
			for range rapid.IntRange(0, 5).Draw(t, "points") {
				s.AddInterval(n(), n(), n(), n())
			}
			s.Across = rapid.Bool().Draw(t, "across")
			p.Series = append(p.Series, s)
			p.Regions = append(p.Regions, figure.Region{Label: s.Name, From: n(), To: n()})
			p.Marks = append(p.Marks, figure.Mark{Label: s.Group, Kind: figure.MarkKind(s.Style), X: n(), Y: n()})
		}
		checkScene(t, layOut(figure.Figure{Panels: []figure.Panel{p}}, 0))
	})
}

func TestFormatsAreValidAndRepeatable(t *testing.T) {
	p := latencyPanel()
	p.Title = hostile
	for ext, valid := range map[string]func([]byte) bool{
		".svg": func(b []byte) bool { return bytes.HasPrefix(b, []byte("<svg ")) },
		".PDF": func(b []byte) bool {
			return bytes.HasPrefix(b, []byte("%PDF-")) && bytes.Contains(b, []byte("FontFile2"))
		},
		".png": func(b []byte) bool {
			c, err := png.DecodeConfig(bytes.NewReader(b))
			return err == nil && c.Width > 1500
		},
	} {
		if ext == ".png" && testing.Short() {
			continue
		}
		var first, second bytes.Buffer
		f := figure.Figure{Panels: []figure.Panel{p}}
		if err := errors.Join(Write(&first, ext, f), Write(&second, ext, f)); err != nil {
			t.Fatal(err)
		}
		if !valid(first.Bytes()) || !bytes.Equal(first.Bytes(), second.Bytes()) {
			t.Errorf("%s: not valid, or two drawings differ", ext)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `<b>"R&D"</b>`
	element := Element(figure.Figure{Panels: []figure.Panel{{
		Title: text, X: figure.Axis{Label: hostile, Categories: []string{hostile}},
		Series: []figure.Series{{Name: hostile, Points: []figure.Point{{Y: 1}}}},
	}}}, 820)
	found := false
	for d := xml.NewDecoder(strings.NewReader(element)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "title", "rect", "path", "text"}, token.Name.Local) {
				t.Errorf("text became the element %s", token.Name.Local)
			}
		case xml.CharData:
			found = found || string(token) == text
		}
	}
	if !found {
		t.Errorf("the title %s was changed", text)
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis   figure.Axis
		values []float64
		want   string
	}{
		{figure.Axis{}, []float64{1, 1.8}, "1.0 1.1 1.2 1.3 1.4 1.5 1.6 1.7 1.8"},
		{figure.Axis{}, []float64{1, 3}, "1 2 3"},
		{figure.Axis{}, []float64{-0.2, 0.2}, "−0.20 −0.15 −0.10 −0.05 0 0.05 0.10 0.15 0.20"},
		{figure.Axis{}, []float64{0, 30000}, "0 5,000 10,000 15,000 20,000 25,000 30,000"},
		{figure.Axis{Unit: "s"}, []float64{0.01, 0.04}, "10 15 20 25 30 35 40"},
		{figure.Axis{Log: true}, []float64{1, 2, 4, 16}, "1 2 4 8 16"},
		{figure.Axis{Log: true}, []float64{0, 0.9, 30}, "1 2 5 10 20"},
		{figure.Axis{Log: true}, []float64{1e-7, 1e-4}, "10⁻⁷ 10⁻⁶ 10⁻⁵ 10⁻⁴"},
	} {
		var got []string
		for _, tick := range newScale(demand{Axis: c.axis, values: c.values}).ticks(400, func(string) float64 { return 30 }) {
			if tick.text != "" {
				got = append(got, tick.text)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%v: got %v, want %s", c.values, got, c.want)
		}
	}
}

func TestTheFontHasWhatLabelsUse(t *testing.T) {
	const text = "10⁻⁶ 10⁰ μ₁ αβγλρσπ ũ ℓ × − ± ≤ ≥ ∞ → √ … µs"
	for _, st := range []style{smallText, panelTitle} {
		var got string
		var s scene
		s.write(label{text: text, style: st})
		for _, run := range s.labels {
			got += run.printed()
		}
		if want := "10−6 100 μ1 αβγλρσπ ũ ℓ × − ± ≤ ≥ ∞ → √ … µs"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestALongLineIsThinnedButKeepsItsSpike(t *testing.T) {
	var s figure.Series
	for i := range 200_000 {
		s.Add(float64(i), math.Sin(float64(i)))
	}
	s.Points[123_456].Y = 10
	scene := layOut(figure.Figure{Panels: []figure.Panel{{Y: figure.Axis{Min: -10, Max: 10}, Series: []figure.Series{s}}}}, 0)
	line := slices.Concat(scene.shapes[len(scene.shapes)-1].paths...)
	axisTop := scene.shapes[1].paths[0][0].y
	if len(line) > 5000 || !slices.ContainsFunc(line, func(p point) bool { return p.y == axisTop }) {
		t.Errorf("%d points drawn, or the spike is lost", len(line))
	}
}

func TestSaveRefusesAnUnknownFormatAndKeepsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes.txt")
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := save(path, figure.Figure{}); err == nil || !strings.Contains(err.Error(), ".svg, .png or .pdf") {
		t.Errorf("got %v", err)
	}
	if kept, _ := os.ReadFile(path); string(kept) != "mine" {
		t.Errorf("the file now holds %q", kept)
	}
}

func TestALegendsRowsAreEven(t *testing.T) {
	e := entry{key: key{text: "load 0.5"}}
	rows := evenRows([]entry{e, e, e, e}, 3*(e.width()+entryGap)+1)
	if len(rows) != 2 || len(rows[0]) != 2 {
		t.Errorf("four entries with room for three in a row: got %v", rows)
	}
}

func TestACategoryBreaksAtItsHyphens(t *testing.T) {
	got := smallText.wrap("most-servers-first", smallText.width("servers-")+1, 3)
	if !slices.Equal(got, []string{"most-", "servers-", "first"}) {
		t.Errorf("got %q", got)
	}
}
