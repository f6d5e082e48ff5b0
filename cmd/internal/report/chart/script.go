package chart

import (
	"slices"
	"strings"
)

// A run is a stretch of a label at one size and height.
type run struct {
	text  string
	style style
	rise  float64 // above the baseline
	at    float64 // from the start of the label
}

// script returns the ordinary character that a superscript or subscript
// stands for, and its height in ems. The font lacks half of them, the minus of
// 10⁻⁶ included, so all are drawn as small ordinary ones.
func script(r rune) (plain rune, rise float64) {
	ordinary := []rune("0123456789+−nik")
	if i := slices.Index([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵏ"), r); i >= 0 {
		return ordinary[i], 0.36
	}
	if i := slices.Index([]rune("₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢₖ"), r); i >= 0 {
		return ordinary[i], -0.16
	}
	return r, 0
}

// runs splits text where it changes height, and returns its width too. A
// character that the font lacks counts as a full em, which is what an SVG
// viewer's fallback font takes at most.
func (s style) runs(text string) (runs []run, width float64) {
	var letters []rune
	for _, r := range text {
		st, rise := s, 0.0
		if r > 0x7f {
			if r, rise = script(r); rise != 0 {
				st.size, rise = 0.72*s.size, rise*s.size
			}
		}
		if n := len(runs); n == 0 || runs[n-1].rise != rise {
			if n > 0 {
				runs[n-1].text, letters = string(letters), letters[:0]
			}
			runs = append(runs, run{style: st, rise: rise, at: width})
		}
		letters = append(letters, r)
		if g := s.face.glyph(r); g != nil {
			width += g.advance * st.size / em
		} else {
			width += st.size
		}
	}
	if n := len(runs); n > 0 {
		runs[n-1].text = string(letters)
	}
	return runs, width
}

// printed returns the label's runs for the formats that have no other font to
// fall back on: a character that the font lacks becomes a question mark.
func (l label) printed() []run {
	runs, _ := l.style.runs(l.text)
	for i, r := range runs {
		runs[i].text = strings.Map(func(letter rune) rune {
			if r.style.face.glyph(letter) == nil {
				return '?'
			}
			return letter
		}, r.text)
	}
	return runs
}
