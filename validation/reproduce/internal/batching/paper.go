// Package batching reproduces the source on batch processing.
package batching

import "github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"

// Items returns the items of the source.
func Items() []lab.Item {
	p := lab.Paper{
		ID:    "batching",
		Title: "Batch processing",
		Citation: "Kar, Rehrmann, Mukhopadhyay, Alt, Ciucu, Koeppl, Binnig and Rizk, " +
			"“On the Throughput Optimization in Large-Scale Batch-Processing Systems”.",
		Caveat: "The paper gives no parameters, no form for the speed-up and none of its database measurements. " +
			"Every number here is ours.",
	}
	return []lab.Item{
		p.Item("fig2", "The best batch size against the number of servers", fig2),
		p.Item("theorem1", "Paths and throughput close on the mean field", theorem1),
	}
}
