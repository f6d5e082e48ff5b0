package main

import (
	"flag"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

var refresh = flag.Bool("refresh", false, "rewrite the numbers in the manual's sample outputs")

var figure = regexp.MustCompile(`[-+]?[0-9][0-9,.]*(e[-+]?[0-9]+)?|±`)

// wording returns a text without its numbers and its alignment.
func wording(text string) string {
	return strings.Join(strings.Fields(figure.ReplaceAllString(text, " ")), " ")
}

// followPage runs a page's commands in order. A block that is opened with file=NAME is written
// first. A text block straight after commands is a sample of their output.
func followPage(t *testing.T, folder, path, page string, runs func(line string) bool) {
	var output string
	var complete bool
	end, refreshed := 0, page
	for _, at := range fenced.FindAllStringIndex(page, -1) {
		block := fenced.FindStringSubmatch(page[at[0]:at[1]])
		adjoins := page[end:at[0]] == "\n\n"
		if block[2] != "" {
			write(t, folder+"/"+block[2], block[3])
		} else if block[1] == "text" && adjoins && complete {
			refreshed = strings.Replace(refreshed, block[0], "```text\n"+compare(t, block[3], output)+"```", 1)
		}
		end, output, complete = at[1], "", block[1] == "sh"
		for _, line := range commands(block) {
			if runs(line) {
				output += run(t, folder, line)
				complete = complete && !skipped(line)
			}
		}
	}
	if *refresh && refreshed != page {
		write(t, path, refreshed)
	}
}

// compare requires the lines of a sample in the output, in their order. It returns the sample as
// it should be. Samples are of one platform, since others round differently.
func compare(t *testing.T, sample, output string) string {
	if runtime.GOOS+"/"+runtime.GOARCH != "linux/amd64" {
		return sample
	}
	lines, rest := strings.Split(sample, "\n"), strings.Split(output, "\n")
	for i, line := range lines {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "..." {
			continue
		}
		found := slices.IndexFunc(rest, func(got string) bool { return slices.Equal(strings.Fields(got), words) })
		if found < 0 && *refresh {
			found = likest(rest, line)
		}
		if found < 0 {
			t.Errorf("the sample has a line that the output lacks; -refresh mends its numbers:\n%s\n\noutput:\n%s", line, output)
			return sample
		}
		lines[i], rest = strings.TrimRight(rest[found], " "), rest[found+1:]
	}
	return strings.Join(lines, "\n")
}

// likest returns the first line that has the wording and the first word of an old one, or else either, or -1.
func likest(lines []string, old string) int {
	starts := func(got string) bool { return strings.HasPrefix(strings.TrimSpace(got), strings.Fields(old)[0]+" ") }
	reads := func(got string) bool { return got != "" && wording(got) == wording(old) }
	for _, like := range []func(string) bool{func(got string) bool { return starts(got) && reads(got) }, starts, reads} {
		if i := slices.IndexFunc(lines, like); i >= 0 {
			return i
		}
	}
	return -1
}
