package format

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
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
	swfName   = table.Regexp(`(?i)\.swf(\.gz|\.bz2)?$`)
	swfHeader = table.Regexp(`(?i)^;*\s*Max(Procs|Nodes)\s*:\s*(\d+)`)
)

func (f *File) swf() bool {
	marked := swfName().MatchString(f.File) || slices.ContainsFunc(f.Comments, swfHeader().MatchString)
	isBare, width := !f.HasHeader() && f.Chosen() == 0, len(f.Columns)
	// A last comment that lists the fields may have been taken for a header.
	isWhole := width == swfFields && (marked || isBare && !slices.ContainsFunc(f.Columns[:swfStatus], isText))
	if !isWhole && !(marked && isBare) {
		return false
	} else if width < swfRequestedTime {
		f.Failf("a job in the Standard Workload Format has %d fields, but these rows have %d", swfFields, width)
	}
	for _, comment := range f.Comments {
		// MaxNodes stands in only where MaxProcs is not given.
		if m := swfHeader().FindStringSubmatch(comment); m != nil && (f.Servers == 0 || m[1][0]|0x20 == 'p') {
			size, _ := strconv.Atoi(m[2]) // it is digits
			f.Servers = float64(size)
		}
	}
	// The record of a preempted job is followed by one for each stretch for which it ran.
	var whole []byte // the number of the last whole job
	f.Exclude("one stretch of a preempted job", func() bool {
		number, status := f.Text(f.At(swfNumber)), f.At(swfStatus)
		isStretch := f.Is(status, "2", "3", "4")
		if !isStretch {
			whole = append(whole[:0], number...)
		} else if !bytes.Equal(number, whole) && !f.Selects(status) {
			f.Failf("this is one stretch of a preempted job, and no record above gives the whole job; "+
				"to leave such jobs out, pass --where %d=1", swfStatus)
		}
		return isStretch
	})
	f.Exclude("no run time", func() bool { return f.NoneAbove0(f.Duration) })
	f.Exclude("no number of processors", func() bool { return f.NoneAbove0(f.Need) && f.NoneAbove0(f.NeedElse) })
	f.Exclude("no submit time", func() bool { return f.IsMissing(f.Stamp) || f.Text(f.Stamp)[0] == '-' })
	f.RunTimes, f.Need, f.NeedElse = true, f.At(swfAllocated), f.At(swfRequestedNeed)
	f.Estimate = f.At(swfRequestedTime).Assume("s").Decimals()
	return f.take("SWF", "s", f.At(swfSubmit).Assume("s").Decimals(), f.At(swfRunTime))
}

func isText(c *table.Column) bool { return !c.Numeric }
