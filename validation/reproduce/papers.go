package reproduce

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/batching"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/multiserver"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/occ"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/parallel"
	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/practice"
)

func papers() []lab.Paper {
	return []lab.Paper{multiserver.Paper(), occ.Paper(), batching.Paper(), parallel.Paper(), practice.Paper()}
}

// A Paper is one of the sources.
type Paper struct {
	ID, Title, Citation string
	// Caveat says what the source lacks for all its items, if anything.
	Caveat string
}

// An Item is one table, figure or theorem of a paper.
type Item struct {
	ID, Title string // such as "occ/table2"
	Paper     Paper

	make func(*lab.Lab)
}

// Items returns every item, paper by paper.
func Items() []Item {
	var items []Item
	for _, p := range papers() {
		for _, item := range p.Items {
			items = append(items, Item{p.ID + "/" + item.ID, item.Title, Paper{p.ID, p.Title, p.Citation, p.Caveat}, item.Make})
		}
	}
	return items
}

// Select returns the items that the names stand for, each once and in the order
// of [Items]. A name is an item's ID, a paper's, or "all".
func Select(names ...string) ([]Item, error) {
	items := Items()
	wanted := map[string]bool{}
	for _, typed := range names {
		name, found := strings.ToLower(strings.TrimSuffix(typed, "/")), false
		for _, item := range items {
			if name == "all" || name == item.ID || name == item.Paper.ID {
				wanted[item.ID], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("%w: there is no paper or item %q%s",
				analytic.ErrInput, typed, notation.Hint(name, alike(items, name)))
		}
	}
	return slices.DeleteFunc(items, func(item Item) bool { return !wanted[item.ID] }), nil
}

// alike returns the items that share a part with a wrong name, or else the papers.
func alike(items []Item, name string) []string {
	var near []string
	whole := []string{"all"}
	for _, item := range items {
		if strings.HasPrefix(name, item.Paper.ID) || strings.HasSuffix(item.ID, "/"+name[strings.LastIndex(name, "/")+1:]) {
			near = append(near, item.ID)
		}
		whole = append(whole, item.Paper.ID)
	}
	if near == nil {
		return slices.Compact(whole)
	}
	return near
}
