package format

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// batsim knows Batsim's jobs.csv, which has a row for each job, with times in seconds. A
// job that failed or was killed held its machines like any other, so it counts.
func (f *File) batsim() bool {
	need, state := f.Named("requested_number_of_resources", "requested_number_of_processors"), f.Named("final_state")
	if need == nil || !f.has("submission_time", "execution_time") {
		return false
	}
	f.Exclude("job that never ran", func() bool { return f.Is(state, "REJECTED") || f.Is(f.Duration, "-1", "-1.000000") })
	f.RunTimes, f.Need, f.Estimate = true, need, f.Named("requested_time").Assume("s").Decimals()
	return f.take("Batsim", "s", f.Named("submission_time").Assume("s").Decimals(), f.Named("execution_time"))
}

// The Standard Workload Format has 18 fields a job, with times in seconds and -1
// for a value that is not known. These are the positions of those in use.
const (
	swfNumber        = 1
	swfSubmit        = 2
	swfRunTime       = 4
	swfAllocated     = 5
	swfRequestedNeed = 8
	swfRequestedTime = 9
	swfStatus        = 11
	swfFields        = 18
)

var (
	swfName   = units.Pattern(`(?i)\.swf(\.gz|\.bz2)?$`)
	swfHeader = units.Pattern(`(?i)^;*\s*Max(Procs|Nodes)\s*:\s*(\d+)`)
)

func (f *File) swf() bool {
	marked := swfName().MatchString(f.File) || slices.ContainsFunc(f.Comments, swfHeader().MatchString)
	isBare, width := f.Header == nil && f.Chosen() == 0, len(f.Columns)
	// A last comment that lists the fields may have been taken for a header.
	isText := func(c *table.Column) bool { return !c.Numeric }
	isWhole := width == swfFields && (marked || isBare && !slices.ContainsFunc(f.Columns[:swfStatus], isText))
	if !isWhole && (!marked || !isBare) {
		return false
	} else if width < swfRequestedTime {
		f.Failf("a job in the Standard Workload Format has %d fields, but these rows have %d", swfFields, width)
		return true
	}
	for _, comment := range f.Comments {
		// MaxNodes stands in only where MaxProcs is not given.
		if m := swfHeader().FindStringSubmatch(comment); m != nil && (f.Servers == 0 || m[1][0]|0x20 == 'p') {
			size, _ := strconv.Atoi(m[2]) // it is digits
			f.Servers = float64(size)
		}
	}
	// The record of a preempted job is followed by one for each stretch for which it ran.
	whole := "" // the number of the last whole job
	f.Exclude("one stretch of a preempted job", func() bool {
		number, status := f.Text(f.At(swfNumber)), f.At(swfStatus)
		isStretch := f.Is(status, "2", "3", "4")
		if !isStretch {
			whole = number
		} else if number != whole && !f.Selects(status) {
			f.Failf("this is one stretch of a preempted job, and no record above gives the whole job; "+
				"to leave such jobs out, pass --where %d=1", swfStatus)
		}
		return isStretch
	})
	f.Exclude("no run time", func() bool { return f.noneAbove0(f.Duration) })
	f.Exclude("no number of processors", func() bool { return f.noneAbove0(f.Need) && f.noneAbove0(f.At(swfRequestedNeed)) })
	f.Exclude("no submit time", func() bool { return f.IsMissing(f.Stamp) || f.Text(f.Stamp)[0] == '-' })
	f.RunTimes, f.Need = true, f.At(swfAllocated)
	f.Need.Rewrite = func(allocated string) string {
		if f.noneAbove0(f.At(swfAllocated)) {
			return f.Text(f.At(swfRequestedNeed))
		}
		return allocated
	}
	f.Estimate = f.At(swfRequestedTime).Assume("s").Decimals()
	return f.take("SWF", "s", f.At(swfSubmit).Assume("s").Decimals(), f.At(swfRunTime))
}

// Slurm's sacct writes a row for each job and, unless it is given -X, one more for each of the
// job's steps, such as 500.batch. With -P the columns have bars between them, and nothing is
// quoted. Without it they have fixed widths, and a cell that was cut ends in a +.

var (
	sacctOwn    = units.Pattern(`^((JobID|Timelimit)(Raw)?|Eligible|ElapsedRaw|(Alloc|N|Req)(CPUS|TRES)|NNodes|ExitCode|CPUTime|MaxRSS)$`)
	sacctCommon = []string{"Submit", "Elapsed", "State", "Partition", "JobName"}
	sacctRule   = units.Pattern(`^-+( -+)+ *$`)
	sacctStep   = units.Pattern(`^\d\S*\.(batch|extern)$`)
	dashes      = units.Pattern(`-+`)
	// sacctText are the columns that hold what users typed, bars and all.
	sacctText = []string{"JobName", "Constraints", "Comment", "AdminComment", "SystemComment", "SubmitLine", "WorkDir", "Extra"}
	// sacctMisfit matches NAME=CELL where the cell cannot stand in that column.
	sacctMisfit = units.Pattern(`^((JobID|Elapsed|\w*CPUS|\w*Nodes)\w*=(\D|$|\d{4}-\d\d-)|Elapsed=[^:]*$|State=($|.?.?[^A-Z])|` +
		`(Submit|Eligible|Start|End)=($|[^\dUN]|\d{0,3}(\D|$)))`)
)

