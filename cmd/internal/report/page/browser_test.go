//go:build browser

package page_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page/pagetest"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// written returns the path of a new file with what write gives, after edit.
func written(t *testing.T, name string, write func(io.Writer) error, edit *strings.Replacer) string {
	var b strings.Builder
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(edit.Replace(b.String())), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryBlockReadsWellInABrowser(t *testing.T) {
	p := everything(markup)
	fork := figure.Diagram{Boxes: []figure.Box{{Name: "arrivals"}}}
	for i := range 8 {
		fork.Boxes = append(fork.Boxes, figure.Box{Name: fmt.Sprint("recommendation-service-shard-", i), Lines: []string{"2 servers"}})
		fork.Arrows = append(fork.Arrows, figure.Arrow{To: i + 1, Label: "fork"})
	}
	p.Blocks = append(p.Blocks, page.Chart{Diagram: &fork})
	pagetest.Check(t, written(t, "a report.html", p.Write, strings.NewReplacer()))
}

// The reader's fonts are stood in for by naming another to fall back on.
func TestAChartHasTheSamePixelsInABrowserWhateverFontsItFallsBackOn(t *testing.T) {
	tail := figure.Series{Name: "Größe λ", Points: []figure.Point{{X: 1, Y: 1e-7}, {X: 2, Y: 1}}}
	f := figure.Figure{Panels: []figure.Panel{{Title: "A tail", Y: figure.Axis{Label: "share", Log: true}, Series: []figure.Series{tail}}}}
	ctx := pagetest.Browser(t)
	for name, write := range map[string]func(io.Writer) error{
		"chart.svg": func(w io.Writer) error { return chart.Write(w, ".svg", f) },
		"page.html": page.Page{Blocks: []page.Block{page.Chart(f)}}.Write,
	} {
		picture := func(fonts string) []byte {
			edit := strings.NewReplacer("Sojourn Sans,Liberation Sans,Arial,Helvetica,sans-serif", fonts)
			pagetest.Open(ctx, t, "file://"+written(t, name, write, edit))
			pixels, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
			if err != nil {
				t.Fatal(err)
			}
			return pixels
		}
		carried := picture("Sojourn Sans,monospace")
		if !bytes.Equal(carried, picture("Sojourn Sans,sans-serif")) {
			t.Errorf("%s depends on the reader's fonts", name)
		}
		if bytes.Equal(carried, picture("monospace")) {
			t.Errorf("%s looks the same without its font", name)
		}
	}
}
