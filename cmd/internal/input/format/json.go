package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

var (
	lenient = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

	jsonList    = table.Regexp(`^\s*(\[\s*)+\{`)
	jsonSpans   = table.Regexp(`^\s*[\[{](?s:.*)"spans"\s*:\s*\[\s*\{\s*"traceI[dD]"`)
	jsonSamples = table.Regexp(`^\s*[\[{](?s:.*)"values"\s*:\s*\[\s*\[\s*[\d.]+\s*,\s*"`)
)

// unfoldJSON gives the objects of a list as JSON Lines, however they were laid out, and
// Prometheus's samples as LTSV. The number of a line is then that of an object or a sample.
func unfoldJSON(text *bufio.Reader) io.Reader {
	start, _ := text.Peek(8 << 10) // a failed read fails again later
	u := &unfolder{decoder: jsontext.NewDecoder(text, lenient...), isSeries: jsonSamples().Match(start)}
	switch {
	case u.isSeries && bytes.Contains(start, []byte(`"result"`)):
		u.list = "/result"
	case jsonSpans().Match(start):
		u.list = "/spans"
	case !u.isSeries && !jsonList().Match(start):
		return text
	}
	return u
}

type unfolder struct {
	decoder  *jsontext.Decoder
	list     string // the key of the lists whose objects are wanted, or "" for the outermost objects
	isSeries bool
	objects  int
	lines    bytes.Buffer
}

func (u *unfolder) Read(p []byte) (n int, err error) {
	for u.lines.Len() == 0 && err == nil {
		if u.decoder.PeekKind() == '{' && (u.list == "" || u.inList()) {
			err = u.readObject()
		} else {
			_, err = u.decoder.ReadToken()
		}
	}
	if err != nil {
		return 0, err
	}
	return u.lines.Read(p)
}

