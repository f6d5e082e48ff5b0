// Package batching reproduces the source on batch processing.
package batching

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Paper returns the source and its items.
func Paper() lab.Paper {
	return lab.Paper{
		ID:       "batching",
		Title:    "Batch processing",
		Citation: "Kar, Rehrmann, Mukhopadhyay, Alt, Ciucu, Koeppl, Binnig and Rizk, “On the Throughput Optimization in Large-Scale Batch-Processing Systems”.",
	}
}
