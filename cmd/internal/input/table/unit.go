package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A Kind is what a column measures.
type Kind = units.Kind

// The kinds of quantity.
const (
	Plain   = units.Plain // a count, or a number with no unit
	Time    = units.Time  // read as seconds when its unit is known
	Rate    = units.Rate  // read as a number a second when its unit is known
	Instant = Rate + 1    // a date, read as seconds since 1970, or a Time
)

var kindNames = [...]string{Plain: "plain number", Time: "time", Rate: "rate", Instant: "date"}

type unit = units.Unit

// These are the units of cells that were read into seconds.
var (
	inSeconds = unit{Name: "s", Kind: Time, Times: 1, Over: 1}
	since1970 = unit{Name: "s", Kind: Instant, Times: 1, Over: 1}
)

// parseUnit reads "ms", "req/s", "per minute", "Mops" and the like.
// A byte of another code page is not read, but only one unit has such a byte before an s.
func parseUnit(text string) (unit, bool) {
	if text = strings.TrimSpace(text); text == "\ufffds" || text == "\ufffdsec" {
		text = "µs"
	}
	return units.ParseUnit(text)
}

var scaleWords = units.Pattern(
	`(?i)(?:^|[^\pL\d])(?:(thousand|million|billion)s?|[x×*] ?1(000|000000)|(?:[x×*] ?)?(?:10\^|1e)(\d))(?:$|[^\pL\d])` +
		`|(?:[(\[]|\bin )(?:1,?(000)['’]?s|['’]?(000)s?)(?:$|[)\]])`)

// scaleIn returns the factor that a column's name gives in words or figures, as in
// "ops/s (millions)" and "rps x1000", or 0 if it gives none.
func scaleIn(name string, u unit) float64 {
	m := scaleWords().FindStringSubmatch(name)
	// The unit may have the factor already, and "per thousand" is none.
	if m == nil || u.Kind == Time || m[1] != "" && (u.Known() && u.Name[0] != '/' || strings.Contains(key(name), key("per"+m[1]))) {
		return 0
	}
	power, _ := strconv.Atoi(m[3]) // of these, only one is not 0
	return math.Pow10(power + len(m[2]+m[4]+m[5]) + map[string]int{"thousand": 3, "million": 6, "billion": 9}[key(m[1])])
}

var (
	bracketed = units.Pattern(`[(\[]([^)\]]*)[)\]]`)
	camelCase = units.Pattern(`(\p{Ll})(\p{Lu})`)
	// partedPrefix matches a part of a second in two words, as MilliSeconds and uS have it.
	partedPrefix = units.Pattern(`(^|[^\pL\d:])(?:(milli|micro|nano|[muµμ])[ _-](?:s|secs?|seconds?)|(n) s)($|[^\pL\d])`)
)

// parseName splits a column's name into lower-case words and a unit, which may
// stand in brackets or at the end: "Latency (ms)", "latency_ms", "Requests/s".
func parseName(name string) (words []string, u unit) {
	name = bracketed().ReplaceAllStringFunc(width.Fold.String(name), func(group string) string {
		inside, ok := parseUnit(strings.TrimPrefix(group[1:len(group)-1], "in "))
		if !ok {
			return group
		}
		u = inside
		return " "
	})
	name = strings.ToLower(camelCase().ReplaceAllString(name, "$1 $2"))
	name = partedPrefix().ReplaceAllString(name, "${1}${2}${3}s${4}")
	words = strings.FieldsFunc(strings.ReplaceAll(name, "/", " per "), isPunctuation)
	last := len(words) - 1
	if last < 0 || u.Known() {
		return words, u
	}
	if at := slices.IndexFunc(words[:last], func(w string) bool {
		return isOneOf(w, "ms", "usec", "ns", "seconds", "millis", "micros", "nanos")
	}); at > 0 && words[at-1] != "per" {
		u, _ = units.TimeWord(words[at]) // "latency_ms_mean"
		return slices.Delete(words, at, at+1), u
	}
	if per := slices.Index(words[:last], "per"); per > 0 && isDigit(words[per+1][0]) { // "calls per 15 min"
		if u = rateAtEnd(words[:per], "/"+strings.Join(words[per+1:], " ")); u.Known() {
			return words[:per], u
		}
	}
	u, _ = parseUnit(words[last])
	switch {
	case !u.Known() || last == 0:
		// "min" and "d" by themselves are more often a minimum and a name.
		if words[last] == "min" || len(words[last]) == 1 {
			u = unit{}
		}
		return words, u
	case words[last-1] == "per" && last >= 2 && u.Kind == Time:
		// "requests/s" is a rate, and "time/s" a time. Column.expect tells which.
		return words[:last-1], rateAtEnd(words[:last-1], "/"+words[last])
	case isOneOf(words[last-1], "of", "the") && isOneOf(words[last], "hour", "day", "week"): // "hour of day" counts hours
		u, _ = units.TimeWord(words[0])
		return words, u
	case words[last-1] == "in" && last >= 2:
		return words[:last-1], u
	case u.Kind == Rate:
		return words, rateAtEnd(words, "") // "rps" also says what the column is
	}
	return words[:last], u
}

// rateAtEnd returns the unit that the last two words make with a period, as in "k ops/s", or else that of fewer.
func rateAtEnd(words []string, period string) (u unit) {
	for from := max(0, len(words)-2); from <= len(words) && !u.Known(); from++ {
		u, _ = parseUnit(strings.Join(words[from:], " ") + period)
	}
	return u
}

var (
	sizeUnit      = units.Pattern(`[kKMGTm]?i?[Bbp](it)?/`) // bytes, bits or packets, whose prefix a Unit does not keep
	numberOfUnits = units.Pattern(`(?i)(?:[(\[]|\bin )[x×* ]*([\d.,/^e-]*\d)(?:s | ?)([\pL/ ]+)[)\]]?$`)
	vagueFactor   = units.Pattern(` [(\[](in )?([kKM]|mn|[Hh]undreds|[x×] ?1[0,]+|1[0,]*00s)[)\]]`)
	shareOfUnit   = units.Pattern(`(?i)(ten|hundred|thousand|million)t?h?s.of|(half|quarter).?h|(centi|deci).sec|(^|[ _(])[mg][ _][rqt]ps`)
)

// hasFactor reports a name such as "duration (100 ns)", whose factor may be part of the unit, or a remark.
func hasFactor(name string) bool {
	if m := numberOfUnits().FindStringSubmatch(name); m != nil && m[1] != "1" {
		_, isUnit := parseUnit(m[2])
		return isUnit
	}
	return shareOfUnit().MatchString(name)
}

// key is a name without its case, spaces and punctuation.
func key(name string) string {
	return strings.Map(func(r rune) rune {
		if isPunctuation(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(name))
}

// isPunctuation is false for a byte of another code page, which mostly is a letter.
func isPunctuation(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != unicode.ReplacementChar
}
