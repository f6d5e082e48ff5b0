package network

import "embed"

//go:embed examples/validate
var validateFolder embed.FS

// methodCases are for `sojourn validate`. They reach each exact method of classes and steps.
var methodCases = []string{
	"--file classes.yaml --sweep clerk.population=1,4,12",
	"--file levels.yaml --sweep cpu.discipline=fcfs,priority,preemptive",
	"--file desk.yaml --sweep desk.discipline=fcfs,random --sweep desk.service=1,det:1",
	"--file desk.yaml --arrival-rate 3 --sweep desk.servers=3 --sweep desk.patience=2,det:0.8 --sweep desk.limit=5,1000",
	"--file desk.yaml --batch 3 --arrival-rate 0.2",
	"--file desk.yaml --sweep desk.service=det:1 --sweep desk.breakdown.every=8 --sweep desk.breakdown.repair=erlang:2:k=2",
	"--file desk.yaml --arrival-rate 2.1 --sweep desk.copies=3 --sweep desk.limit=4 " +
		"--sweep desk.balance=random,round-robin,least-busy,choices",
	"--file line.yaml --sweep cut.discipline=fcfs,random,priority,preemptive",
	"--file lookup.yaml",
	"--file fork.yaml --sweep both.join=1,2 --sweep both.cancel=false,true",
	"--file replicas.yaml --sweep read.replicas=2,3",
	"--file timeout.yaml --sweep call.timeout=4,exp:4 --sweep call.cancel=false,true",
	"--file timeout.yaml --arrival-rate 2.4 --sweep db.servers=3",
	"--file desk.yaml --sweep desk.discipline=priority,preemptive --sweep desk.order=size,-now",
	"--file desk.yaml --sweep desk.discipline=fcfs,ps --sweep desk.servers=2 --sweep desk.speed=[1,0.4,0.6]",
	"--file desk.yaml --arrival-rate 0.9 --sweep desk.copies=3 --sweep desk.weights=zipf:1",
	"--file oven.yaml --sweep oven.batch.min=2,3",
	"--file pool.yaml --sweep large.units=1,4",
	"--file pool.yaml --sweep large.units=1 --sweep memory.size=2 --sweep memory.limit=0,3",
	"--file shed.yaml --sweep route.balance=random,round-robin,least-busy",
	"--file retries.yaml --method collapse --metrics time_to_collapse --precision 30%",
	"--file desk.yaml --arrival-rate 0.5 --sweep desk.limit=20 --precision-of loss_probability --precision 30%",
}

// withMethodFiles adds the files of methodCases to others.
func withMethodFiles(files map[string]string) map[string]string {
	const folder = "examples/validate"
	entries, _ := validateFolder.ReadDir(folder) // embedded, so it is there
	for _, entry := range entries {
		content, _ := validateFolder.ReadFile(folder + "/" + entry.Name())
		files[entry.Name()] = string(content)
	}
	return files
}
