// Package practice reproduces the source on queueing theory in practice.
package practice

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Paper returns the source and its items.
func Paper() lab.Paper {
	return lab.Paper{
		ID:       "practice",
		Title:    "Queueing theory in practice",
		Citation: "Freeman, “Queueing Theory, In Practice: Performance Modelling in Cloud-Native Territory”, a talk.",
	}
}
