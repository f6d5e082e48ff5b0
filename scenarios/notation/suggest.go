package notation

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns the known word that a mistyped one is nearest to, and whether any is near.
func Suggest(word string, known []string) (nearest string, ok bool) {
	least := len(word)/3 + 2
	for _, k := range known {
		a, b := strings.ToLower(word), strings.ToLower(k)
		distance := levenshtein.ComputeDistance(a[:min(len(a), 100)], b)
		if len(a) >= 3 && (strings.HasPrefix(b, a) || len(b) >= 3 && strings.HasPrefix(a, b)) {
			distance = min(distance, 2)
		}
		if distance < least {
			nearest, least = k, distance
		}
	}
	return nearest, nearest != ""
}

// Hint returns the end of a message about a word that is not one of the known: the
// nearest, if one is near, or else a list of them.
func Hint(word string, known []string) string {
	const mostListed = 24
	switch nearest, ok := Suggest(word, known); {
	case ok:
		return fmt.Sprintf("; did you mean %q?", nearest)
	case len(known) == 0:
		return ""
	case len(known) > mostListed:
		known = append(known[:mostListed:mostListed], "...")
	}
	return "; choose from " + strings.Join(known, ", ")
}
