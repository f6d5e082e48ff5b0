package plotting

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

type plainDrawing struct{}

func (plainDrawing) Page() page.Page { return page.Page{} }
func (plainDrawing) Figure() figure.Figure {
	return figure.Figure{Title: "given", Panels: []figure.Panel{{X: figure.Axis{Log: true}, Y: figure.Axis{Label: "wait", Unit: "s"}}}}
}

func styleOf(settings ...notation.Setting) (s Style, err error) {
	var flags model.Flags
	s.Declare(&flags)
	_, err = flags.Read(new(notation.Reader), settings)
	return s, err
}

func TestAStyleChangesWhatItNames(t *testing.T) {
	s, err := styleOf(
		notation.Setting{Name: "plot-title"}, notation.Setting{Name: "plot-size", Text: "2.54x5.08cm"},
		notation.Setting{Name: "plot-log", Text: "y"}, notation.Setting{Name: "plot-label", Text: "x=ρ = λ/μ"},
	)
	if err != nil {
		t.Fatal(err)
	}
	f := s.Figure(plainDrawing{})
	x, y := f.Panels[0].X, f.Panels[0].Y
	if f.Title != "" || x.Log || !y.Log || x.Label != "ρ = λ/μ" || y.Label != "wait" {
		t.Errorf("title %q, x %+v, y %+v", f.Title, x, y)
	}
	if math.Abs(f.Size.Width-72)+math.Abs(f.Size.Height-144) > 1e-9 {
		t.Errorf("one inch by two is %v points", f.Size)
	}
}

func TestABadStyleIsRefused(t *testing.T) {
	for name, texts := range map[string][]string{
		"plot-size": {"8x6", "0x6cm", "8x6km", "200cm", "1.2.3cm"}, "plot-log": {"z", "x,none", ""}, "plot-label": {"x", "z=a"},
	} {
		for _, text := range texts {
			if _, err := styleOf(notation.Setting{Name: name, Text: text}); err == nil {
				t.Errorf("%s %q is accepted", name, text)
			}
		}
	}
}
