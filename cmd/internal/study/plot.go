package study

import (
	"path/filepath"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// The keys of a study's plot are the flags that style a chart, without this prefix.
const plotPrefix = "plot-"

// plotFile is the key that names a chart to draw in the result folder.
const plotFile = "file"

func plotKeys() []string {
	var flags model.Flags
	new(plotting.Style).Declare(&flags)
	keys := []string{plotFile}
	for _, p := range flags.Params() {
		keys = append(keys, strings.TrimPrefix(p.Name, plotPrefix))
	}
	return keys
}

// TakePlot copies from a command line the name of its chart, and the flags that style it.
func (s *Study) TakePlot(path string, style []notation.Setting) {
	if path != "" {
		s.Plot = put(s.Plot, notation.Setting{Name: plotFile, Text: filepath.Base(path)})
	}
	for _, setting := range style {
		s.Plot = put(s.Plot, notation.Setting{Name: strings.TrimPrefix(setting.Name, plotPrefix), Text: setting.Text})
	}
}

// Chart returns the name of the chart to draw in the result folder, or "", and the style
// of all the study's charts.
func (s *Study) Chart() (name string, style plotting.Style, err error) {
	var given []notation.Setting
	for _, e := range s.Plot {
		if e.Name == plotFile {
			name = e.Text
		} else {
			given = append(given, notation.Setting{Name: plotPrefix + e.Name, Text: e.Text})
		}
	}
	if name != "" && (strings.ContainsAny(name, `/\`) || !plotting.Supports(name)) {
		return "", style, model.Errorf("plot", "the file is drawn in the result folder, so give a name such as chart.svg, not %q",
			name)
	}
	var flags model.Flags
	style.Declare(&flags)
	_, err = flags.Read(new(notation.Reader), given)
	return name, style, err
}
