package reproduce

import (
	"path"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/batching"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/multiserver"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/occ"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/parallel"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/practice"
)

// Items returns every item, paper by paper.
func Items() []Item {
	return slices.Concat(multiserver.Items(), occ.Items(), batching.Items(), parallel.Items(), practice.Items())
}

// Select returns the items that the names stand for, each once and in the order
// of [Items]. A name is an item's ID, a paper's, or "all".
func Select(names ...string) ([]Item, error) {
	items, wanted := Items(), map[string]bool{}
	for _, typed := range names {
		name, found := strings.ToLower(strings.TrimSuffix(typed, "/")), false
		for _, item := range items {
			if name == "all" || name == item.ID || name == item.Paper.ID {
				wanted[item.ID], found = true, true
			}
		}
		if !found {
			return nil, analytic.Invalid("there is no paper or item %q%s", typed, notation.Hint(name, alike(items, name)))
		}
	}
	return slices.DeleteFunc(items, func(item Item) bool { return !wanted[item.ID] }), nil
}

// alike returns the items that share a part with a wrong name, or else the papers.
func alike(items []Item, name string) (near []string) {
	whole := []string{"all"}
	for _, item := range items {
		if strings.HasPrefix(name, item.Paper.ID) || path.Base(item.ID) == path.Base(name) {
			near = append(near, item.ID)
		}
		whole = append(whole, item.Paper.ID)
	}
	if near == nil {
		return slices.Compact(whole)
	}
	return near
}
