package format

import (
	"bytes"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// jmeter takes "elapsed", in whole milliseconds. Its "Latency" ends at the first byte of the response.
func (f *File) jmeter() bool {
	stamp, elapsed, label, thread := f.Named("timeStamp"), f.Named("elapsed"), f.Named("label"), f.Named("threadName")
	code, message, success, samples := f.Named("responseCode"), f.Named("responseMessage"), f.Named("success"), f.Named("SampleCount")
	isTruth := func(cell string) bool { return cell == "true" || cell == "false" || cell == "TRUE" || cell == "FALSE" }
	if !f.HasHeader() && table.Epoch(f.Typical(f.At(1))) == "ms" && slices.ContainsFunc(f.HeadText(f.At(8)), isTruth) {
		stamp, elapsed, label, code, message, thread, success = f.At(1), f.At(2), f.At(3), f.At(4), f.At(5), f.At(6), f.At(8)
	} else if f.has("# Samples", "Average") {
		f.NoDuration = "this is JMeter's summary, not its measurements; `jmeter -n -t PLAN -l FILE` writes a row for each request"
		return true
	} else if elapsed == nil || code == nil && thread == nil && (label == nil || stamp == nil) {
		return false
	}
	badStatus := f.failsFrom(code, clientError)
	f.Failed = func() bool { return !f.Is(success, "", "true", "1") || len(f.Text(success)) == 0 && badStatus() }
	if !f.Selects(label) { // the message is what JMeter's own report goes by
		f.Parent = func() bool { return bytes.HasPrefix(f.Text(message), []byte("Number of samples in transaction")) }
	}
	latest := threads{}
	f.Exclude = func() string {
		if f.Glance(samples) > 1 {
			f.Failf("this row adds up %s requests (SampleCount), whose own times are lost; "+
				"run JMeter with mode=Standard or mode=StrippedBatch, not Statistical", f.Text(samples))
		}
		if stamp != nil && label != nil && f.Parent != nil && !f.Parent() &&
			latest.holds(f.Text(thread), jmeterRequest{f.Text(label), f.Glance(stamp), f.Glance(elapsed)}) {
			return "sub-result, a part of another request"
		}
		return ""
	}
	return f.take("JMeter", "ms", f.AsStamp(stamp.Whole().Assume("ms")), elapsed.Whole())
}

// threads hold the latest request of each thread.
type threads map[string]*jmeterRequest

type jmeterRequest struct {
	label          []byte
	stamp, elapsed float64
}

// mostThreads bounds the memory for a test that starts a thread for each arrival.
const mostThreads = 100_000

// holds knows the rows for a request's redirects and embedded resources. They follow it on
// its thread, fall within its time, and are called LABEL-0, LABEL-1 and so on, or before
// JMeter 5 by their URLs. Any other row becomes its thread's latest.
func (all threads) holds(thread []byte, r jmeterRequest) bool {
	const halfTick = 0.0005
	parent := all[string(thread)]
	if parent == nil {
		if len(all) == mostThreads {
			clear(all)
		}
		parent = &jmeterRequest{elapsed: -1}
		all[string(thread)] = parent
	}
	after := r.stamp - parent.stamp // below 0 where rows are stamped at their end
	if math.Abs(after)+r.elapsed <= parent.elapsed+3*halfTick {
		number, isPart := bytes.CutPrefix(r.label, parent.label)
		isURL := bytes.HasPrefix(r.label, []byte("http://")) || bytes.HasPrefix(r.label, []byte("https://"))
		if isPart && len(number) > 1 && number[0] == '-' && isDigit(number[1]) ||
			isURL && len(thread) > 0 && after > -halfTick && after < parent.elapsed-3*halfTick {
			return true
		}
	}
	*parent = jmeterRequest{append(parent.label[:0], r.label...), r.stamp, r.elapsed}
	return false
}
