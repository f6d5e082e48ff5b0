package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/gonum/floats"
)

func writeSVG(w io.Writer, s *scene) error {
	texts := map[*typeface]string{}
	for _, l := range s.labels {
		texts[l.style.face] += l.text
	}
	_, err := fmt.Fprintln(w, svgElement(s, "<style>"+regular.subset(texts[regular])+bold.subset(texts[bold])+"</style>\n"))
	return err
}

// svgElement writes the scene, and then any styles. It has no ids or links, so that any number
// of charts can share a page. Text stays text, to be searched and edited.
func svgElement(s *scene, styles string) string {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" class="sojourn" width="%gpt" height="%gpt" viewBox="0 0 %g %g" role="img"`,
		short(s.zoom*s.width), short(s.zoom*s.height), short(s.width), short(s.height))
	fmt.Fprintf(&b, ` font-family="%s,Liberation Sans,Arial,Helvetica,sans-serif" font-size="%g"`, family, smallText.size)
	fmt.Fprintf(&b, ` style="--points: %.0f"`, s.width)
	fmt.Fprintf(&b, ` text-rendering="geometricPrecision" stroke-linejoin="round"><title>%s</title>`+"\n", html.EscapeString(s.title))
	fmt.Fprintf(&b, `<rect width="100%%" height="100%%"%s/>`+"\n", inkAs("fill", paper))
	for _, sh := range s.shapes {
		paint := inkAs("fill", sh.colour)
		if sh.width > 0 {
			paint = fmt.Sprintf(` fill="none"%s stroke-width="%g"`, inkAs("stroke", sh.colour), sh.width)
		}
		if sh.dash != nil {
			paint += fmt.Sprintf(` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(sh.dash), "[]"))
		}
		fmt.Fprintf(&b, `<path d="%s"%s/>`+"\n", pathData(sh), paint)
	}
	for _, l := range s.labels {
		x, y := short(l.at.x), short(l.at.y)
		fmt.Fprintf(&b, `<text x="%g" y="%g" font-size="%g" font-weight="%s"%s`, x, y, short(l.style.size), l.style.face.weight,
			inkAs("fill", l.colour))
		if l.upright {
			fmt.Fprintf(&b, ` transform="rotate(-90 %g %g)"`, x, y)
		}
		// An editor that ignores the carried font must fit its own into the width that was laid out.
		fmt.Fprintf(&b, ` textLength="%g" lengthAdjust="spacingAndGlyphs" xml:space="preserve">%s</text>`+"\n",
			short(l.style.width(l.text)), html.EscapeString(l.text))
	}
	return b.String() + styles + "</svg>"
}

// pathData gives each point by its step from the one before, which takes few digits.
func pathData(s shape) (data []byte) {
	for _, path := range s.paths {
		command, last := byte('M'), point{}
		for _, p := range path {
			p = point{short(p.x), short(p.y)}
			data = strconv.AppendFloat(append(data, command), short(p.x-last.x), 'f', -1, 64)
			data = strconv.AppendFloat(append(data, ' '), short(p.y-last.y), 'f', -1, 64)
			command, last = 'l', p
		}
	}
	return data
}

// inkAs returns the attributes that give a fill or a stroke its colour.
func inkAs(attribute string, c color.NRGBA) string {
	text := fmt.Sprintf(` %s="#%02x%02x%02x"`, attribute, c.R, c.G, c.B)
	if c.A < 255 {
		text += fmt.Sprintf(` %s-opacity="%.2f"`, attribute, float64(c.A)/255)
	}
	return text
}

// short rounds a length to a tenth of a point, finer than print shows.
func short(v float64) float64 { return math.Round(10*v) / 10 }

// A tracer is a drawing library's path in the making.
type tracer interface {
	MoveTo(x, y float64)
	LineTo(x, y float64)
}

func (s shape) trace(t tracer) {
	for _, path := range s.paths {
		t.MoveTo(path[0].x, path[0].y)
		for _, p := range path[1:] {
			t.LineTo(p.x, p.y)
		}
	}
}

// printed returns the label's text for the formats that have no other font to fall back on:
// a character that the font lacks becomes a question mark.
func (l label) printed() string {
	return strings.Map(func(r rune) rune {
		if _, ok := l.style.face.advance(r); !ok {
			return '?'
		}
		return r
	}, l.text)
}

// pngPixels is the size that a PNG's resolution is chosen to stay near: one
// panel gets 300 dots an inch, and a large grid no fewer than 144.
const pngPixels = 6e6

// pngSoftware is the chunk that names the program, with its length and checksum. It follows the pngHeader bytes of the header.
const pngSoftware, pngHeader = "\x00\x00\x00\x10tEXtSoftware\x00Sojourn\x0b\x6f\x82\x92", 33

func writePNG(w io.Writer, s *scene) error {
	dots := min(max(math.Sqrt(pngPixels/(s.width*s.height)), s.zoom*144/72), s.zoom*300/72) // in a unit of the scene
	c := gg.NewContext(int(math.Round(dots*s.width)), int(math.Round(dots*s.height)))
	c.Scale(dots, dots)
	c.SetColor(paper)
	c.Clear()
	c.SetLineCapButt()
	for _, sh := range s.shapes {
		sh.trace(c)
		c.SetColor(sh.colour)
		c.SetLineWidth(dots * sh.width) // gg scales neither its pen nor its font
		c.SetDash(floats.ScaleTo(make([]float64, len(sh.dash)), dots, sh.dash)...)
		if sh.width == 0 {
			c.Fill()
		} else {
			c.Stroke()
		}
	}
	for _, l := range s.labels {
		c.Identity()
		c.Translate(math.Round(dots*l.at.x), math.Round(dots*l.at.y))
		if l.upright {
			c.Rotate(-math.Pi / 2)
		}
		c.SetColor(l.colour)
		c.SetFontFace(l.style.face.at(dots * l.style.size))
		c.DrawString(l.printed(), 0, 0)
	}
	var image bytes.Buffer
	if err := c.EncodePNG(&image); err != nil {
		return err
	}
	_, err := w.Write(slices.Insert(image.Bytes(), pngHeader, []byte(pngSoftware)...))
	return err
}

// writePDF embeds the fonts, as publishers ask, and leaves out the time, so that the bytes repeat.
func writePDF(w io.Writer, s *scene) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: s.zoom * s.width, Ht: s.zoom * s.height}})
	doc.SetCatalogSort(true)
	doc.SetProducer("Sojourn", false)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	for _, face := range []*typeface{regular, bold} {
		doc.AddUTF8FontFromBytes(face.weight, "", bytes.Clone(face.ttf)) // fpdf writes into the font that it is given
	}
	channels := func(c color.NRGBA) (r, g, b int) { return int(c.R), int(c.G), int(c.B) }
	doc.AddPage()
	doc.TransformBegin()
	doc.TransformScaleXY(100*s.zoom, 0, 0)
	doc.SetLineJoinStyle("round")
	for _, sh := range s.shapes {
		doc.SetAlpha(float64(sh.colour.A)/255, "Normal")
		doc.SetFillColor(channels(sh.colour))
		doc.SetDrawColor(channels(sh.colour))
		doc.SetLineWidth(sh.width)
		doc.SetDashPattern(sh.dash, 0)
		sh.trace(doc)
		if sh.width == 0 {
			doc.DrawPath("F")
		} else {
			doc.DrawPath("D")
		}
	}
	doc.SetAlpha(1, "Normal")
	for _, l := range s.labels {
		doc.SetTextColor(channels(l.colour))
		doc.SetFont(l.style.face.weight, "", l.style.size)
		doc.TransformBegin()
		if l.upright {
			doc.TransformRotate(90, l.at.x, l.at.y)
		}
		doc.Text(l.at.x, l.at.y, l.printed())
		doc.TransformEnd()
	}
	doc.TransformEnd()
	return doc.Output(w)
}
