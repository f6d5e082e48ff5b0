package fitting

import (
	"math"
	"strings"

	"al.essio.dev/pkg/shellescape"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

func (r *Report) scale(unit model.Unit) report.Scale {
	return report.Scale{Unit: unit, Seconds: r.seconds}
}

// interval writes both ends, since a fit's intervals are often lopsided. Each has
// about two digits in which it differs from the estimate.
func (r *Report) interval(p named) figure.Cell {
	end := func(x float64) string {
		digits := 5
		if x != p.Value && x != 0 {
			digits = min(5, max(3, 2+int(math.Floor(math.Log10(x))-math.Floor(math.Log10(math.Abs(x-p.Value))))))
		}
		unit, size := r.scale(p.unit).Pick(x)
		return figure.Number(units.Round(x/size, digits)).Text + unit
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
	suffix, size := r.scale(unit).Pick(x)
	return notation.Numbers(units.Round(x/size, digits)).String() + strings.NewReplacer(" ", "", "µ", "u").Replace(suffix)
}

// A fitted value keeps more digits in a command than one chosen as an example.
const (
	fitted  = 5
	example = 2
)

func commandLine(words ...string) string { return "sojourn " + shellescape.QuoteCommand(words) }
