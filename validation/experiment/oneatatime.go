package experiment

import (
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// oneAtATime is the sweep whose values are each a setting of its own, or none:
// set=none,servers=2,limit=10. Each is applied alone.
const oneAtATime = "set"

// applied returns a point's own settings, with the value of that sweep as the setting
// that it stands for.
func applied(own []notation.Setting) (settings []notation.Setting, err error) {
	for _, s := range own {
		if s.Name == oneAtATime && s.Text == "none" {
			continue
		}
		if s.Name == oneAtATime {
			if !strings.Contains(s.Text, "=") {
				return nil, model.Errorf("sweep", "each value of set is NAME=VALUE or none, not %q", s.Text)
			}
			if s, err = Assignment("sweep", s.Text); err != nil {
				return nil, err
			}
		}
		settings = append(settings, s)
	}
	return settings, nil
}
