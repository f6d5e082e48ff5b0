package papers

import (
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

const pageTitle = "Sojourn: the papers, reproduced"

var (
	tones = map[string]page.Tone{
		string(reproduce.Reproduced): page.Good, string(reproduce.Agrees): page.Good,
		string(reproduce.Depends): page.Notable, string(reproduce.Differs): page.Notable,
		string(reproduce.Undecided): page.Plain, string(reproduce.Mismatch): page.Bad,
	}
	meanings = page.Facts{
		{Name: string(reproduce.Reproduced), Value: "The source's number or claim passes our test. " +
			"A number must match to its last printed digit, or within the noise of a simulation."},
		{Name: string(reproduce.Agrees), Value: "A cross-check of our own holds, such as simulation against an exact solution."},
		{Name: string(reproduce.Depends), Value: "The claim holds for some values of a parameter that the source leaves open, " +
			"and fails for others. It is no erratum."},
		{Name: string(reproduce.Differs), Value: "The source is wrong, and the test of our explanation holds. " +
			"Findings with one cause count as one erratum."},
		{Name: string(reproduce.Undecided), Value: "The simulation was too short to tell."},
		{Name: string(reproduce.Mismatch),
			Value: "A test fails and nothing explains it. Chance alone causes one in at most 1 run in 100."},
	}
)

func badge(v reproduce.Verdict) page.Badge {
	return page.Badge{Text: string(v), Tone: tones[string(v)]}
}

// page names the sources, lists their errata, gives the scoreboard, and then has a chapter for each.
func (r Run) page() page.Page {
	length := "full"
	if r.Quick {
		length = "quick"
	}
	p := page.Page{
		Title: pageTitle,
		Footer: fmt.Sprintf("A %s run of Sojourn %s with seed %d. Error bars and ± are 95%% confidence intervals.",
			length, report.Version(), r.Seed),
	}
	var sources page.Facts
	var chapters []page.Section
	items := page.Section{ID: "items", Title: "The items, by paper"}
	for rest := r.Results; len(rest) > 0; {
		paper := rest[0].Paper
		chapter := page.Section{ID: paper.ID, Title: paper.Title, Blocks: []page.Block{page.Paragraph(paper.Citation)}}
		if paper.Caveat != "" {
			chapter.Add(page.Warning(paper.Caveat))
		}
		var index page.Index
		for ; len(rest) > 0 && rest[0].Paper == paper; rest = rest[1:] {
			chapter.Sections, index = append(chapter.Sections, itemSection(rest[0])), append(index, indexEntry(rest[0]))
		}
		sources, chapters = append(sources, page.Fact{Name: paper.ID, Value: paper.Citation}), append(chapters, chapter)
		items.Sections = append(items.Sections, page.Section{ID: "items-" + paper.ID, Title: paper.Title, Blocks: []page.Block{index}})
	}
	p.Blocks = []page.Block{page.Paragraph("Sojourn recomputes the tables and figures of these sources, and tests what they claim."),
		sources}
	for _, w := range r.warnings() {
		p.Blocks = append(p.Blocks, page.Warning(capital(w)+"."))
	}
	if errata := r.errataSection(); len(errata.Blocks) > 0 {
		p.Sections = append(p.Sections, errata)
	}
	p.Sections = append(append(p.Sections, r.scoreboardSection(), items), chapters...)
	return p
}

func (r Run) errataSection() page.Section {
	s := page.Section{ID: "errata", Title: "Errata"}
	_, errata := tally(r.Results...)
	for _, e := range errata {
		why := page.Paragraph(fmt.Sprintf("%s It shows in %s of %s.", e.Why, counted(e.Findings, "finding", "findings"), and(e.Items)))
		s.Add(page.Finding{Badge: page.Badge{Text: e.Paper, Tone: page.Notable}, Statement: e.Name + ".", Blocks: []page.Block{why}})
	}
	return s
}

func (r Run) scoreboardSection() page.Section {
	table, sentences := r.scoreboard()
	s := page.Section{ID: "scoreboard", Title: "Scoreboard", Blocks: []page.Block{page.Table{Table: table}}}
	for _, line := range sentences {
		s.Add(page.Paragraph(line))
	}
	s.Add(page.Fold{Summary: "What the verdicts mean", Blocks: []page.Block{meanings}}, page.Files{findingsName})
	return s
}

func indexEntry(result reproduce.Result) page.Entry {
	entry := page.Entry{ID: anchor(result), Title: result.ID + ": " + result.Title}
	for _, c := range itemColumns(result) {
		if c.count > 0 {
			entry.Badges = append(entry.Badges, page.Badge{Text: fmt.Sprint(c.name, " ", c.count), Tone: badge(c.verdict).Tone})
		}
	}
	return entry
}

func anchor(result reproduce.Result) string { return strings.ReplaceAll(result.ID, "/", "-") }

func facts(result reproduce.Result) (facts page.Facts) {
	add := func(name string, parts []string) {
		if len(parts) > 0 {
			facts = append(facts, page.Fact{Name: name, Value: strings.Join(parts, "; ")})
		}
	}
	add("From the source", result.Given)
	add("Our choice", result.Chosen)
	add("Computed in Go by", result.Calls)
	return facts
}

func itemSection(result reproduce.Result) page.Section {
	s := page.Section{ID: anchor(result), Title: result.ID + ": " + result.Title}
	s.Add(facts(result))
	for _, note := range result.Notes {
		s.Add(page.Paragraph(note))
	}
	untitled := result.Figure
	untitled.Title = "" // the section has it
	s.Add(page.Chart(untitled))
	for _, t := range result.Tables {
		s.Add(page.Table{Table: t})
	}
	sets, statements := split(result)
	for _, set := range sets {
		s.Add(numbersBlock(*set))
	}
	for _, f := range statements {
		s.Add(statementBlock(f))
	}
	if len(result.Commands) > 0 {
		s.Add(page.Fold{Summary: "The commands that give these numbers", Blocks: []page.Block{page.Commands(result.Commands)}})
	}
	var links page.Files
	for _, f := range files(result) {
		links = append(links, f.name)
	}
	s.Add(links)
	return s
}

// numbersBlock folds away a long set of numbers if all were reproduced.
func numbersBlock(set numberSet) page.Block {
	block := page.Finding{Badge: badge(set.worst), Statement: set.Title}
	for _, why := range set.whys {
		block.Blocks = append(block.Blocks, page.Paragraph("Why: "+why))
	}
	set.Title = ""
	var table page.Block = page.Table{Table: set.Table, Tones: tones}
	if len(set.Rows) > 12 && set.worst == reproduce.Reproduced {
		table = page.Fold{Summary: fmt.Sprintf("All %d numbers, printed beside computed", len(set.Rows)),
			Blocks: []page.Block{table}}
	}
	block.Blocks = append(block.Blocks, table)
	return block
}

func statementBlock(f reproduce.Finding) page.Block {
	block := page.Finding{Badge: badge(f.Verdict), Statement: "The source: " + f.Statement}
	if f.Kind == reproduce.Check {
		block.Statement = "Our check: " + f.Statement
	}
	if f.Why != "" {
		block.Blocks = append(block.Blocks, page.Paragraph("Why: "+f.Why))
	}
	evidence := f.Range + " " + f.Evidence
	if f.Group == reproduce.ClaimsAtOurs {
		evidence += " Tested at our parameters."
	}
	if evidence = strings.TrimSpace(evidence); evidence != "" {
		block.Blocks = append(block.Blocks, page.Paragraph(evidence))
	}
	return block
}
