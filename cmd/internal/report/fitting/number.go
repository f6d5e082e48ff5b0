package fitting

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

func (r *Report) scale(unit model.Unit) report.Scale {
	return report.Scale{Unit: unit, Seconds: r.seconds}
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // what was just written
	return x
}

// interval writes both ends, since a fit's intervals are often lopsided. Each has
// about two digits in which it differs from the estimate.
func (r *Report) interval(p named) figure.Cell {
	end := func(x float64) string {
		digits := 5
		if x != p.Value && x != 0 {
			digits = min(5, max(3, 2+int(math.Floor(math.Log10(x))-math.Floor(math.Log10(math.Abs(x-p.Value))))))
		}
		// Scale would turn a rounded number of seconds into odd digits of minutes.
		number, unit, spaced := strings.Cut(r.scale(p.unit).Number(x).Text, " ")
		if shown, err := strconv.ParseFloat(number, 64); err == nil && spaced {
			return figure.Number(rounded(shown, digits)).Text + " " + unit
		}
		return r.scale(p.unit).Number(rounded(x, digits)).Text
	}
	switch {
	case math.IsNaN(p.Low):
		return figure.Text("none")
	case math.IsInf(p.High, 1):
		return figure.Text(end(p.Low) + " or more")
	}
	return figure.Text(end(p.Low) + " to " + end(p.High))
}

// typed writes a value as a flag takes it, with its unit if times have one.
func (r *Report) typed(unit model.Unit, x float64, digits int) string {
	text := r.scale(unit).Param(notation.Numbers(x))
	number := leadingNumber.FindString(text)
	shown, _ := strconv.ParseFloat(number, 64) // the pattern is that of a number
	return notation.Numbers(rounded(shown, digits)).String() + strings.Replace(text[len(number):], "µ", "u", 1)
}

// A fitted value keeps more digits in a command than one chosen as an example.
const (
	fitted  = 5
	example = 2
)

var (
	leadingNumber = regexp.MustCompile(`^[\d.]+(e[-+]?\d+)?`)
	plainWord     = regexp.MustCompile(`^[\w./:=,+-]+$`)
)

// commandLine joins words so that a POSIX shell splits them the same way.
func commandLine(words ...string) string {
	line := "sojourn"
	for _, word := range words {
		if !plainWord.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		line += " " + word
	}
	return line
}
