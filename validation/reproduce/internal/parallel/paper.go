// Package parallel reproduces the source on job parallelism.
package parallel

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Paper returns the source and its items.
func Paper() lab.Paper {
	return lab.Paper{
		ID:       "parallel",
		Title:    "Job parallelism",
		Citation: "Ganesh and Mukhopadhyay, “A Model of Job Parallelism for Latency Reduction in Large-Scale Systems”.",
	}
}
