package papers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

// verdicts are in the order of a scoreboard, from the best to the worst.
var verdicts = []reproduce.Verdict{
	reproduce.Reproduced, reproduce.Agrees, reproduce.Depends, reproduce.Differs, reproduce.Undecided, reproduce.Mismatch,
}

// A score counts the findings of one group.
type score struct {
	Group    reproduce.Group           `json:"group"`
	Papers   []string                  `json:"papers"` // the IDs of those that have any
	Findings int                       `json:"findings"`
	Verdicts map[reproduce.Verdict]int `json:"verdicts"`
	Errata   int                       `json:"errata"` // one that shows in two groups counts in that of its first finding
}

// An erratum is one error in a source, however many findings show it.
type erratum struct {
	Paper    string   `json:"paper"`
	Name     string   `json:"name"`
	Why      string   `json:"why"`
	Items    []string `json:"items"`
	Findings int      `json:"findings"`
}

// tally returns a score for each group that has findings, and the errata.
func tally(results ...reproduce.Result) (scores []score, errata []erratum) {
	groups := []reproduce.Group{reproduce.PrintedNumbers, reproduce.ClaimsAtSource, reproduce.ClaimsAtOurs, reproduce.CrossChecks}
	for _, group := range groups {
		scores = append(scores, score{Group: group, Verdicts: reproduce.Count()})
	}
	for _, r := range results {
		for _, f := range r.Findings {
			s := &scores[slices.Index(groups, f.Group)]
			s.Papers, s.Findings = slices.Compact(append(s.Papers, r.Paper.ID)), s.Findings+1
			if s.Verdicts[f.Verdict]++; f.Verdict != reproduce.Differs {
				continue
			}
			i := slices.IndexFunc(errata, func(e erratum) bool { return e.Paper == r.Paper.ID && e.Name == f.Erratum })
			if i < 0 {
				i, errata = len(errata), append(errata, erratum{Paper: r.Paper.ID, Name: f.Erratum, Why: f.Why})
				s.Errata++
			}
			errata[i].Items, errata[i].Findings = slices.Compact(append(errata[i].Items, r.ID)), errata[i].Findings+1
		}
	}
	return slices.DeleteFunc(scores, func(s score) bool { return s.Findings == 0 }), errata
}

// A column is what a scoreboard shows of one verdict: its findings, but for "differs" the errata behind them.
type column struct {
	verdict reproduce.Verdict
	name    string
	count   int
}

func columns(counts map[reproduce.Verdict]int, errata int) (all []column) {
	for _, v := range verdicts {
		c := column{v, string(v), counts[v]}
		if v == reproduce.Differs {
			c.name, c.count = "errata", errata
		}
		all = append(all, c)
	}
	return all
}

func itemColumns(result reproduce.Result) []column {
	_, errata := tally(result)
	return columns(reproduce.Count(result), len(errata))
}

func addScore(t *figure.Table, name string, columns []column) {
	row := []figure.Cell{figure.Text(name)}
	t.Columns = t.Columns[:1]
	for _, c := range columns {
		t.Columns, row = append(t.Columns, c.name), append(row, figure.Number(float64(c.count)))
	}
	t.Add(row...)
}

// scoreboard returns a row for each group, and a sentence that explains each row.
func (r Run) scoreboard() (t figure.Table, sentences []string) {
	t.Columns = []string{"findings"}
	scores, _ := tally(r.Results...)
	for _, s := range scores {
		addScore(&t, string(s.Group), columns(s.Verdicts, s.Errata))
		var parts []string
		for _, v := range verdicts {
			if s.Verdicts[v] > 0 {
				parts = append(parts, s.outcome(v))
			}
		}
		sentences = append(sentences, fmt.Sprintf("%s (%d, on %s): %s.", capital(string(s.Group)), s.Findings, and(s.Papers), and(parts)))
	}
	return t, sentences
}

func (s score) outcome(v reproduce.Verdict) string {
	count := s.Verdicts[v]
	switch v {
	case reproduce.Agrees:
		return counted(count, "agrees", "agree")
	case reproduce.Depends:
		return counted(count, "depends", "depend") + " on a value that the source leaves open"
	case reproduce.Differs:
		return counted(count, "differs", "differ") + " through " + counted(s.Errata, "erratum", "errata")
	case reproduce.Mismatch:
		return counted(count, "is a mismatch", "are mismatches")
	}
	return counted(count, "is ", "are ") + string(v)
}

func counted(count int, one, several string) string {
	if count == 1 {
		return "1 " + one
	}
	return fmt.Sprint(count, " ", several)
}

// and joins a list as a sentence does.
func and(parts []string) string {
	last := len(parts) - 1
	if last < 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
