package units

import (
	"strings"
	"testing"
)

func TestSpellings(t *testing.T) {
	for want, spellings := range map[Kind]map[string]float64{
		Time: {
			"250msec": 0.25, "250 ms": 0.25, "2m": 120, "1h30m": 5400, "1 h 30 min": 5400, "2 Minutes": 120,
			"1m30.5s": 90.5, "1/4min": 15, "3µs": 3e-6, "1 week": 604800, "12.5 ms/op": 0.0125,
		},
		Rate: {
			"300rps": 300, "300 req/s": 300, "1k/s": 1000, "1.5k req/s": 1500, "2M/s": 2e6, "360/hr": 0.1,
			"300/minute": 5, "180/30min": 0.1, "180 calls per 30 min": 0.1, "6/m": 0.1, "1/4/ms": 250,
			"1/4s": 0.25, "36 per hour": 0.01, "2kHz": 2000, "2 million/s": 2e6, "1/0.5h": 1.0 / 1800,
			"3 ktokens/s": 3000, "2 Mpackets per min": 2e6 / 60, "2 Gops/s": 2e9, "5 kpps": 5000, "4 k rps": 4000, "7 keys/s": 7,
		},
		Plain: {"1/4": 0.25, "5%": 0.05, "1e3": 1000},
	} {
		for text, x := range spellings {
			q, err := Parse(text, want)
			if err != nil || q.Unit.Kind != want || q.Float() != x {
				t.Errorf("%s: got %+v, %v; want %g", text, q, err, x)
				continue
			}
			again, err := Parse(q.Amount.RatString()+q.Suffix, want)
			if err != nil || again.Float() != x {
				t.Errorf("%s does not read back: %+v, %v", text, again, err)
			}
		}
	}
}

func TestDoubtfulSpellingsAreRefused(t *testing.T) {
	for _, text := range []string{
		"2M", "1m/s", "1G/s", "3kilo/s", "2 billion/s", "30m1h", "1h30", "5/0min", "5/month", "3 ms/s", "-1h30m",
	} {
		for _, want := range []Kind{Time, Rate} {
			if q, err := Parse(text, want); err == nil {
				t.Errorf("%s is read as %g", text, q.Float())
			}
		}
	}
}

func TestAThousandIsNotAnsweredWithUnitsOfTime(t *testing.T) {
	if _, err := Parse("1.5k", Plain); err == nil || !strings.Contains(err.Error(), "did you mean 1500?") {
		t.Error(err)
	}
}

func TestFormatUsesTheUnitTyped(t *testing.T) {
	for text, want := range map[string]string{"260/hr": "216/h", "130/30min": "108/30min", "3rps": "0.06/s"} {
		if q, _ := Parse(text, Rate); q.Unit.Format(0.06) != want {
			t.Errorf("%s: got %s, want %s", text, q.Unit.Format(0.06), want)
		}
	}
}

func TestFloatIsTheNearestToExact(t *testing.T) {
	for _, number := range []string{"0.1", "-12.345678", "1/3", "9007199254740993", "0.30000000000000004", "7e-22", "123456789.123"} {
		for _, suffix := range []string{"", "%", "ns", "wk", "k/ms", " per 0.7s", " per 1.1h"} {
			q, err := Parse(number+suffix, Time)
			if err != nil {
				t.Fatal(err)
			}
			if want, _ := q.Exact().Float64(); q.Float() != want {
				t.Errorf("%s%s: got %v, want %v", number, suffix, q.Float(), want)
			}
		}
	}
}