func (u *unfolder) inList() bool {
	kind, length := u.decoder.StackIndex(u.decoder.StackDepth())
	at := u.decoder.StackPointer()
	if length > 0 {
		at = at.Parent()
	}
	return kind == '[' && strings.HasSuffix(string(at), u.list)
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")

func (u *unfolder) readObject() error {
	u.objects++
	if !u.isSeries {
		value, err := u.decoder.ReadValue()
		u.lines.WriteString(oneLine.Replace(string(value)) + "\n") // line ends stand only between tokens
		return err
	}
	var series struct {
		Metric map[string]string `json:"metric"`
		Values jsontext.Value    `json:"values"` // [[TIME, "VALUE"], …]
	}
	err := json.UnmarshalDecode(u.decoder, &series)
	labels := fmt.Append(nil, "\t__series_of_samples__:", u.objects)
	for _, name := range slices.Sorted(maps.Keys(series.Metric)) {
		if name != "time" && name != "value" {
			labels = append(labels, "\t"+oneLine.Replace(name+":"+series.Metric[name])...)
		}
	}
	for sample := range bytes.SplitSeq(series.Values, []byte("]")) {
		if time, value, ok := bytes.Cut(bytes.TrimLeft(sample, "[, \t\r\n"), []byte(",")); ok {
			for _, part := range [][]byte{[]byte("time:"), time, []byte("\tvalue:"), unquote(bytes.TrimSpace(value)), labels, {'\n'}} {
				u.lines.Write(part)
			}
		}
	}
	return err
}

// prometheus knows the samples of an answer of /api/v1/query_range, as unfoldJSON gives them.
func (f *File) prometheus() bool {
	if f.Series = f.Named("__series_of_samples__"); f.Series == nil {
		return false
	}
	f.Named("time").Assume("s")
	f.NoDuration = "Prometheus gives figures for intervals of time, not single requests; give this file to --arrival-schedule"
	if f.has("quantile") {
		f.Failf("these series are quantiles, not arrivals; ask for the rate of the metric that ends in _count")
	}
	// Each bucket of a histogram holds those below it, so the last holds every request.
	bucket := f.Named("le")
	f.Exclude(`bucket of a histogram, which is part of that with le="+Inf"`, func() bool {
		return !f.Is(bucket, "", "+Inf") && !f.Selects(bucket)
	})
	return f.take("Prometheus", "", nil, nil)
}

// spans knows the traces of Zipkin, Jaeger and OpenTelemetry. A span's time holds that of
// the spans inside it, so those of several operations are no sample of one service time.
func (f *File) spans() bool {
	trace, operation := f.Named("traceId"), f.Named("operationName", "name")
	if trace == nil || operation == nil || f.Named("id", "spanId") == nil {
		return false
	}
	distinct := func(c *table.Column) int { return len(slices.Compact(slices.Sorted(slices.Values(f.HeadText(c))))) }
	if distinct(operation) > 1 && distinct(trace) < len(f.HeadText(trace)) {
		f.Failf("this trace has nested spans of several operations, each of which holds the time of those inside it; "+
			"choose one with --where %s=NAME, from %s", operation.Name, f.Examples(operation))
	}
	if start := f.Named("startTimeUnixNano"); start != nil {
		return f.take("spans", "ns", start, f.Between(start, f.Named("endTimeUnixNano")))
	}
	start := f.Named("timestamp", "startTime")
	return table.Epoch(f.Typical(start)) == "µs" && f.take("spans", "us", start, f.Named("duration"))
}

// jsonLines knows a file with an object on each line. The keys of inner objects are joined
// by dots, as in data.tags.url.
func (f *File) jsonLines(head [][]byte) table.Syntax {
	var walker jsonWalker
	objects, others := 0, 0
	for i := 0; i < len(head) && others <= objects+signatureLines && objects < signatureLines; i++ {
		if line := bytes.TrimSpace(head[i]); len(line) > 0 && walker.walk(line, nil) == nil {
			objects++
		} else if len(line) > 0 && !isComment(line) {
			others++
		}
	}
	if objects == 0 || objects < others || objects == 1 && f.refuse(head) {
		return nil
	}
	f.Format = "JSON Lines"
	return stateless(func(line []byte, row *table.Record) (string, error) {
		if line = bytes.TrimSuffix(bytes.TrimSpace(line), []byte(",")); !bytes.HasPrefix(line, []byte("{")) {
			return "line that is not JSON", nil
		}
		return "", walker.walk(line, row)
	})
}

// A jsonWalker goes through the values of one object after another.
type jsonWalker struct {
	decoder     jsontext.Decoder
	input       bytes.Buffer
	key, values []byte
}

// mostLevels is the depth below which objects are passed over, as all lists are.
const mostLevels = 4

// walk sets a field of row, unless that is nil, for each number, string and truth value of the object in line.
func (w *jsonWalker) walk(line []byte, row *table.Record) error {
	w.input.Reset()
	w.input.Write(line)
	w.decoder.Reset(&w.input, lenient...)
	w.key, w.values = w.key[:0], w.values[:0]
	if line[0] != '{' || w.object(1, row) != nil || w.decoder.InputOffset() != int64(len(line)) {
		return errors.New("this line is not one whole JSON object")
	}
	return nil
}

func (w *jsonWalker) object(level int, row *table.Record) error {
	_, err := w.decoder.ReadToken()
	for prefix := len(w.key); err == nil && w.decoder.PeekKind() != '}'; {
		var value jsontext.Value
		if value, err = w.decoder.ReadValue(); err != nil {
			break
		}
		w.key = appendText(w.key[:prefix], value)
		if kind := w.decoder.PeekKind(); kind == '{' && level < mostLevels {
			w.key = append(w.key, '.')
			err = w.object(level+1, row)
		} else if value, err = w.decoder.ReadValue(); err == nil && kind != '{' && kind != '[' && row != nil {
			start := len(w.values)
			w.values = appendText(w.values, value)
			row.Set(string(w.key), w.values[start:])
		}
	}
	if err == nil {
		_, err = w.decoder.ReadToken()
	}
	return err
}

func appendText(text []byte, value jsontext.Value) []byte {
	if value[0] != '"' || bytes.IndexByte(value, '\\') < 0 {
		return append(text, unquote(value)...)
	}
	text, _ = jsontext.AppendUnquote(text, value) // the decoder has checked it
	return text
}