// isSacct wants two of sacct's names as sacct spells them, and one that no other tool has.
func isSacct(names []string) bool {
	own := slices.IndexFunc(names, sacctOwn().MatchString)
	return own >= 0 && slices.ContainsFunc(names, func(name string) bool {
		return name != names[own] && (sacctOwn().MatchString(name) || slices.Contains(sacctCommon, name))
	})
}

func (f *File) sacctLines() bool {
	split := func(cells []string, line string) []string { return appendCells(cells, line, "|") }
	at := f.signature(func(line string) bool { return isSacct(strings.Split(line, "|")) })
	if rule := f.signature(sacctRule().MatchString); at < 0 && rule > 0 {
		spans := dashes().FindAllStringIndex(f.FirstLines[rule], table.MaxColumns)
		at, split = rule-1, func(cells []string, line string) []string {
			for _, span := range spans {
				cells = append(cells, strings.TrimSpace(line[min(span[0], len(line)):min(span[1], len(line))]))
			}
			return cells
		}
	}
	if at < 0 {
		return false
	}
	var cells []string
	header, names, inTable := strings.TrimSpace(f.FirstLines[at]), split(nil, f.FirstLines[at]), false
	return isSacct(names) && f.Cut(f.Format, func(line string, row *table.Record) (string, error) {
		isHeader := strings.TrimSpace(line) == header
		if inTable = inTable || isHeader; !inTable || isHeader || line[0] == '-' && sacctRule().MatchString(line) || line[0] == '`' {
			return "", nil
		}
		cells = split(cells[:0], line)
		if isComment(line) && (len(cells) < len(names) || !slices.Contains(sacctText, names[0])) {
			return "comment", nil
		} else if len(cells) != len(names) && !rejoin(cells, names) {
			return "", fmt.Errorf("this row has %s where sacct's header has %d", notation.Count(len(cells), "cell"), len(names))
		}
		row.SetAll(names, cells)
		return "", nil
	})
}

// rejoin mends a row that has bars inside a cell, if there is a column of text whose taking
// the spare cells leaves the others fit for theirs.
func rejoin(cells, names []string) bool {
	spare := len(cells) - len(names)
	for at, name := range names {
		if spare < 0 || !slices.Contains(sacctText, name) {
			continue
		}
		mended := slices.Concat(cells[:at], []string{strings.Join(cells[at:at+spare+1], "|")}, cells[at+spare+1:])
		fits := true
		for i, cell := range mended {
			fits = fits && !sacctMisfit().MatchString(names[i]+"="+cell)
		}
		if fits {
			return copy(cells, mended) > 0
		}
	}
	return false
}

func (f *File) sacct() bool {
	if !isSacct(f.Header) && !slices.ContainsFunc(f.HeadText(f.Named("JobID", "JobIDRaw")), sacctStep().MatchString) {
		return false
	}
	duration, start := f.Named("ElapsedRaw", "Elapsed"), f.Named("Start")
	f.RunTimes, f.Estimate = true, f.Named("Timelimit", "TimelimitRaw").Assume("min")
	for _, c := range []*table.Column{duration, f.Named("Suspended"), f.Estimate} {
		if f.HeadHas(c, ":") {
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
	if duration == nil {
		f.NoDuration = "this output of sacct's has no run times; add Elapsed to its -o, or for a replay draw them with --service"
	} else if f.Stamp != nil && f.Stamp == start {
		f.Warnf("the file has no column Submit, so each job arrives when it started, and its wait is lost")
	}
	f.excludeSacct()
	return true
}

// completeTime reads a time of ten days or more that has lost its seconds, as 14-00:00:+ has.
func completeTime(cell string) string {
	const zeros = "00:00:00"
	if dash := strings.IndexByte(cell, '-'); dash > 0 && cell[len(cell)-1] == '+' {
		kept := len(cell) - dash - 2
		return cell[:len(cell)-1] + zeros[min(kept, len(zeros)):]
	}
	return cell
}

// cpus takes the number out of a cell such as billing=8,cpu=8,mem=16G. It leaves whole one that was cut.
func cpus(cell string) string {
	for entry := range strings.SplitSeq(cell, ",") {
		if count, ok := strings.CutPrefix(entry, "cpu="); ok {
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
	isCut := func() bool { return strings.HasSuffix(f.Text(id), "+") }
	f.Exclude("step of a job", func() bool {
		return strings.Contains(f.Text(id), ".") ||
			(id == nil || isCut()) && (f.Is(name, "batch", "extern") || jobsOnly != nil && f.Text(jobsOnly) == "")
	})
	f.refuseRow("this id was cut short, so a job cannot be told from its steps; run sacct with -P",
		func() bool { return jobsOnly == nil && isCut() })
	f.Exclude("job that has not started", func() bool { return f.Is(state, "PENDING") || f.IsMissing(start) })
	f.Exclude("job that has not ended", func() bool { return f.Is(state, "RUNNING", "SUSPENDED") || f.IsMissing(end) })
	f.Exclude("job that never ran", func() bool {
		tookNoTime := f.noneAbove0(elapsed) || elapsed == nil && start != nil && f.Text(start) == f.Text(end)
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
		seen[maphash.String(seed, f.Text(id))+3*maphash.String(seed, f.Text(cmp.Or(start, f.Stamp, elapsed)))] = true
		return len(seen) == before && id != nil && !isCut()
	})
}
