package chart

import (
	"image/color"
	"strings"
	"unicode"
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

func (s style) width(text string) float64 {
	_, width := s.runs(text)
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

// fit cleans text and cuts it to the given width. An ellipsis takes the place of its
// middle, since names that are alike often differ at their ends.
func (s style) fit(text string, width float64) string {
	text = clean(text)
	if s.width(text) <= width {
		return text
	}
	letters := []rune(text)
	head, tail := 0, len(letters)
	for used := s.width("…"); head < tail; {
		next := head
		if head > 2*(len(letters)-tail) {
			next = tail - 1
		}
		if used += s.width(string(letters[next])); used > width {
			break
		}
		if next == head {
			head++
		} else {
			tail--
		}
	}
	return string(letters[:head]) + "…" + string(letters[tail:])
}

// wrap breaks text into at most limit lines of the given width: at spaces, and in a word
// that is too long for a line after its hyphens and underscores.
func (s style) wrap(text string, width float64, limit int) (lines []string) {
	var line string
	for _, word := range strings.Fields(clean(text)) {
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

// clean makes text one line of valid UTF-8 that XML allows.
func clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)
}

// An anchor is the share of a label's width that lies before its position. By default none does.
type anchor float64

const (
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

// start returns where the label's baseline begins.
func (l label) start() point {
	before := float64(l.anchor) * l.style.width(l.text)
	if l.upright {
		return point{l.at.x, l.at.y + before}
	}
	return point{l.at.x - before, l.at.y}
}

func (l label) bounds() box {
	p, w := l.start(), l.style.width(l.text)
	ascent, descent := 0.75*l.style.size, 0.2*l.style.size
	if l.upright {
		return box{p.x - ascent, p.y - w, p.x + descent, p.y}
	}
	return box{p.x, p.y - ascent, p.x + w, p.y + descent}
}
