package model

import (
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Autoscale declares how servers follow the load. NAME.target and the like set one key.
func (f *Flags) Autoscale(field *resource.Autoscale, name, meaning string) *Param {
	p := f.Func(name, "KEY=VALUE,…", meaning, func(r *notation.Reader, text string) (notation.Value, error) {
		*field = resource.Autoscale{}
		var keys []string
		values := map[string]string{}
		// A YAML map, as in a network file, is read too.
		for entry := range strings.SplitSeq(strings.Trim(text, "{} "), ",") {
			key, value, ok := strings.Cut(strings.Replace(entry, ":", "=", 1), "=")
			if !ok {
				return notation.Value{}, fmt.Errorf("%q is not KEY=VALUE; write one like max=40,target=60%%,every=15s", entry)
			}
			key, value = strings.TrimSpace(key), strings.TrimSpace(value)
			if _, err := r.SetAutoscale(field, key, value); err != nil {
				return notation.Value{}, err
			}
			if _, seen := values[key]; !seen {
				keys = append(keys, key)
			}
			values[key] = value
		}
		for i, key := range keys {
			keys[i] = key + "=" + values[key]
		}
		return notation.Texts(strings.Join(keys, ",")), field.Err()
	})
	p.keys = notation.AutoscaleKeys
	p.field = field
	p.current = func() ([]float64, bool, error) { return nil, field.IsZero(), field.Err() }
	return p
}
