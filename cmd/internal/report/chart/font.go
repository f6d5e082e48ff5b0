package chart

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
)

// family is the name under which an SVG carries its font. No reader has another of that name.
const family = "Sojourn Sans"

// A typeface is one weight of Liberation Sans, which has the metrics of Arial and Helvetica.
// It is parsed when its first glyph is needed.
type typeface struct {
	ttf    []byte
	weight string // as CSS names it

	mutex  sync.Mutex
	parsed *sfnt.Font
	glyphs map[rune]*glyph
	// last is the latest subset, since the next chart tends to have the same letters.
	last struct{ letters, css string }
}

var (
	regular = &typeface{ttf: liberationsansregular.TTF, weight: "normal"}
	bold    = &typeface{ttf: liberationsansbold.TTF, weight: "bold"}
)

// A glyph's lengths are in units of which em make the font's size.
type glyph struct {
	advance float64
	outline sfnt.Segments
}

const em = 2048

// glyph returns the shape of a character, or nil if the font lacks it.
func (t *typeface) glyph(r rune) *glyph {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.parsed == nil {
		t.parsed, t.glyphs = builtIn(sfnt.Parse(t.ttf)), map[rune]*glyph{}
	}
	g, known := t.glyphs[r]
	if known || r > 0xffff {
		return g
	}
	if index := builtIn(t.parsed.GlyphIndex(nil, r)); index != 0 {
		g = &glyph{
			advance: float64(builtIn(t.parsed.GlyphAdvance(nil, index, em, font.HintingNone))),
			outline: builtIn(t.parsed.LoadGlyph(nil, index, em, nil)),
		}
	}
	t.glyphs[r] = g
	return g
}

func builtIn[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Errorf("chart: the built-in font is damaged: %w", err))
	}
	return value
}

// fontFace returns a CSS rule that holds a file of the typeface.
func (t *typeface) fontFace(ttf []byte) string {
	return fmt.Sprintf(`@font-face{font-family:"%s";font-weight:%s;src:url(data:font/ttf;base64,%s)}`,
		family, t.weight, base64.StdEncoding.EncodeToString(ttf))
}

// subset returns the CSS rule for a file with only some letters.
func (t *typeface) subset(letters string) string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if letters != t.last.letters { // fpdf writes into the font that it is given
		t.last.letters, t.last.css = letters, t.fontFace(fpdf.UTF8CutFont(bytes.Clone(t.ttf), letters))
	}
	return t.last.css
}

// Letters are those that some charts use, by typeface.
type Letters map[*typeface]string

func (l Letters) add(s *scene) {
	for _, text := range s.labels {
		for _, r := range text.text {
			if r, _ = script(r); !strings.ContainsRune(l[text.style.face], r) {
				l[text.style.face] += string(r)
			}
		}
	}
}

// Fonts returns CSS that holds the letters, so that they look the same whatever fonts the reader has.
func (l Letters) Fonts() (css string) {
	for _, t := range []*typeface{regular, bold} {
		if l[t] != "" {
			css += t.subset(string(slices.Sorted(slices.Values([]rune(l[t])))))
		}
	}
	return css
}

// WholeFonts returns CSS that holds every letter, for a page whose charts change.
func WholeFonts() string { return regular.fontFace(regular.ttf) + bold.fontFace(bold.ttf) }
