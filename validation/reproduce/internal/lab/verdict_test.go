package lab

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// around returns the mean of 16 values with the given standard error.
func around(mean, stdErr float64) Value {
	var values []float64
	for range 8 {
		values = append(values, mean-stdErr*math.Sqrt(15), mean+stdErr*math.Sqrt(15))
	}
	return Sampled(values)
}

func TestOutcomes(t *testing.T) {
	one, near, far := Exact(1), around(1.01, 0.01), around(1.2, 0.01)
	for name, c := range map[string]struct {
		test Test
		want outcome
	}{
		"rounds to the print":         {Equal(parsePrinted("1.438"), Exact(1.43849)), holds},
		"rounds to the next digit":    {Equal(parsePrinted("1.438"), Exact(1.43851)), refuted},
		"a trailing zero counts":      {Equal(parsePrinted("11.120"), Exact(11.121)), refuted},
		"printed with an exponent":    {Equal(parsePrinted("1.0e-4"), Exact(1.06e-4)), refuted},
		"a misprint in our table":     {Equal(parsePrinted("1,4"), Exact(1.4)), refuted},
		"equal within the noise":      {Equal(near, one), holds},
		"equal beyond the noise":      {Equal(far, one), refuted},
		"the source's noise counts":   {Equal(parsePrinted("1.020").Noisy(near, 1), one), holds},
		"unequal within the noise":    {Unequal(near, one), open},
		"unequal beyond the noise":    {Unequal(far, one), holds},
		"unequal to itself":           {Unequal(one, one), refuted},
		"less than itself":            {Less(one, one), refuted},
		"less within the noise":       {Less(one, near), open},
		"less beyond the noise":       {Less(one, far), holds},
		"less the wrong way":          {Less(far, one), refuted},
		"a tight bound":               {AtMost(near, one), holds},
		"a violated bound":            {AtMost(far, one), refuted},
		"well within a share":         {Within(near, one, 0.05), holds},
		"at the edge of a share":      {Within(near, one, 0.02), open},
		"outside a share":             {Within(far, one, 0.05), refuted},
		"a missing value":             {AtMost(Missing(), one), refuted},
		"a missing value differs not": {Unequal(Missing(), one), refuted},
		"no interval":                 {Equal(Sampled([]float64{1}), one), open},
		"nothing to test":             {All(), refuted},
		"the worst part decides":      {All(That(true), Less(one, near), That(false)), refuted},
	} {
		if got := c.test.decide(criterion{risk: 1e-4}); got != c.want {
			t.Errorf("%s: outcome %d, want %d", name, got, c.want)
		}
	}
}

func TestAnExplanationIsTestedToo(t *testing.T) {
	var l Lab
	printed, fault := l.Printed("1.167"), Error{"A slip", "It is too low."}
	l.Number("", "unexplained", printed, Exact(1.245))
	l.Number("", "explained", printed, Exact(1.245)).Explained(fault, Exact(1.245-0.078))
	l.Number("", "wrongly explained", printed, Exact(1.245)).Explained(fault, Exact(1.245-0.05))
	l.Number("", "rounded twice", printed, Exact(1.16649)).RoundedTo(Exact(1.167))
	l.Number("", "explained by nothing", printed, Exact(1.245)).Explained(fault, Missing())
	l.Number("", "too noisy to tell", printed, around(1.2, 0.1))
	for i, f := range decide(l.drafts, criterion{risk: 0.01}) {
		want := []Verdict{Mismatch, Differs, Mismatch, Reproduced, Mismatch, Undecided}[i]
		if f.Verdict != want || (f.Erratum != "") != (want == Differs) {
			t.Errorf("%s: %s with the erratum %q, want %s", f.Where, f.Verdict, f.Erratum, want)
		}
	}
}

