package papers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

const pageTitle = "Sojourn: the papers, reproduced"

var meanings = page.Facts{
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
			s := itemSection(rest[0])
			chapter.Sections, index = append(chapter.Sections, s), append(index, indexEntry(s, itemScore(rest[0])))
		}
		sources, chapters = append(sources, page.Fact{Name: paper.ID, Value: paper.Citation}), append(chapters, chapter)
		items.Sections = append(items.Sections, page.Section{ID: "items-" + paper.ID, Title: paper.Title, Blocks: []page.Block{index}})
	}
	p.Blocks = []page.Block{page.Paragraph("Sojourn recomputes the tables and figures of these sources, and tests what they claim."),
		sources}
	for _, w := range r.warnings() {
		p.Blocks = append(p.Blocks, page.Warning(capital(w)+"."))
	}
	scores, errata := tally(r.Results...)
	if len(errata) > 0 {
		p.Sections = append(p.Sections, errataSection(errata))
	}
	p.Sections = slices.Concat(p.Sections, []page.Section{scoreboardSection(scores), items}, chapters)
	return p
}

func errataSection(errata []erratum) page.Section {
	s := page.Section{ID: "errata", Title: "Errata"}
	for _, e := range errata {
		why := page.Paragraph(fmt.Sprintf("%s It shows in %s of %s.", e.Why, notation.Count(e.Findings, "finding"), notation.And(e.Items)))
		s.Add(page.Finding{Badge: page.Badge{Text: e.Paper, Tone: page.Notable}, Statement: e.Name + ".", Blocks: []page.Block{why}})
	}
	return s
}

func scoreboardSection(scores []score) page.Section {
	table, sentences := scoreboard(scores)
	s := page.Section{ID: "scoreboard", Title: "Scoreboard", Blocks: []page.Block{page.Table{Table: table}}}
	for _, line := range sentences {
		s.Add(page.Paragraph(line))
	}
	s.Add(page.Fold{Summary: "What the verdicts mean", Blocks: []page.Block{meanings}}, page.Files{findingsName})
	return s
}

func indexEntry(s page.Section, total score) page.Entry {
	entry := page.Entry{ID: s.ID, Title: s.Title}
	for _, v := range verdicts {
		if name, count := total.shown(v); count > 0 {
			entry.Badges = append(entry.Badges, page.Badge{Text: fmt.Sprint(name, " ", count), Tone: page.BadgeOf(v).Tone})
		}
	}
	return entry
}

func itemSection(result reproduce.Result) page.Section {
	s := page.Section{ID: strings.ReplaceAll(result.ID, "/", "-"), Title: result.ID + ": " + result.Title}
	s.Add(slices.DeleteFunc(page.Facts{
		{Name: "From the source", Value: strings.Join(result.Given, "; ")},
		{Name: "Our choice", Value: strings.Join(result.Chosen, "; ")},
		{Name: "Computed in Go by", Value: strings.Join(result.Calls, "; ")},
	}, func(f page.Fact) bool { return f.Value == "" }))
	for _, note := range result.Notes {
		s.Add(page.Paragraph(note))
	}
	untitled := result.Figure
	untitled.Title = "" // the section has it
	s.Add(page.Chart(untitled))
	for _, t := range result.Tables {
		s.Add(page.Table{Table: t})
	}
	var statements []page.Block
	for rest := slices.Clone(result.Findings); len(rest) > 0; {
		if f := rest[0]; f.Group == reproduce.PrintedNumbers {
			s.Add(numbersBlock(f.Statement, rest))
			rest = slices.DeleteFunc(rest, func(other reproduce.Finding) bool { return other.Statement == f.Statement })
		} else {
			statements, rest = append(statements, statementBlock(f)), rest[1:]
		}
	}
	s.Add(statements...)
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

// numbersBlock shows the findings of one set of printed numbers, such as a table's column. It folds
// away a long set if all were reproduced.
func numbersBlock(set string, findings []reproduce.Finding) page.Block {
	t, worst := figure.Table{Columns: []string{"at", "printed", "computed", "verdict"}}, 0
	var blocks []page.Block
	for _, f := range findings {
		if f.Statement != set {
			continue
		}
		row := []figure.Cell{figure.Text(f.Where), f.Printed, f.Computed, {Text: string(f.Verdict), Verdict: validation.Verdict(f.Verdict)}}
		if f.Verdict != reproduce.Reproduced && f.Verdict != reproduce.Undecided {
			note := fmt.Sprintf("printed is %s; %s", report.Percent(f.Printed.Value/f.Computed.Value-1), f.Evidence)
			row, t.Columns = append(row, figure.Text(strings.TrimSuffix(note, "; "))), append(t.Columns[:4], "note")
		}
		t.Add(row...)
		worst = max(worst, slices.Index(verdicts, f.Verdict))
		if why := page.Block(page.Paragraph("Why: " + f.Why)); f.Why != "" && !slices.Contains(blocks, why) {
			blocks = append(blocks, why)
		}
	}
	var table page.Block = page.Table{Table: t}
	if len(t.Rows) > 12 && verdicts[worst] == reproduce.Reproduced {
		table = page.Fold{Summary: fmt.Sprintf("All %d numbers, printed beside computed", len(t.Rows)), Blocks: []page.Block{table}}
	}
	return page.Finding{Badge: page.BadgeOf(verdicts[worst]), Statement: set, Blocks: append(blocks, table)}
}

func statementBlock(f reproduce.Finding) page.Block {
	block := page.Finding{Badge: page.BadgeOf(f.Verdict), Statement: "The source: " + f.Statement}
	if f.Group == reproduce.CrossChecks {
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
