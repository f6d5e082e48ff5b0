package plotting

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Drawing is a result that can be a chart, or a page with the chart in it.
type Drawing interface {
	Figure() figure.Figure
	Page() page.Page
}

func isPage(path string) bool {
	return slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(path)))
}

// Supports reports whether the extension of path names a format of [Content].
func Supports(path string) bool { return isPage(path) || chart.Supports(path) }

// Content returns the function that writes a page or a chart, as the extension of path says.
func Content(path string, d Drawing) func(io.Writer) error {
	return func(w io.Writer) error {
		if isPage(path) {
			return d.Page().Write(w)
		}
		return chart.Write(w, filepath.Ext(path), d.Figure())
	}
}
