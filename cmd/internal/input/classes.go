package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

const (
	// maxClassRows is far above what a model takes, and stops a log that was given by mistake.
	maxClassRows = 10_000
	// roundedShares is how far from 1 the shares of a table may sum, for their rounding.
	roundedShares = 0.005
)

// ReadClasses reads a table with the columns need, share and service. A service is a
// mean time, or a distribution as in a flag.
func ReadClasses(path string, options Options) (classes notation.Classes, err error) {
	roles := []table.Role{
		{Name: "need", Names: []string{"need"}},
		{Name: "share", Names: []string{"share"}},
		{Name: "service", Names: []string{"service"}, Kind: table.Time},
	}
	t, err := table.Open(path, table.Options{Roles: roles, Decimal: options.Decimal, Stdin: options.Stdin})
	if err != nil {
		return classes, err
	}
	defer func() { err = errors.Join(err, t.Close()) }()
	need, share, service := t.Named("need"), t.Named("share"), t.Named("service")
	if need == nil || share == nil || service == nil {
		return classes, t.ErrorAt(0, "a table of classes needs a header that names the columns need, share and service")
	}
	service.AsTime()

	var shares []float64
	total := 0.0
	for t.Next() {
		if len(shares) == maxClassRows {
			return classes, t.TooLarge("there are over %d classes", maxClassRows)
		}
		servers, err := classNumber(t, need)
		if err != nil {
			return classes, err
		}
		part, err := classNumber(t, share)
		if err != nil {
			return classes, err
		}
		time, err := serviceText(t, service)
		if err != nil {
			return classes, err
		}
		classes.Need, classes.Service = append(classes.Need, exactly(servers)), append(classes.Service, time)
		shares = append(shares, part)
		total += part
	}
	switch {
	case t.Err() != nil:
		return classes, t.Err()
	case len(shares) == 0:
		return classes, t.ErrorAt(0, "there are no classes below the header")
	case math.Abs(total-1) > roundedShares:
		return classes, t.ErrorAt(0, "the shares sum to %.6g, and must sum to 1", total)
	}
	for _, part := range shares {
		classes.Share = append(classes.Share, exactly(part/total))
	}
	note := fmt.Sprintf("%s: %s, one for each class", path, table.Count(len(shares), "row"))
	if math.Abs(total-1) > 1e-9 {
		note += fmt.Sprintf("; the shares sum to %.6g, and were scaled to 1", total)
	}
	classes.Notes = []string{note}
	return classes, nil
}

func exactly(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// classNumber reads a cell that is not below 0. As in a flag, it may be a fraction or a percentage.
func classNumber(t *table.Table, c *table.Column) (float64, error) {
	text := string(t.Text(c))
	x, err := t.Number(c)
	if strings.ContainsAny(text, "/%") {
		if x, err = notation.ParseNumber(strings.ReplaceAll(text, ",", ".")); err != nil {
			return 0, t.Errorf("%s: %v", c, err)
		}
	}
	switch {
	case errors.Is(err, table.ErrMissing):
		return 0, t.Errorf("%s has no value", c)
	case err == nil && x < 0:
		return 0, t.Errorf("%s is %s, and cannot be below 0", c, text)
	}
	return x, err
}

// serviceText returns a cell as a flag would have it.
func serviceText(t *table.Table, c *table.Column) (string, error) {
	text := string(t.Text(c))
	name, _, hasParts := strings.Cut(text, ":")
	if hasParts && name != "" && unicode.IsLetter(rune(name[0])) {
		switch {
		case c.Unit() != "":
			return "", t.Errorf("a distribution takes no unit from the header; name the column service, and write one like erlang:20ms:k=2")
		case strings.Contains(text, ","):
			return "", t.Errorf("%q has a comma; write a distribution with decimal points", text)
		}
		return text, nil
	}
	mean, err := classNumber(t, c)
	if c.HasUnit() {
		return exactly(mean) + "s", err
	}
	return exactly(mean), err
}
