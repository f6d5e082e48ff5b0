package lab

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Verdict is what a run makes of a number or a statement.
type Verdict string

// The verdicts.
const (
	Reproduced Verdict = "reproduced"
	Differs    Verdict = "differs"
	Agrees     Verdict = "agrees"
	Undecided  Verdict = "undecided"
	Mismatch   Verdict = "mismatch"
)

// A Kind says whose statement a finding is about.
type Kind string

// The kinds of finding.
const (
	Number Kind = "printed number"
	Claim  Kind = "claim"
	Check  Kind = "cross-check"
)

// A Finding is one thing that was tested, and its verdict.
type Finding struct {
	Kind Kind
	// Statement is what the source or the cross-check says. For a printed
	// number it names the set, such as a table's column, and Where the number.
	Statement, Where  string
	Printed, Computed figure.Cell
	Evidence          string
	// Why explains a difference from the source.
	Why     string
	Verdict Verdict
}

// A Draft is a finding that has no verdict yet.
type Draft struct {
	finding Finding
	test    Test
	ifTrue  Verdict
	unequal Test // says that a printed number differs from ours
}

// Shown records the figures that the verdict rests on, as a sentence.
func (d *Draft) Shown(format string, args ...any) { d.finding.Evidence = fmt.Sprintf(format, args...) }

// Explained says why a printed number differs from the computed one, and gives
// the test of that explanation. The verdict is then "differs" if the two do
// differ and the test holds. A number that ours rounds to stays "reproduced", so
// one explanation may be offered for a whole column.
func (d *Draft) Explained(why string, test Test) {
	if d.test.noisy() == 0 && d.test.decide(0) == holds {
		return
	}
	d.finding.Why, d.ifTrue, d.test = why, Differs, nil
	if len(test) > 0 {
		d.test = All(d.unequal, test)
	}
}

func (l *Lab) find(f Finding, test Test, ifTrue Verdict) *Draft {
	d := &Draft{finding: f, test: test, ifTrue: ifTrue}
	l.drafts = append(l.drafts, d)
	return d
}

// Number compares a number that the source prints with ours. Numbers of one
// set are shown in one table.
func (l *Lab) Number(set, where string, printed, computed Value) *Draft {
	f := Finding{Kind: Number, Statement: set, Where: where, Printed: printed.Cell(), Computed: computed.Cell()}
	d := l.find(f, Equal(printed, computed), Reproduced)
	d.unequal = Unequal(printed, computed)
	return d
}

// Claim tests what the source says in words.
func (l *Lab) Claim(statement string, test Test) *Draft {
	return l.find(Finding{Kind: Claim, Statement: statement}, test, Reproduced)
}

// Erratum records a statement of the source that is wrong. The test is of the
// explanation: it must fail both if the source is right and if the source is
// wrong in some other way.
func (l *Lab) Erratum(statement, why string, test Test) *Draft {
	return l.find(Finding{Kind: Claim, Statement: statement, Why: why}, test, Differs)
}

// Check tests a statement of our own, on which the source is silent.
func (l *Lab) Check(statement string, test Test) *Draft {
	return l.find(Finding{Kind: Check, Statement: statement}, test, Agrees)
}

// decide gives every draft its verdict. The risk of a false alarm is split
// evenly over the noisy comparisons: Bonferroni's bound holds however they
// depend on each other, and most of them share a seed.
func decide(drafts []*Draft, risk float64) []Finding {
	noisy := 0
	for _, d := range drafts {
		noisy += d.test.noisy()
	}
	findings := make([]Finding, len(drafts))
	for i, d := range drafts {
		findings[i] = d.finding
		findings[i].Verdict = [...]Verdict{holds: d.ifTrue, open: Undecided, refuted: Mismatch}[d.test.decide(risk/float64(max(noisy, 1)))]
	}
	return findings
}
