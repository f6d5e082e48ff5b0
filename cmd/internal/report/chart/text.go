package chart

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image/color"
	"slices"
	"sort"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A style is a typeface at a size.
type style struct {
	face *typeface
	size float64
}

var (
	figureTitle = style{bold, 13}
	panelTitle  = style{bold, 11.5}
	axisTitle   = style{regular, 11.5}
	smallText   = style{regular, 10.5}
)

func (s style) width(text string) (width float64) {
	for _, r := range text {
		ems, _ := s.face.advance(ordinary(r))
		if riseOf(r) != 0 {
			ems *= scriptSize
		}
		width += ems * s.size
	}
	return width
}

// widest returns the width of the longest line.
func (s style) widest(lines []string) (width float64) {
	for _, line := range lines {
		width = max(width, s.width(line))
	}
	return width
}

// leading is the distance between two lines.
func (s style) leading() float64 { return 1.3 * s.size }

func (s style) height(lines []string) float64 { return float64(len(lines)) * s.leading() }

// fit cleans text and cuts it to the given width. An ellipsis takes the place of its
// middle, since names that are alike often differ at their ends.
func (s style) fit(text string, width float64) string {
	if text = figure.Printable(text); s.width(text) <= width {
		return text
	}
	letters := []rune(text)
	keeping := func(n int) string { return string(letters[:n-n/3]) + "…" + string(letters[len(letters)-n/3:]) }
	return keeping(sort.Search(len(letters), func(n int) bool { return s.width(keeping(n+1)) > width }))
}

// wrap breaks text into at most limit lines of the given width: at spaces, and in a word
// that is too long for a line after its hyphens and underscores.
func (s style) wrap(text string, width float64, limit int) (lines []string) {
	var line string
	for _, word := range strings.Fields(figure.Printable(text)) {
		for gap := " "; word != ""; gap = "" {
			piece := word
			if i := strings.IndexAny(word[1:], "-_"); i >= 0 && (gap == "" || s.width(word) > width) {
				piece = word[:i+2]
			}
			word = word[len(piece):]
			switch {
			case line == "":
				line = piece
			case len(lines) == limit-1 || s.width(line+gap+piece) <= width:
				line += gap + piece
			default:
				lines, line = append(lines, s.fit(line, width)), piece
			}
		}
	}
	if line != "" {
		lines = append(lines, s.fit(line, width))
	}
	return lines
}

// holds reports whether wrap would cut nothing from the text.
func (s style) holds(text string, width float64, limit int) bool {
	return strings.Count(strings.Join(s.wrap(text, width, limit), ""), "…") == strings.Count(text, "…")
}

// The font lacks half of the superscripts and subscripts, the minus of 10⁻⁶ included, so all
// are drawn as ordinary characters, at a share of the size.
const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿⁱᵏ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₋₊ₙᵢₖ"
	ordinaries   = "0123456789−+nik"
	scriptSize   = 0.72
)

// riseOf returns a character's height above the baseline, in ems.
func riseOf(r rune) float64 {
	switch {
	case strings.ContainsRune(superscripts, r):
		return 0.36
	case strings.ContainsRune(subscripts, r):
		return -0.16
	}
	return 0
}

// ordinary returns the character that a superscript or a subscript stands for, or any other as it is.
func ordinary(r rune) rune {
	if riseOf(r) == 0 {
		return r
	}
	return []rune(ordinaries + ordinaries)[slices.Index([]rune(superscripts+subscripts), r)]
}

// raised returns the superscript of a digit or a minus.
func raised(r rune) rune { return []rune(superscripts)[strings.IndexRune("0123456789-", r)] }

// An anchor is the share of a label's width that lies before its position.
type anchor float64

const (
	atStart  anchor = 0
	atMiddle anchor = 0.5
	atEnd    anchor = 1
)

// A label is one line of text, with its baseline through at.
type label struct {
	text    string
	style   style
	colour  color.NRGBA
	at      point
	anchor  anchor
	upright bool // reads from bottom to top
}

// moved returns the point that lies along the label's baseline, and above it.
func (l label) moved(along, above float64) point {
	if l.upright {
		return point{l.at.x - above, l.at.y - along}
	}
	return point{l.at.x + along, l.at.y - above}
}

// start returns where the label's baseline begins.
func (l label) start() point { return l.moved(-float64(l.anchor)*l.style.width(l.text), 0) }

func (l label) bounds() box {
	l.at = l.start()
	a, b := l.moved(0, -0.2*l.style.size), l.moved(l.style.width(l.text), 0.75*l.style.size)
	return box{min(a.x, b.x), b.y, max(a.x, b.x), a.y}
}

// family is the name under which an SVG carries its font. No reader has another of that name.
const family = "Sojourn Sans"

// A typeface is one weight of Liberation Sans, which has the metrics of Arial and Helvetica.
type typeface struct {
	ttf    []byte
	weight string // as CSS names it

	mutex sync.Mutex
	ruler font.Face // made when the first text is measured
}

var (
	regular = &typeface{ttf: liberationsansregular.TTF, weight: "normal"}
	bold    = &typeface{ttf: liberationsansbold.TTF, weight: "bold"}
)

// at returns the typeface at a size in pixels.
func (t *typeface) at(size float64) font.Face {
	parsed, _ := opentype.Parse(t.ttf) // it is built in
	face, _ := opentype.NewFace(parsed, &opentype.FaceOptions{Size: size, DPI: 72})
	return face
}

// advance returns a character's width in ems, and whether the font has it. One that it lacks
// counts as a full em, which is what an SVG viewer's fallback font takes at most.
func (t *typeface) advance(r rune) (ems float64, ok bool) {
	const size = 1024
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.ruler == nil {
		t.ruler = t.at(size)
	}
	if sixtyFourths, ok := t.ruler.GlyphAdvance(r); ok && r <= 0xffff {
		return float64(sixtyFourths) / 64 / size, true
	}
	return 1, false
}

// fontFace returns a CSS rule that holds a file of the typeface.
func (t *typeface) fontFace(ttf []byte) string {
	return fmt.Sprintf(`@font-face{font-family:"%s";font-weight:%s;src:url(data:font/ttf;base64,%s)}`,
		family, t.weight, base64.StdEncoding.EncodeToString(ttf))
}

// subset returns the CSS rule for a file with only the letters of a text.
func (t *typeface) subset(text string) string {
	letters, seen := []rune{' '}, make([]bool, 1<<16) // the font has none beyond those
	for _, r := range text {
		if int(r) < len(seen) && !seen[r] {
			letters, seen[r] = append(letters, r), true
		}
	}
	return t.fontFace(fpdf.UTF8CutFont(bytes.Clone(t.ttf), string(letters))) // fpdf writes into the font that it is given
}

// Fonts returns CSS that holds the letters of a text, so that they look the same whatever fonts the reader has.
func Fonts(text string) string { return regular.subset(text) + bold.subset(text) }

// WholeFonts returns CSS that holds every letter, for a page whose charts change.
func WholeFonts() string { return regular.fontFace(regular.ttf) + bold.fontFace(bold.ttf) }
