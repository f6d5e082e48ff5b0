package lab

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Verdict is what a run makes of a number or a statement.
type Verdict string

// The verdicts.
const (
	Reproduced Verdict = "reproduced"
	Depends    Verdict = "depends"
	Differs    Verdict = "differs"
	Agrees     Verdict = "agrees"
	Undecided  Verdict = "undecided"
	Mismatch   Verdict = "mismatch"
)

// A Group is a row of the scoreboard. The groups weigh differently as evidence, so
// their totals are never added.
type Group string

// The groups, from the strongest evidence about a source to the weakest.
const (
	PrintedNumbers Group = "printed numbers"
	ClaimsAtSource Group = "claims tested at the source's parameters"
	ClaimsAtOurs   Group = "claims tested at our parameters"
	CrossChecks    Group = "cross-checks of our own"
)

// A Finding is one thing that was tested, and its verdict.
type Finding struct {
	Kind string `json:"kind"` // "printed number", "claim" or "cross-check", by the Group
	// Statement is what the source or the cross-check says. For a printed
	// number it names the set, such as a table's column, and Where the number.
	Statement string  `json:"statement"`
	Where     string  `json:"where,omitempty"`
	Verdict   Verdict `json:"verdict"`
	Evidence  string  `json:"evidence,omitempty"`
	Why       string  `json:"why,omitempty"` // explains a difference from the source
	Group     Group   `json:"group"`
	// Erratum names the error behind a verdict of "differs". The findings of one
	// paper that share a name are one error, and count once.
	Erratum string `json:"erratum,omitempty"`
	// Range says where a claim holds and where it fails, if it was tested over a range.
	Range    string      `json:"range,omitempty"`
	Printed  figure.Cell `json:"printed,omitzero"`
	Computed figure.Cell `json:"computed,omitzero"`
}

// An Error is a fault in a source.
type Error struct {
	Name string // a few words, unique in its paper
	Why  string // what is right, in whole sentences
}

// A Draft is a finding that has no verdict yet.
type Draft struct {
	finding Finding
	test    Test
	ifTrue  Verdict
	span    *span // decides in place of the test, which joins its tests

	printed Value // of a printed number
}

// Shown records the figures that the verdict rests on, as a sentence.
func (d *Draft) Shown(format string, args ...any) { d.finding.Evidence = fmt.Sprintf(format, args...) }

// AtOurs says that a claim was tested at our parameters, although its paper states some.
func (d *Draft) AtOurs() *Draft {
	d.finding.Group = ClaimsAtOurs
	return d
}

// RoundedTo tests a printed number against ours as the source would have rounded it.
func (d *Draft) RoundedTo(ours Value) *Draft {
	d.test = Equal(d.printed, ours)
	return d
}

// Explained says what error is behind a printed number, and gives the number that it leads
// to. The verdict is "differs" if the printed number is that one.
func (d *Draft) Explained(e Error, leadsTo Value) *Draft { return d.blame(e).RoundedTo(leadsTo) }

func (l *Lab) find(f Finding, test Test, ifTrue Verdict) *Draft {
	d := &Draft{finding: f, test: test, ifTrue: ifTrue}
	l.drafts = append(l.drafts, d)
	return d
}

// coarsest is the most noise, as a share of a printed number, at which a simulation
// can be said to reproduce it.
const coarsest = 0.1

// Number compares a number that the source prints with ours. Numbers of one
// set are shown in one table.
func (l *Lab) Number(set, where string, printed, computed Value) *Draft {
	f := Finding{Kind: "printed number", Statement: set, Where: where, Printed: printed.Cell(), Computed: computed.Cell(),
		Group: PrintedNumbers}
	test := Equal(printed, computed)
	test[0].mostNoise = coarsest * math.Abs(printed.Mean)
	d := l.find(f, test, Reproduced)
	d.printed = printed
	return d
}

// Claim tests what the source says in words.
func (l *Lab) Claim(statement string, test Test) *Draft {
	f := Finding{Kind: "claim", Group: ClaimsAtOurs, Statement: statement}
	if l.result.Paper.StatesParameters {
		f.Group = ClaimsAtSource
	}
	return l.find(f, test, Reproduced)
}

// Erratum records a statement of the source that is wrong, whatever the parameters that
// the source leaves out. The test is of the explanation: it must fail both if the source
// is right and if the source is wrong in some other way.
func (l *Lab) Erratum(statement string, e Error, test Test) *Draft {
	return l.Claim(statement, test).blame(e)
}

func (d *Draft) blame(e Error) *Draft {
	d.finding.Erratum, d.finding.Why, d.ifTrue = e.Name, e.Why, Differs
	return d
}

// Check tests a statement of our own, on which the source is silent.
func (l *Lab) Check(statement string, test Test) *Draft {
	return l.find(Finding{Kind: "cross-check", Group: CrossChecks, Statement: statement}, test, Agrees)
}

// criterionFor splits the risk of a false alarm evenly over the noisy comparisons:
// Bonferroni's bound holds however they depend on each other, and most of them share a seed.
func criterionFor(drafts []*Draft, whole criterion) criterion {
	noisy := 0
	for _, d := range drafts {
		noisy += d.test.noisy()
	}
	whole.risk /= float64(max(noisy, 1))
	return whole
}

// decide gives every draft its verdict.
func decide(drafts []*Draft, whole criterion) []Finding {
	each := criterionFor(drafts, whole)
	findings := make([]Finding, len(drafts))
	for i, d := range drafts {
		f := d.finding
		if d.span != nil {
			f.Verdict, f.Range = d.span.decide(each)
		} else {
			f.Verdict = [...]Verdict{holds: d.ifTrue, open: Undecided, refuted: Mismatch}[d.test.decide(each)]
		}
		if f.Verdict != Differs {
			f.Erratum = ""
		}
		findings[i] = f
	}
	return findings
}
