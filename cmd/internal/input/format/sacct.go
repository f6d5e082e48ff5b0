package format

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// Slurm's sacct writes a row for each job and, unless it is given -X, one more for each of the
// job's steps, such as 500.batch. With -P the columns have bars between them, and nothing is
// quoted. Without it they have fixed widths, and a cell that was cut ends in a +.

var (
	sacctOwn    = table.Regexp(`^((JobID|Timelimit)(Raw)?|Eligible|ElapsedRaw|(Alloc|N|Req)(CPUS|TRES)|NNodes|ExitCode|CPUTime|MaxRSS)$`)
	sacctCommon = []string{"Submit", "Elapsed", "State", "Partition", "JobName"}
	sacctRule   = table.Regexp(`^-+( -+)+ *$`)
	sacctStep   = table.Regexp(`^\d\S*\.(batch|extern)$`)
	dashes      = table.Regexp(`-+`)
	// sacctText are the columns that hold what users typed, bars and all.
	sacctText = []string{"JobName", "Constraints", "Comment", "AdminComment", "SystemComment", "SubmitLine", "WorkDir", "Extra"}
	// sacctMisfit matches NAME=CELL where the cell cannot stand in that column.
	sacctMisfit = table.Regexp(`^((JobID|Elapsed|\w*CPUS|\w*Nodes)\w*=(\D|$|\d{4}-\d\d-)|Elapsed=[^:]*$|State=($|.?.?[^A-Z])|` +
		`(Submit|Eligible|Start|End)=($|[^\dUN]|\d{0,3}(\D|$)))`)
)

// isSacct wants two of sacct's names as sacct spells them, and one that no other tool has.
func isSacct(names []string) bool {
	own := slices.IndexFunc(names, sacctOwn().MatchString)
	return own >= 0 && slices.ContainsFunc(names, func(name string) bool {
		return name != names[own] && (sacctOwn().MatchString(name) || slices.Contains(sacctCommon, name))
	})
}

func (f *File) sacctLines(head [][]byte) table.Syntax {
	split := func(cells [][]byte, line []byte) [][]byte { return appendCells(cells, line, '|') }
	at := signature(head, func(line []byte) bool { return isSacct(strings.Split(string(line), "|")) })
	if rule := signature(head, sacctRule().Match); at < 0 && rule > 0 {
		spans := dashes().FindAllIndex(head[rule], table.MaxColumns)
		at, split = rule-1, func(cells [][]byte, line []byte) [][]byte {
			for _, span := range spans {
				cells = append(cells, bytes.TrimSpace(line[min(span[0], len(line)):min(span[1], len(line))]))
			}
			return cells
		}
	}
	if at < 0 {
		return nil
	}
	names := strings.Split(string(bytes.Join(split(nil, head[at]), []byte("\n"))), "\n")
	if !isSacct(names) {
		return nil
	}
	return func() table.Cutter {
		var cells [][]byte
		inTable := false
		return func(line []byte, row *table.Record) (string, error) {
			isHeader := bytes.Equal(bytes.TrimSpace(line), bytes.TrimSpace(head[at]))
			if inTable = inTable || isHeader; !inTable || isHeader || line[0] == '-' && sacctRule().Match(line) || line[0] == '`' {
				return "", nil
			}
			cells = split(cells[:0], line)
			if isComment(line) && (len(cells) < len(names) || !slices.Contains(sacctText, names[0])) {
				return "comment", nil
			} else if len(cells) != len(names) && !rejoin(cells, names) {
				return "", fmt.Errorf("this row has %s where sacct's header has %d", table.Count(len(cells), "cell"), len(names))
			}
			for i, name := range names {
				row.Set(name, cells[i])
			}
			return "", nil
		}
	}
}

// rejoin mends a row that has bars inside a cell, if there is a column of text whose taking
// the spare cells leaves the others fit for theirs.
func rejoin(cells [][]byte, names []string) bool {
	spare := len(cells) - len(names)
	for at, name := range names {
		if spare < 0 || !slices.Contains(sacctText, name) {
			continue
		}
		mended := slices.Concat(cells[:at], [][]byte{bytes.Join(cells[at:at+spare+1], []byte("|"))}, cells[at+spare+1:])
		fits := true
		for i, cell := range mended {
			fits = fits && !sacctMisfit().MatchString(names[i]+"="+string(cell))
		}
		if fits {
			return copy(cells, mended) > 0
		}
	}
	return false
}

