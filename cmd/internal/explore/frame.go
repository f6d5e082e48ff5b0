package explore

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A frame is one state of the page's answer.
type frame struct {
	Stage stage `json:"stage"`
	// HTML is the view, as package page wrote it. Everything else is plain text.
	HTML     string   `json:"html"`
	Commands []string `json:"commands"`
	Chart    string   `json:"chart"` // an SVG file
	CSV      string   `json:"csv"`
	// Fault names the control whose value is refused.
	Fault string `json:"fault"`

	// Question has the options that were chosen. The rest is what the page may offer next.
	Question      question            `json:"question"`
	Sliders       map[string][]string `json:"sliders"`
	Axes          []string            `json:"axes"`
	Metrics       []string            `json:"metrics"`
	Distributions []string            `json:"distributions"`
}

// draw returns the frame of a result, or of the error that came in its place.
func (e *Explorer) draw(q question, at stage, r result, err error) frame {
	f := frame{Stage: at, Question: q, Sliders: e.sliders(q.Values)}
	for _, axis := range e.axes(q.Values) {
		f.Axes = append(f.Axes, axis.Name)
	}
	for _, j := range r.jobs {
		f.Commands = append(f.Commands, j.command())
	}
	var blocks []page.Block
	if err == nil {
		blocks, err = e.drawResult(&f, r)
	}
	if err != nil {
		f.Fault, f.Chart, f.CSV, blocks = faultyParam(err), "", "", []page.Block{failure(err)}
	}
	var html strings.Builder
	if err := page.WriteBlocks(&html, blocks); err != nil {
		panic(err) // the templates are fixed, and the writer cannot fail
	}
	f.HTML = html.String()
	return f
}

// failure says why there are no figures.
func failure(err error) page.Finding {
	verdict := "no answer"
	if validation.BadInput(err) {
		verdict = "check the settings"
	}
	return page.Finding{Badge: page.Badge{Text: verdict, Tone: page.Notable}, Statement: report.Message(err)}
}

// drawResult returns the blocks of a view, and gives the frame its files and its lists of metrics.
func (e *Explorer) drawResult(f *frame, r result) ([]page.Block, error) {
	q := f.Question
	joined, err := r.joined()
	if err != nil {
		return nil, err
	}
	metrics := r.jobs[0].spec.Metrics
	v := report.NewView(e.model, joined, metrics)
	blocks := e.unstable(q, v)
	if q.View == diagram {
		blocks = append(blocks, e.diagrams(r)...)
	}
	if len(v.Present()) == 0 && q.View != curve {
		return blocks, nil
	}
	f.Metrics, f.Distributions = v.Present(), e.distributions(v)
	if q.View == timeline {
		f.Metrics = v.Windows().Present()
	}
	picture := plotting.Report{View: v, Metrics: metrics}.Figure()
	var svg, csv strings.Builder
	if err := errors.Join(chart.Write(&svg, ".svg", picture), v.Write(&csv, io.Discard, report.CSV)); err != nil {
		return nil, err
	}
	f.Chart, f.CSV, picture.Title = svg.String(), csv.String(), ""

	tables, warnings, notes := sortBlocks(v.Document().Blocks)
	if q.View == curve && len(warnings) > 1 { // each unstable point has one
		warnings = []page.Block{warnings[0], page.Fold{Summary: "More warnings", Blocks: warnings[1:]}}
	}
	folded := page.Fold{Summary: "The figures", Blocks: tables}
	switch q.View {
	case figures:
		blocks = slices.Concat(blocks, tables, warnings, []page.Block{page.Chart(picture)}, notes)
	case diagram:
		blocks = slices.Concat(blocks, warnings, notes, []page.Block{folded})
	default:
		blocks = slices.Concat(blocks, []page.Block{page.Chart(picture)}, warnings, notes, []page.Block{folded})
	}
	return slices.Concat(e.comparison(q), blocks, e.glossary()), nil
}

// sortBlocks takes a document apart, for each view to put first what it is about.
func sortBlocks(blocks []page.Block) (tables, warnings, notes []page.Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case page.Table:
			at := len(tables)
			if b.Paired { // which is what a pin asks for
				at = 0
			}
			tables = slices.Insert(tables, at, page.Block(withBadges(b.Table)))
		case page.Warning:
			warnings = append(warnings, b)
		default:
			notes = append(notes, b)
		}
	}
	return tables, warnings, notes
}

