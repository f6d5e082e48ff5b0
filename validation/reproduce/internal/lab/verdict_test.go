package lab

import (
	"math"
	"math/rand/v2"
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
		"rounds to the print":         {Equal(Printed("1.438"), Exact(1.43849)), holds},
		"rounds to the next digit":    {Equal(Printed("1.438"), Exact(1.43851)), refuted},
		"a trailing zero counts":      {Equal(Printed("11.120"), Exact(11.121)), refuted},
		"printed with an exponent":    {Equal(Printed("1.0e-4"), Exact(1.06e-4)), refuted},
		"a misprint in our table":     {Equal(Printed("1,4"), Exact(1.4)), refuted},
		"equal within the noise":      {Equal(near, one), holds},
		"equal beyond the noise":      {Equal(far, one), refuted},
		"the source's noise counts":   {Equal(Printed("1.020").Noisy(near, 1), one), holds},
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
		if got := c.test.decide(1e-4); got != c.want {
			t.Errorf("%s: outcome %d, want %d", name, got, c.want)
		}
	}
}

func TestAnExplanationIsTestedToo(t *testing.T) {
	var l Lab
	printed := Printed("1.167")
	l.Number("", "unexplained", printed, Exact(1.245))
	l.Number("", "explained", printed, Exact(1.245)).Explained("less 0.078", Equal(printed, Exact(1.245-0.078)))
	l.Number("", "wrongly explained", printed, Exact(1.245)).Explained("less 0.05", Equal(printed, Exact(1.245-0.05)))
	l.Number("", "nothing to explain", printed, Exact(1.167)).Explained("for no reason", That(true))
	l.Number("", "explained by no test", printed, Exact(1.245)).Explained("trust us", nil)
	for i, f := range decide(l.drafts, 0.01) {
		if want := []Verdict{Mismatch, Differs, Mismatch, Reproduced, Mismatch}[i]; f.Verdict != want {
			t.Errorf("%s: %s, want %s", f.Where, f.Verdict, want)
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
		for _, f := range decide(l.drafts, risk) {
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
