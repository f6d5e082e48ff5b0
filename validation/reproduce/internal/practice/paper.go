// Package practice reproduces the source on queueing theory in practice.
package practice

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Items returns the items of the source.
func Items() []lab.Item {
	p := lab.Paper{
		ID:       "practice",
		Title:    "Queueing theory in practice",
		Citation: "Freeman, “Queueing Theory, In Practice: Performance Modelling in Cloud-Native Territory”, a talk.",
		Caveat: "The text of the slides has formulas and claims, but not the data of its charts. " +
			"So the parameters are ours, and the claims are what is tested.",
	}
	return []lab.Item{
		p.Item("md1", "The M/D/1 latency curve", md1),
		p.Item("halving", "Halving the service time", halving),
		p.Item("variability", "The cost of variability", variability),
		p.Item("assignment", "Random against least-busy assignment", assignment),
		p.Item("queueing", "The chance of queueing against the number of servers", queueing),
		p.Item("coordination", "The cost of coordination", coordination),
		p.Item("choices", "The longest queue under two choices", choices),
		p.Item("fanout", "Flat against tree fan-out", fanout),
	}
}

const (
	response = "response_time"
	wait     = "wait_time"
	rate     = "arrival-rate"
	services = "mean service times"
)

var serversAxis = lab.LogAxis("servers N", "")

// precision is that of the runs whose length is automatic.
func precision(l *lab.Lab) string { return lab.Size(l, "--precision 1%", "--precision 4%") }
