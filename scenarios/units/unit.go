// Package units reads times, rates and numbers as people write them: 250 ms, 1h30m,
// 300 req/s, 130/30min. Flags, YAML files and data files all go through it, so a
// spelling means the same in each.
package units

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
)

// A Kind is what a quantity measures.
type Kind uint8

// The kinds of quantity.
const (
	Plain Kind = iota // a number without a unit
	Time
	Rate
	SquaredTime // a second moment, which is written as a plain number
)

// A Unit turns a number into seconds, or into a number a second, as x·Times/Over.
// Two factors keep 12.5 ms exactly what 0.0125 would be. The zero Unit is no unit.
type Unit struct {
	Name        string // its usual spelling: "ms", "/h", "k/s", "/30min"
	Kind        Kind
	Times, Over float64
}

// Known reports whether u is a unit of time or of rate.
func (u Unit) Known() bool { return u.Kind != Plain }

// Apply converts x from the unit to seconds, or to a number a second.
func (u Unit) Apply(x float64) float64 {
	if !u.Known() {
		return x
	}
	return x * u.Times / u.Over
}

// Count is the inverse of Apply: how many of the unit x is.
func (u Unit) Count(x float64) float64 {
	if !u.Known() {
		return x
	}
	return x * u.Over / u.Times
}

// Format writes x, given in seconds or as a number a second, in the unit and to seven digits.
func (u Unit) Format(x float64) string { return strconv.FormatFloat(u.Count(x), 'g', 7, 64) + u.Name }

// TimeWord returns the unit of time that a lower-case word names. It leaves out the
// lone m, which is minutes only where a time is known to be wanted.
func TimeWord(word string) (Unit, bool) {
	switch word {
	case "ns", "nsec", "nsecs", "nanos", "nanosec", "nanosecond", "nanoseconds":
		return Unit{"ns", Time, 1, 1e9}, true
	case "us", "µs", "μs", "usec", "usecs", "µsec", "μsec", "micros", "microsec", "microsecond", "microseconds":
		return Unit{"µs", Time, 1, 1e6}, true
	case "ms", "msec", "msecs", "millis", "millisec", "millisecond", "milliseconds":
		return Unit{"ms", Time, 1, 1e3}, true
	case "s", "sec", "secs", "second", "seconds":
		return Unit{"s", Time, 1, 1}, true
	case "min", "mins", "minute", "minutes":
		return Unit{"min", Time, 60, 1}, true
	case "h", "hr", "hrs", "hour", "hours":
		return Unit{"h", Time, 3600, 1}, true
	case "d", "day", "days":
		return Unit{"d", Time, 86400, 1}, true
	case "wk", "week", "weeks":
		return Unit{"wk", Time, 7 * 86400, 1}, true
	}
	return Unit{}, false
}

// timeWordOrM is TimeWord for a word as typed, where a time is wanted. A capital M
// is not minutes, since it is more often a million or a month.
func timeWordOrM(word string) (Unit, bool) {
	if word == "m" {
		word = "min"
	}
	return TimeWord(strings.ToLower(word))
}

// Most commands read a unit, so these are lists of words: compiling patterns would take longer than many a run.
const (
	// counted are the things that rates count, and the words for rates that take a prefix.
	counted = " op operation req request job call tx txn transaction msg message batch query queries " +
		"event item row record packet pkt token tok rps qps tps iops pps "
	otherMultiples = " m g b t e ki mi gi mm mn mil mio bn kilo mega giga hundred hundreds thousands millions billion billions " +
		"dozen dozens lakh lakhs crore crores "
)

// IsCountable reports whether a word names what a rate counts, as req and tokens do.
func IsCountable(word string) bool {
	word = strings.ToLower(word)
	return isIn(counted, word) || isIn(counted, strings.TrimSuffix(word, "s"))
}

func isIn(list, word string) bool {
	return !strings.Contains(word, " ") && strings.Contains(list, " "+word+" ")
}

// prefixOf returns k, M or G for the likes of kreq and "mega ops", or else "". Headers come in any
// case, and nobody counts thousandths of a request, so m is a million.
func prefixOf(things string) string {
	for i, prefix := range []string{"k", "m", "g", "kilo", "mega", "giga"} {
		if noun, ok := strings.CutPrefix(strings.ToLower(things), prefix); ok && IsCountable(strings.TrimPrefix(noun, " ")) {
			return []string{"k", "M", "G"}[i%3]
		}
	}
	return ""
}

var perWord = strings.NewReplacer(" per ", "/", " Per ", "/", " PER ", "/")

// ParseUnit reads a unit by itself: ms, minutes, rps, req/s, per hour, k/s, Mops, /30min.
func ParseUnit(text string) (Unit, bool) {
	text = strings.TrimSpace(text)
	lower := strings.ToLower(text)
	switch lower {
	case "rps", "qps", "tps", "iops", "hz", "1/s":
		return Unit{"/s", Rate, 1, 1}, true
	case "khz":
		return Unit{"k/s", Rate, 1e3, 1}, true
	case "rpm", "qpm", "tpm":
		return Unit{"/min", Rate, 1, 60}, true
	}
	if strings.HasSuffix(lower, "ps") && prefixOf(text) != "" {
		return rateUnit(text, "s")
	}
	things, per, isRate := strings.Cut(perWord.Replace(" "+text), "/")
	things, per = strings.TrimSpace(things), strings.TrimSpace(per)
	if u, ok := TimeWord(strings.ToLower(things)); !isRate || ok && IsCountable(per) {
		return u, ok // ms, or ms/op
	} else if ok {
		return Unit{}, false
	}
	return rateUnit(things, per)
}

// rateUnit returns the unit of so many things in a period, such as "k req" in "30min".
func rateUnit(things, per string) (Unit, bool) {
	prefix, isPrefix := multiplier(things)
	number, word := cutDecimal(per)
	length, isTime := timeWordOrM(word)
	count, _ := strconv.ParseFloat(cmp.Or(number, "1"), 64) // it is a number, if perhaps too large
	if !isPrefix || !isTime || count < 1e-9 || count > 1e10 {
		return Unit{}, false
	}
	factor := map[string]float64{"": 1, "k": 1e3, "M": 1e6, "G": 1e9}[prefix]
	return Unit{prefix + "/" + number + length.Name, Rate, factor * length.Over, count * length.Times}, true
}

// multiplier reads what stands before the slash of a rate: an optional k, M or G, then
// an optional noun. It refuses other words for large numbers, which it would
// otherwise take for nouns and so drop.
func multiplier(things string) (prefix string, ok bool) {
	isOther := func(r rune) bool { return !unicode.IsLetter(r) && r != '#' && r != ' ' }
	first, noun, twoWords := strings.Cut(things, " ")
	switch lower := strings.ToLower(first); {
	case strings.ContainsFunc(things, isOther), strings.Contains(noun, " "):
		return "", false
	case lower == "k", lower == "thousand":
		return "k", true
	case first == "M", lower == "million":
		return "M", true
	}
	prefix = prefixOf(things)
	return prefix, prefix != "" || !twoWords && !isIn(otherMultiples, strings.ToLower(first))
}

// Round rounds to a number of significant decimal digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // what was just written
	return rounded
}
