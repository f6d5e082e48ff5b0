package explore

import (
	"cmp"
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
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A stage says how far an answer has come.
type stage string

const (
	controls stage = "controls" // the first frame, which has only the form
	theory   stage = "theory"   // the simulation is to follow
	rough    stage = "rough"    // a longer simulation is to follow
	final    stage = "final"
	// These two end an answer, and have no figures.
	outOfTime stage = "out of time"
	replaced  stage = "replaced"
)

// A frame is one state of the page's answer.
type frame struct {
	Stage stage        `json:"stage"`
	Form  *description `json:"form,omitempty"`
	Fault fault        `json:"fault"`
	// HTML is the view, as package page wrote it. Everything else is plain text.
	HTML      string     `json:"html"`
	Commands  []string   `json:"commands"`
	Downloads []download `json:"downloads"`

	// Chosen is the question with its options filled in. The rest is what the page may offer next.
	Chosen        question `json:"chosen"`
	Axes          []string `json:"axes"`
	Metrics       []string `json:"metrics"`
	Distributions []string `json:"distributions"`
}

// A description is what the page builds itself from.
type description struct {
	Model     string     `json:"model"`
	Summary   string     `json:"summary"`
	TimeLimit string     `json:"timeLimit"`
	Views     []view     `json:"views"`
	Controls  []*control `json:"controls"`
	// Question is the one that is being answered, and First the one that the command line gave.
	Question question `json:"question"`
	First    question `json:"first"`
}

// A download is a file that the page offers.
type download struct {
	Label   string `json:"label"`
	Name    string `json:"name"`
	Content string `json:"content"`
}

func (e *Explorer) describe(q question, all []*control) *description {
	for _, c := range all {
		if q.Values.text(c.Name) != "" {
			c.Rival = c.rival(q.Values)
		}
		if !c.Locked && (c.Group != runGroup || c.Name == deadline) {
			c.Stops = stops(axis{c.Name, cmp.Or(q.Values.text(c.Name), c.Default), c.param})
		}
	}
	return &description{e.Model.Name, e.Model.Summary, e.TimeLimit.String(), e.views, all, q, e.first}
}

// failed returns the last frame of a question that has no figures, which says why.
func failed(q question, err error) frame {
	f := frame{Stage: final, Chosen: q, Fault: faultOf(err)}
	finding := page.Finding{Badge: page.Badge{Text: "no answer", Tone: page.Notable}, Statement: f.Fault.String()}
	if validation.BadInput(err) {
		finding.Text = "check the settings"
	}
	f.HTML = page.Fragment(finding)
	return f
}

// draw returns the frame of a result.
func (f *form) draw(q question, at stage, r result) frame {
	out, err := frame{Stage: at, Chosen: q}, r.err
	if err == nil {
		err = f.drawResult(&out, r)
	}
	if err != nil {
		out = failed(q, err)
		out.Stage = at
	}
	for _, a := range f.axes(q.Values) {
		out.Axes = append(out.Axes, a.name)
	}
	for _, spec := range r.commands {
		out.Commands = append(out.Commands, spec.String())
	}
	return out
}

// drawResult gives a frame its view, its files and its lists of metrics.
func (f *form) drawResult(out *frame, r result) (err error) {
	q, v := out.Chosen, r.view
	offer := func(label, ending string, write func(io.Writer) error) {
		var content strings.Builder
		err = cmp.Or(err, write(&content))
		out.Downloads = append(out.Downloads, download{label, f.Model.Name + "-" + string(q.View) + ending, content.String()})
	}
	svg := func(picture figure.Figure) func(io.Writer) error {
		return func(w io.Writer) error { return chart.Write(w, ".svg", picture) }
	}
	blocks, measured := slices.Concat(f.comparison(q), f.unstable(q, v)), len(v.Present()) > 0 || q.View == curve
	var pictures []page.Block
	if q.View != diagram && measured {
		picture := plotting.Report{View: v}.Figure()
		offer("Chart (SVG)", ".svg", svg(picture))
		picture.Title = ""
		pictures = append(pictures, page.Chart(picture))
	}
	for i := 0; i < len(r.reports) && q.View == diagram; i++ { // an unstable network has its bottleneck too
		picture := figure.Figure{Title: plotting.DiagramTitle, Diagram: plotting.Diagram(report.NewView(f.Model, r.reports[i], nil))}
		label, ending := "Chart (SVG)", ".svg"
		if len(r.reports) > 1 {
			picture.Title, label, ending = "The "+sides[i]+" setting", "Chart, "+sides[i]+" (SVG)", "-"+sides[i]+".svg"
		}
		if picture.Diagram != nil {
			offer(label, ending, svg(picture))
			pictures = append(pictures, page.Chart(picture))
		}
	}
	if !measured {
		out.HTML = page.Fragment(append(blocks, pictures...)...)
		return err
	} else if pictures == nil {
		blocks = append(blocks, page.Paragraph("This network has too many parts to draw."))
	}
	offer("Figures (CSV)", ".csv", func(w io.Writer) error { return v.Write(w, io.Discard, report.CSV) })
	out.Metrics, out.Distributions = v.Present(), f.distributions(v)
	if q.View == timeline {
		out.Metrics = v.Windows().Present()
	}
	for _, name := range v.Chosen {
		if name != experiment.AllMetrics && !slices.Contains(out.Metrics, name) && out.Stage == final {
			blocks = append(blocks, page.Warning("This setting does not give "+name+" in this view; choose other metrics."))
		}
	}
	warnings, tables, notes := plotting.Parts(v.Document().Blocks)
	if q.View == figures {
		blocks = slices.Concat(blocks, warnings, tables, notes, pictures)
	} else {
		blocks = slices.Concat(blocks, pictures, warnings, notes, []page.Block{page.Fold{Summary: "The figures", Blocks: tables}})
	}
	out.HTML = page.Fragment(append(blocks, f.glossary())...)
	return err
}

// unstable says of each setting without a steady state what it would take, in place of a
// warning. A curve shades its own.
func (f *form) unstable(q question, v report.View) (blocks []page.Block) {
	for i := range v.Points {
		p := &v.Points[i]
		if p.Stable || p.Error == "" {
			continue
		}
		p.Warnings = slices.DeleteFunc(slices.Clone(p.Warnings), func(w string) bool { return w == p.Error })
		finding := page.Finding{Badge: page.Badge{Text: "no steady state", Tone: page.Bad}}
		finding.Statement = strings.TrimPrefix(v.Label(*p)+": "+p.Error, ": ")
		if q.View != timeline && slices.Contains(f.views, timeline) {
			finding.Blocks = []page.Block{page.Paragraph("The backlog grows without end, as the timeline shows.")}
		}
		if q.View != curve {
			blocks = append(blocks, finding)
		}
	}
	return blocks
}

// comparison says how the present setting differs from the pinned one.
func (f *form) comparison(q question) []page.Block {
	var parts []string
	for _, c := range f.changes(q) {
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
	text := "Compared with the pinned setting: " + strings.Join(parts, "; ") + "."
	if len(parts) > 1 && q.View == figures {
		text += " Change only one to get a paired difference."
	}
	return []page.Block{page.Paragraph(text)}
}

// distributions returns the metrics that may have one: the times with quantiles, and the counts of jobs.
func (e *Explorer) distributions(v report.View) []string {
	return v.Where(func(name string) bool {
		n := model.ParseMetricName(name)
		isTime := e.Model.UnitOf(name) == model.Time && v.Has(sim.Figure{Metric: name, Quantile: 0.5}.String())
		return n.IsMean() && (isTime || n.Metric == model.Jobs || n.Metric == model.QueueLength)
	})
}

// glossary explains the model's metrics, and the verdicts.
func (e *Explorer) glossary() page.Block {
	var facts page.Facts
	for _, m := range e.Model.Metrics {
		facts = append(facts, page.Fact{Name: m.Name, Value: m.Meaning})
	}
	facts = append(facts, page.Facts{
		{Name: "_p50, _p99, …", Value: "a quantile: 99% of jobs take no longer than the _p99"},
		{Name: "±", Value: "the half-width of a simulated figure's confidence interval"},
		{Name: "agrees, disagrees", Value: "whether an exact formula and the simulation match, allowing for the noise"},
		{Name: "within, outside", Value: "whether an approximation is within the tolerance; undecided needs a longer run"},
		{Name: "holds, violated", Value: "whether the simulation respects a bound"},
	}...)
	return page.Fold{Summary: "What the words mean", Blocks: []page.Block{facts}}
}