func (f *File) sacct() bool {
	var names []string
	for _, c := range f.Columns {
		names = append(names, c.Name)
	}
	if !isSacct(names) && !slices.ContainsFunc(f.HeadText(f.Named("JobID", "JobIDRaw")), sacctStep().MatchString) {
		return false
	}
	duration, start := f.Named("ElapsedRaw", "Elapsed"), f.Named("Start")
	f.RunTimes, f.Estimate = true, f.Named("Timelimit", "TimelimitRaw").Assume("min")
	for _, c := range []*table.Column{duration, f.Named("Suspended"), f.Estimate} {
		if strings.Contains(strings.Join(f.HeadText(c), ""), ":") {
			c.Assume("min").Rewrite = completeTime // [DD-[HH:]]MM:SS
		}
	}
	if duration == nil && start != nil { // Elapsed leaves out the time for which a job was suspended
		duration = f.Between(table.Sum(f.AsStamp(start), f.Named("Suspended").Assume("s")), f.Named("End"))
	}
	f.Need = f.Named("AllocCPUS", "NCPUS", "AllocTRES", "ReqCPUS", "ReqTRES", "NNodes", "AllocNodes")
	if f.Need != nil && f.Need.Mentions("tres") {
		f.Need.Rewrite = cpus
	}
	f.take("sacct", "", f.Named("Submit", "Eligible", "Start"), duration.Assume("s").Whole())
	if f.Stamp != nil && f.Stamp == start {
		f.Warnf("the file has no column Submit, so each job arrives when it started, and its wait is lost")
	}
	f.excludeSacct()
	return true
}

// completeTime reads a time of ten days or more that has lost its seconds, as 14-00:00:+ has.
func completeTime(cell []byte) []byte {
	const zeros = "00:00:00"
	if dash := bytes.IndexByte(cell, '-'); dash > 0 && cell[len(cell)-1] == '+' {
		kept := len(cell) - dash - 2
		return append(slices.Clip(cell[:len(cell)-1]), zeros[min(kept, len(zeros)):]...)
	}
	return cell
}

// cpus takes the number out of a cell such as billing=8,cpu=8,mem=16G. It leaves whole one that was cut.
func cpus(cell []byte) []byte {
	for entry := range bytes.SplitSeq(cell, []byte(",")) {
		if count, ok := bytes.CutPrefix(entry, []byte("cpu=")); ok {
			return count
		}
	}
	return cell
}

// mostRemembered bounds the memory in which repeats of a job are looked for.
const mostRemembered = 2_000_000

// excludeSacct leaves out each row that is not a job which ran to its end.
func (f *File) excludeSacct() {
	id, name, state := f.Named("JobIDRaw", "JobID"), f.Named("JobName"), f.Named("State")
	start, end, elapsed := f.Named("Start"), f.Named("End"), f.Named("ElapsedRaw", "Elapsed")
	jobsOnly := f.Named("Timelimit", "TimelimitRaw", "Partition", "User") // one that is empty for a step
	if id == nil && jobsOnly == nil {
		f.Warnf("without a column JobID a job's steps cannot be told from jobs; make sure that sacct was given -X")
	}
	isCut := func() bool { return bytes.HasSuffix(f.Text(id), []byte("+")) }
	f.Exclude("step of a job", func() bool {
		return bytes.IndexByte(f.Text(id), '.') >= 0 ||
			(id == nil || isCut()) && (f.Is(name, "batch", "extern") || jobsOnly != nil && len(f.Text(jobsOnly)) == 0)
	})
	f.refuseRow("this id was cut short, so a job cannot be told from its steps; run sacct with -P",
		func() bool { return jobsOnly == nil && isCut() })
	f.Exclude("job that has not started", func() bool { return f.Is(state, "PENDING") || f.IsMissing(start) })
	f.Exclude("job that has not ended", func() bool { return f.Is(state, "RUNNING", "SUSPENDED") || f.IsMissing(end) })
	f.Exclude("job that never ran", func() bool {
		tookNoTime := f.NoneAbove0(elapsed) || elapsed == nil && start != nil && bytes.Equal(f.Text(start), f.Text(end))
		return tookNoTime && (f.IsMissing(f.Need) || f.Is(f.Need, "0") || !f.Is(state, "", "COMPLETED", "FAILED"))
	})
	// Reports for two periods both list a job that spans them. One that was requeued, or that
	// has an old one's number, was submitted and started at another time.
	seen, seed := map[uint64]bool{}, maphash.MakeSeed()
	f.Exclude("duplicate of a job above", func() bool {
		if len(seen) == mostRemembered {
			clear(seen)
		}
		before := len(seen)
		seen[maphash.Bytes(seed, f.Text(id))+3*maphash.Bytes(seed, f.Text(cmp.Or(start, f.Stamp, elapsed)))] = true
		return len(seen) == before && id != nil && !isCut()
	})
}
