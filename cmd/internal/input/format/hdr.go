package format

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

var (
	hdrHeader = table.Regexp(`^\s*(Value(?: ?\(\pL+\))?)\s+Percentile\s+TotalCount\b`)
	hdrMean   = table.Regexp(`#\[Mean\s*=\s*([\d.]+)[,\]]`)
)

// hdr knows HdrHistogram's table of values, each with the share and the number of
// measurements that do not exceed it. It gives no unit. wrk2 prints the same table, in
// milliseconds, in the middle of its report, and `vegeta report -type hdrplot` by itself.
func (f *File) hdr(head [][]byte) table.Syntax {
	at := signature(head, hdrHeader().Match)
	if at < 0 {
		return nil
	}
	names := []string{string(hdrHeader().FindSubmatch(head[at])[1]), "Percentile", "TotalCount"}
	if signature(head, func(line []byte) bool { return bytes.Contains(line, []byte("Detailed Percentile spectrum")) }) >= 0 {
		names[0] = "Value (ms)"
	}
	if end := slices.IndexFunc(head, hdrMean().Match); end > at && !slices.ContainsFunc(head[at+1:end], hdrHeader().Match) {
		f.Mean, _ = strconv.ParseFloat(string(hdrMean().FindSubmatch(head[end])[1]), 64) // 0 if it is no number
	}
	return func() table.Cutter {
		tables, ended := 0, false // the headers met so far, and whether the first table's summary has been
		return func(line []byte, row *table.Record) (string, error) {
			switch words := appendWords(nil, line); {
			case hdrHeader().Match(line):
				tables++
			case tables == 0 || len(words) == 0 || len(words[0]) == 0 || !isDigit(words[0][0]):
				ended = ended || tables > 0 && bytes.Contains(line, []byte("#["))
			case tables > 1:
				return "part of a second histogram, such as wrk2's uncorrected one", nil
			case !ended && len(words) < len(names):
				return "", errors.New("this row lacks its value, its percentile or its count")
			case !ended:
				for i, name := range names {
					row.Set(name, words[i])
				}
			}
			return "", nil
		}
	}
}

func (f *File) hdrTable() bool {
	if !f.has("Value", "Percentile", "TotalCount") {
		return false
	}
	f.Percentile, f.Total = f.Named("Percentile"), f.Named("TotalCount").Whole()
	return f.take("HdrHistogram", "", nil, f.Named("Value"))
}
