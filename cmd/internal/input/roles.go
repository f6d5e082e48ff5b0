package input

import (
	"cmp"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// The names that people give their columns. docs/reference/input-files.md lists them.

const (
	workerWords = "concurrency, users, user count, threads, clients, workers, connections, vus, processors, cpus, cores, " +
		"nodes, servers, processes, instances, replicas, sessions"
	rateWords    = "throughput, rps, qps, tps, tput, goodput, iops, requests per second, req per s"
	latencyWords = "latency, response time, duration, elapsed, service time, rtt"
	// These mark a figure about a measurement, or about something else.
	asideWords = "error, errors, failed, failures, stdev, stddev, std, sd, variance, id, timestamp, date, cpu, memory, bytes, status"

	arrivalWords = "arrival, arrival time, arrivals, arrived, submit, submit time, submitted, submission"
	startWords   = "start, started, starting, begin, began"
	finishWords  = "end, ended, finish, finished, completion, completed, stop, done"
	endWords     = "departure, departed, depart, exit, leave, " + finishWords
	// workWords name a duration that leaves waiting out.
	workWords = "service, run time, runtime, processing, execution, cpu time, handle, talk, work, size, length"

	arrivingWords = "count, calls, requests, arrivals, volume, offered, contacts, jobs, hits, orders, visits"
	// volumeWords name the number of arrivals in an interval, or their rate.
	volumeWords    = arrivingWords + ", rate, " + rateWords
	notVolumeWords = "id, time, duration, retry, retries, token, tokens, byte, bytes, cpu, core, node, user, thread, item, row"
	countedWords   = arrivingWords + ", customers, patients, tickets, messages, transactions, events, n"

	// countWords are the whole names of a column that says how many a row stands for. The weightWords count nothing.
	countWords      = "count, counts, frequency, freq, occurrences, samples, observations, n, num, number, requests, calls, jobs, hits"
	weightWords     = "weight, share, probability, prob, fraction, proportion"
	shareWords      = "percentile, percentiles, quantile, pct, pctl, cdf, cumulative probability, cumulative percent, cumulative share"
	cumulativeWords = "cumulative, cumulative count, cum count, cumulative frequency, total count"
	bottomWords     = "from, low, lower, lo, lower bound, bin start, bucket start, bin min, bucket min, left"
	topWords        = "to, high, upper, hi, upper bound, bin end, bucket end, bin max, bucket max, right, le, up to"
)

var concurrencyRole = table.Role{
	Name: "concurrency", Names: []string{workerWords},
	Vague:  "n, load, size, p, c, thread, user, procs, parallelism",
	Unlike: []string{rateWords, latencyWords, "per, error, errors, id, timestamp"},
}

var throughputRole = table.Role{
	Name: "throughput", Kind: table.Rate, Names: []string{rateWords},
	Vague:  "x, rate, arrival rate, request rate, lambda, λ, requests, req, reqs, ops, transactions, speedup, load",
	Unlike: []string{latencyWords, asideWords, "time, target, offered, p50, p95, p99, concurrency, users, threads"},
}

var latencyRole = table.Role{
	Name: "latency", Kind: table.Time,
	Names: []string{latencyWords, "mean latency, avg latency, average latency, latency mean, latency avg, " +
		"mean response time, avg response time, average response time"},
	Vague:  "mean, avg, average, time, r, rt, lat, response",
	Unlike: []string{rateWords, asideWords, workerWords, "min, max"},
}

var batchSizeRole = table.Role{
	Name: "batch size", Names: []string{"batch size, size"},
	Vague:  "k, batch, n, jobs, items, rows, count",
	Unlike: []string{rateWords, latencyWords, "time, id, bytes"},
}

var batchTimeRole = table.Role{
	Name: "time", Kind: table.Time, Names: []string{"time, batch time, runtime", latencyWords},
	Vague:  "t, mean, avg, average",
	Unlike: []string{rateWords, asideWords, "per item, per job, per row, min, max"},
}

var durationRole = table.Role{
	Name: "duration", Kind: table.Time,
	Names: []string{"duration, run time, runtime, request time, processing time, execution time, time taken", latencyWords},
	Vague: "time, service, value, t, rt, took, length",
	Unlike: []string{rateWords, asideWords, workerWords, arrivalWords, startWords, endWords, "count, frequency, percentile, quantile",
		"offset, requested, estimate, estimated, limit, wait, epoch, unix, ts, stamp, interarrival, gap, cumulative, uptime"},
	Otherwise: endLessStart,
}

// endLessStart makes a duration of a column of ends and one of starts, or else of arrivals.
func endLessStart(t *table.Table) *table.Column {
	only := func(words string) *table.Column {
		if found := t.Filter(func(c *table.Column) bool { return c.Numeric && c.Mentions(words) }); len(found) == 1 {
			return found[0]
		}
		return nil
	}
	end, start := cmp.Or(only(endWords), only(finishWords)), cmp.Or(only(startWords), only(arrivalWords))
	if end == nil || start == nil || end == start || t.Named("service") != nil && t.Named("service").Numeric {
		return nil
	}
	// A count of the jobs completed is no instant, and mostly shows it by being the smaller.
	if ends, starts := t.Head(end), t.Head(start); quantile(ends, 0.5) < quantile(starts, 0.5) && !end.IsClock() {
		return nil
	}
	start.Origin = cmp.Or(start.Origin, table.ByName)
	duration := t.Between(start, end)
	if duration.Origin = table.ByName; !start.Mentions(startWords) {
		duration.Origin = table.ByVagueName
	}
	return duration
}

var arrivalRole = table.Role{
	Name: "arrival", Kind: table.Instant, Names: []string{arrivalWords},
	Vague: "timestamp, time, t, ts, at, start, start time, started, started at, start timestamp, begin, offset, date, " +
		"datetime, time local, time iso8601, created, created at, epoch",
	Unlike: []string{latencyWords, endWords, "inter, interarrival, iat, gap, between, since last, since previous, delay, rate, id, wait"},
}

var rateRoles = []table.Role{
	{
		Name: "time", Kind: table.Instant,
		Names:  []string{"time, timestamp, start, start time, interval, interval start, period, from, datetime, time of day"},
		Vague:  "date, t, ts, at, offset, hour, hour of day, minute, second, day, slot, bucket",
		Unlike: []string{latencyWords, endWords, workWords, "wait, length, mean, avg, average, rate"},
	},
	{
		Name: "rate", Kind: table.Rate,
		Names:  []string{"rate, arrival rate, request rate, lambda, calls offered", volumeWords},
		Vague:  "value, load, n, traffic, demand, customers",
		Unlike: []string{"error, errors, failed, failures, abandoned, answered, handled, time, duration, latency, id"},
	},
}

func traceRoles() []table.Role {
	duration := durationRole
	duration.Vague = "service, length, size, work, run"
	return []table.Role{
		arrivalRole,
		duration,
		{
			Name: "need", Optional: true,
			Names:  []string{"need, needs, servers, processors, procs, nprocs, cores, cpus, ncpus, alloc cpus"},
			Vague:  "nodes, nnodes, gpus, width, slots",
			Unlike: []string{"id, time"},
		},
		{
			Name: "estimate", Kind: table.Time, Optional: true,
			Names:  []string{"estimate, estimated, requested time, requested, time limit, timelimit, walltime"},
			Unlike: []string{"servers, processors, procs, cores, cpus, nodes, memory"},
		},
	}
}
