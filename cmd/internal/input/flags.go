package input

import (
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// Options is what the user said of a file. The zero value asks for the defaults.
type Options struct {
	table.Choices
	Pattern    string // the form of a log's lines
	KeepFailed bool   // count failed requests like the others
	KeepTies   bool   // leave arrivals on their stamps, however coarse
}

// AddFlags adds the flags that say how to read a data file.
func AddFlags(flags *pflag.FlagSet) {
	flags.StringSlice("columns", nil, "`NAMES` or positions of the data file's columns to use: "+
		"latency:ms, Date+Time, End-Start, Tokens:30ms, calls:count")
	flags.StringSlice("where", nil, "use only the data file's rows with `COLUMN=VALUE`, or COLUMN!=VALUE")
	flags.String("pattern", "", "the `FORM` of a log's lines: nginx's log_format, Apache's LogFormat, or '$end $path ${duration:ms}'")
	flags.String("sheet", "", "the `NAME` of the sheet to read, in a workbook with several")
	flags.Var(new(table.Mark), "decimal", "the data file's decimal mark, point or comma, where it is in doubt")
	flags.Bool("keep-failed", false, "use a load test's failed requests too")
	flags.Bool("keep-ties", false, "let a trace's jobs with one stamp arrive together, however coarse the stamps")
}

// ReadFlags returns what the flags say, or the defaults if AddFlags did not add them.
func ReadFlags(flags *pflag.FlagSet, stdin io.Reader) (options Options) {
	options.Stdin = stdin
	if decimal := flags.Lookup("decimal"); decimal != nil {
		_ = options.Decimal.Set(decimal.Value.String()) // it stays 0 if the flag was not given
	}
	options.Columns, _ = flags.GetStringSlice("columns")
	options.Pattern, _ = flags.GetString("pattern")
	options.Sheet, _ = flags.GetString("sheet")
	options.KeepFailed, _ = flags.GetBool("keep-failed")
	options.KeepTies, _ = flags.GetBool("keep-ties")
	parts, _ := flags.GetStringSlice("where")
	for _, part := range parts {
		if last := len(options.Where) - 1; last >= 0 && !strings.Contains(part, "=") {
			options.Where[last] += "," + part // the condition was cut at a comma in its value
		} else {
			options.Where = append(options.Where, part)
		}
	}
	return options
}

// Args returns the flags that have another command read a file in the same way.
func (o Options) Args() (args []string) {
	add := func(flag string, isList bool, values ...string) {
		for _, value := range values {
			if isList && strings.ContainsAny(value, `,"`) { // the flag's value is a row of CSV
				value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			}
			if value != "" {
				args = append(args, flag, value)
			}
		}
	}
	add("--columns", true, o.Columns...)
	add("--where", true, o.Where...)
	add("--pattern", false, o.Pattern)
	add("--sheet", false, o.Sheet)
	add("--decimal", false, o.Decimal.String())
	if o.KeepFailed {
		args = append(args, "--keep-failed")
	}
	return args
}
