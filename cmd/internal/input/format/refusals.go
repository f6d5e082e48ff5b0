package format

import "github.com/sojourn-sim/sojourn/cmd/internal/input/table"

const rowEach = " writes a row for each request"

// refusals are files that people bring, from which no rows can be had. Each is known by one of its lines.
var refusals = []struct{ line, what, advice string }{
	{`^(This is ApacheBench|Concurrency Level: +\d)`, "the summary that ab prints", "`ab -g FILE`" + rowEach},
	{
		`^\s*(Running \S+ test @ |Thread Stats +Avg +Stdev)`, "the summary that wrk prints",
		"wrk2 with --latency prints the whole distribution, and `hey -o csv`" + rowEach,
	},
	{`^\s*(Slowest:\s+[\d.]+ \w*secs?$|Response time histogram:)`, "the summary that hey prints", "`hey -o csv`" + rowEach},
	{
		`^[\s✓✗]*http_req_duration\.{3}|^\s*"http_req_duration": ?\{|"root_group": ?\{`, "the summary that k6 prints",
		"`k6 run --out csv=FILE` or `--out json=FILE`" + rowEach,
	},
	{`^(Requests|Latencies) +\[(total|min|mean),|^\s*\{?"latencies": ?\{`, "the summary that vegeta prints", "`vegeta encode`" + rowEach},
	{`^summary [+=] +\d+ in `, "the summary that JMeter prints", "`jmeter -n -t PLAN -l FILE`" + rowEach},
	{`^(---- Global Information -|> request count )`, "the summary that Gatling prints", "its simulation.log has a row for each request"},
	{`^(Transaction rate|Longest transaction):\s`, "the summary that siege prints", "`hey -o csv`" + rowEach},
	{`"fio version"|^\s*c?lat \([mun]sec\): min=`, "the summary that fio prints", "its option write_lat_log" + rowEach},
	{`"[Ss]lurm": ?\{|"job_id":.*"tres":`, "Slurm's JSON", "`sacct -a -X -P -o JobID,Submit,Elapsed,AllocCPUS,State` gives a table"},
	{`"errorType"\s*:`, "an error of Prometheus's, not data", "correct the query"},
	{`"resultType": ?"(vector|scalar)"|"result": ?\[\]`, "no series over time", "ask Prometheus's /api/v1/query_range for one that exists"},
	{`^\s*<(\?xml|testResults|!DOCTYPE|html)`, "XML or HTML", "have JMeter write CSV with -Jjmeter.save.saveservice.output_format=csv"},
}

// refuse reports whether it has failed the file as one of the refusals.
func (f *File) refuse(head [][]byte) bool {
	for _, r := range refusals {
		if at := signature(head, table.Regexp(r.line)().Match); at >= 0 {
			f.FailAt(at+1, "this is %s; %s", r.what, r.advice)
		}
	}
	return f.Err() != nil
}
