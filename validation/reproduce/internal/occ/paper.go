// Package occ reproduces the source on optimistic concurrency control.
package occ

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Paper returns the source and its items.
func Paper() lab.Paper {
	return lab.Paper{
		ID:       "occ",
		Title:    "Optimistic concurrency control",
		Citation: "Sassen, van der Wal and Bodlaender, “Mean response times for optimistic concurrency control in a multi-processor database with exponential execution times”, Memorandum COSOR 95-43, 1995.",
	}
}
