package papers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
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

// itemScore takes the groups of an item together.
func itemScore(result reproduce.Result) score {
	_, errata := tally(result)
	return score{Verdicts: reproduce.Count(result), Errata: len(errata)}
}

// shown returns what a scoreboard shows of one verdict: its findings, but for "differs" the errata behind them.
func (s score) shown(v reproduce.Verdict) (name string, count int) {
	if v == reproduce.Differs {
		return "errata", s.Errata
	}
	return string(v), s.Verdicts[v]
}

func scoreTable(first string) figure.Table {
	t := figure.Table{Columns: []string{first}}
	for _, v := range verdicts {
		name, _ := score{}.shown(v)
		t.Columns = append(t.Columns, name)
	}
	return t
}

func (s score) row(name string) []figure.Cell {
	row := []figure.Cell{figure.Text(name)}
	for _, v := range verdicts {
		_, count := s.shown(v)
		row = append(row, figure.Number(float64(count)))
	}
	return row
}

// scoreboard returns a row for each group, and a sentence that explains each row.
func scoreboard(scores []score) (t figure.Table, sentences []string) {
	t = scoreTable("findings")
	for _, s := range scores {
		t.Add(s.row(string(s.Group))...)
		var parts []string
		for _, v := range verdicts {
			if s.Verdicts[v] > 0 {
				parts = append(parts, s.outcome(v))
			}
		}
		sentences = append(sentences, fmt.Sprintf("%s (%d, on %s): %s.", capital(string(s.Group)), s.Findings, notation.And(s.Papers),
			notation.And(parts)))
	}
	return t, sentences
}

func (s score) outcome(v reproduce.Verdict) string {
	switch count := s.Verdicts[v]; v {
	case reproduce.Agrees:
		return counted(count, "agrees", "agree")
	case reproduce.Depends:
		return counted(count, "depends", "depend") + " on a value that the source leaves open"
	case reproduce.Differs:
		return counted(count, "differs", "differ") + " through " + counted(s.Errata, "erratum", "errata")
	case reproduce.Mismatch:
		return counted(count, "is a mismatch", "are mismatches")
	default:
		return counted(count, "is ", "are ") + string(v)
	}
}

func counted(count int, one, several string) string {
	if count == 1 {
		return "1 " + one
	}
	return fmt.Sprint(count, " ", several)
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