// withBadges shows each verdict of a table as a badge.
func withBadges(t figure.Table) page.Table {
	out := page.Table{Table: t, Tones: map[string]page.Tone{"unstable": page.Bad}}
	for _, cell := range slices.Concat(t.Rows...) {
		if cell.Verdict != "" {
			out.Tones[cell.Text] = plotting.Tone(cell.Verdict)
		}
	}
	return out
}

// unstable says of each setting without a steady state what it would take. A curve shades its own.
func (e *Explorer) unstable(q question, v report.View) (blocks []page.Block) {
	for i := range v.Points {
		p := &v.Points[i]
		if p.Stable || p.Error == "" || q.View == curve {
			continue
		}
		finding := page.Finding{Badge: page.Badge{Text: "unstable", Tone: page.Bad}}
		finding.Statement = strings.TrimPrefix(p.Error, "unstable: ")
		if label := v.Label(*p); label != "" {
			finding.Statement = label + ": " + finding.Statement
		}
		if q.View != timeline && slices.Contains(e.views, timeline) {
			finding.Blocks = []page.Block{page.Paragraph("The backlog grows without end, so there are no " +
				"steady figures. The timeline shows it grow.")}
		}
		p.Warnings = slices.DeleteFunc(slices.Clone(p.Warnings), func(w string) bool { return w == p.Error })
		blocks = append(blocks, finding)
	}
	return blocks
}

// diagrams draws the network of each setting. An unstable one has its bottleneck too.
func (e *Explorer) diagrams(r result) (blocks []page.Block) {
	for i, own := range r.reports {
		picture := plotting.Report{View: report.NewView(e.model, own, nil)}.Diagram()
		title := "Where jobs go, and how busy each part is"
		if len(r.reports) > 1 {
			title = []string{"Pinned", "Current"}[i]
		}
		if picture != nil {
			blocks = append(blocks, page.Chart{Title: title, Diagram: picture})
		} else if own.Points[0].Stable {
			blocks = append(blocks, page.Paragraph("This network has too many parts to draw."))
		}
	}
	return blocks
}

// comparison says how the present setting differs from the pinned one.
func (e *Explorer) comparison(q question) []page.Block {
	var parts []string
	for _, c := range e.changes(&q) {
		was, is := c.text(q.Pinned), c.text(q.Values)
		switch {
		case was == "":
			parts = append(parts, c.Name+" set to "+is)
		case is == "":
			parts = append(parts, c.Name+" no longer "+was)
		default:
			parts = append(parts, c.Name+" from "+was+" to "+is)
		}
	}
	switch {
	case q.Pinned == nil:
		return nil
	case parts == nil:
		return []page.Block{page.Paragraph("This setting is pinned. Move a control to compare with it.")}
	}
	return []page.Block{page.Paragraph("Compared with the pinned setting: " + strings.Join(parts, "; ") + ".")}
}

// distributions returns the metrics that may have one: the times with quantiles, and the counts of jobs.
func (e *Explorer) distributions(v report.View) []string {
	present := v.Present()
	return slices.DeleteFunc(slices.Clone(present), func(name string) bool {
		key := name[strings.LastIndex(name, ".")+1:]
		isTime := e.model.UnitOf(name) == model.Time && slices.Contains(present, name+"_p50")
		return !sim.ParseFigure(name).IsMean() || !isTime && key != "jobs" && key != "queue_length"
	})
}

// glossary explains the model's metrics, and the verdicts.
func (e *Explorer) glossary() []page.Block {
	var facts page.Facts
	for _, m := range e.model.Metrics {
		facts = append(facts, page.Fact{Name: m.Name, Value: m.Meaning})
	}
	facts = append(facts, page.Facts{
		{Name: "_p50, _p99, …", Value: "a quantile: 99% of jobs take no longer than the _p99"},
		{Name: "±", Value: "the half-width of a simulated figure's confidence interval"},
		{Name: "agrees, disagrees", Value: "whether an exact formula and the simulation match, allowing for the noise"},
		{Name: "within, outside", Value: "whether an approximation is within the tolerance; undecided needs a longer run"},
		{Name: "holds, violated", Value: "whether the simulation respects a bound"},
	}...)
	return []page.Block{page.Fold{Summary: "What the words mean", Blocks: []page.Block{facts}}}
}
