package network

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// goNames are the fields that are not named after their keys in a file.
var goNames = map[string]string{
	"visit": "Station", "delay": "Time", "chance": "Probability", "repeat": "Times", "hold": "Pool", "fork": "Branches", "try": "Steps",
	"if": "Condition", "throttle": "Rate", "params": "Numbers",
}

// fieldOf returns the field that a setting stands for: Stations[1].Servers for db.servers, and
// Steps[0].Time for steps.1.delay. A named step goes by its name.
func fieldOf(p Params, setting string) string {
	field, rest := "", setting
	try := func(label, path string) { // a name may hold dots, so the longest wins
		if after, ok := strings.CutPrefix(setting+".", label+"."); ok && len(after) <= len(rest) {
			field, rest = path, strings.TrimSuffix(after, ".")
		}
	}
	tryStep := func(s Step) { try(spec.NameOf(s), fmt.Sprintf("step %q", spec.NameOf(s))) }
	spec.Walk(p.Steps, tryStep)
	for i, c := range p.Classes {
		try(c.Name, fmt.Sprintf("Classes[%d]", i))
		spec.Walk(c.Steps, tryStep)
	}
	for i, s := range p.Stations {
		try(s.Name, fmt.Sprintf("Stations[%d]", i))
		try("stations."+s.Name, fmt.Sprintf("Stations[%d]", i))
	}
	for i, pool := range p.Pools {
		try(pool.Name, fmt.Sprintf("Pools[%d]", i))
		try("pools."+pool.Name, fmt.Sprintf("Pools[%d]", i))
	}
	for previous := ""; rest != ""; {
		key, after, _ := strings.Cut(rest, ".")
		switch place, err := strconv.Atoi(key); {
		case previous == "next" || previous == "params":
			return fmt.Sprintf("%s[%q]", field, rest)
		case previous == "for":
			field += fmt.Sprintf("[%q]", key)
		case err == nil:
			field += fmt.Sprintf("[%d]", place-1)
		default:
			field += "." + cmp.Or(goNames[key], model.FieldName(key))
		}
		previous, rest = key, after
	}
	return strings.TrimPrefix(field, ".")
}