func TestAQuickRunPresumesNothingNoisy(t *testing.T) {
	one, near, far := Exact(1), around(1.01, 0.01), around(1.2, 0.01)
	for name, c := range map[string]struct {
		test Test
		want outcome
	}{
		"equal within the noise": {Equal(near, one), open},
		"a tight bound":          {AtMost(near, one), open},
		"a loose bound":          {AtMost(one, far), holds},
		"equal beyond the noise": {Equal(far, one), refuted},
		"equal without noise":    {Equal(one, one), holds},
	} {
		if got := c.test.decide(criterion{risk: 1e-4, quick: true}); got != c.want {
			t.Errorf("%s: outcome %d, want %d", name, got, c.want)
		}
	}
}

func TestAClaimOverASpan(t *testing.T) {
	yes, no, unsure := That(true), That(false), Less(Exact(1), around(1.01, 0.01))
	for _, c := range []struct {
		tests []Test
		want  Verdict
		where string
	}{
		{[]Test{yes, yes, yes}, Reproduced, "It holds for x = 1 to 3."},
		{[]Test{yes, yes, no, yes}, Depends, "It holds for x = 1, 2 and 4. It fails for x = 3."},
		{[]Test{yes, unsure}, Undecided, "It holds for x = 1. It is undecided for x = 2."},
		{[]Test{no, unsure}, Undecided, "It is undecided for x = 2. It fails for x = 1."},
		{[]Test{no, no}, Mismatch, "It fails for x = 1 and 2."},
		{[]Test{yes, Equal(Missing(), Exact(1))}, Mismatch, "A figure is missing for x = 2."},
		{nil, Mismatch, ""},
	} {
		claim := new(Lab).ClaimOver("", "x = %s")
		for i, test := range c.tests {
			claim.At(strconv.Itoa(i+1), test)
		}
		if got, where := claim.span.decide(criterion{risk: 1e-4}); got != c.want || where != c.where {
			t.Errorf("got %s, %q; want %s, %q", got, where, c.want, c.where)
		}
	}
}

// With independent normal noise Bonferroni's bound is nearly met, so the rate
// is checked from both sides: too few alarms would mean too little power.
func TestFalseAlarmsComeAtTheStatedRate(t *testing.T) {
	const items, claims, risk = 500, 10, 0.11
	random := rand.New(rand.NewPCG(1, 2))
	sample := make([]float64, 6)
	alarms := 0.0
	for range items {
		var l Lab
		for range claims {
			for i := range sample {
				sample[i] = 5 + random.NormFloat64()
			}
			l.Claim("true", Equal(Sampled(sample), Exact(5)))
		}
		for _, f := range decide(l.drafts, criterion{risk: risk}) {
			if f.Verdict == Mismatch {
				alarms++
				break
			}
		}
	}
	want := 1 - math.Pow(1-risks[level(risk/claims)], claims)
	if got := alarms / items; math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/items) || want > risk {
		t.Errorf("false alarms in %.3f of items, want %.3f", got, want)
	}
}

func TestErrorsCarryThroughArithmetic(t *testing.T) {
	a, b := around(10, 0.3), around(5, 0.2)
	const t15 = 2.13145 // Student's t at 95%, for 15 degrees of freedom
	for name, c := range map[string]struct {
		got          Value
		mean, stdErr float64
	}{
		"difference": {a.Minus(b.Times(2)), 0, 0.5},
		"ratio":      {a.Over(b), 2, 0.1},
		"paired":     {Paired(a, b), 5, 0.1},
	} {
		if p := c.got.At(0); math.Abs(p.Y-c.mean) > 1e-9 || math.Abs(p.High-p.Y-t15*c.stdErr) > 1e-5 {
			t.Errorf("%s: %+v, want %g with an error of %g", name, p, c.mean, c.stdErr)
		}
	}
	if got := Exact(1.0152).Error(Exact(1)).Percent(); got != "1.52%" {
		t.Errorf("got %s, want 1.52%%", got)
	}
}
