package notation

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// ArrivalSchedule reads rates such as 0s=100/s,60s=300/s, or the name of a file of them.
func (r *Reader) ArrivalSchedule(text string) (schedule.Schedule, error) {
	if strings.Contains(text, "=") {
		return r.points(text, r.Rate)
	}
	rates, err := load(r, r.Files.Rates, text)
	if err != nil {
		return schedule.Schedule{}, fmt.Errorf("%w; give a file, or rates such as 0s=100/s,60s=300/s", err)
	}
	r.Notes, r.Warnings = append(r.Notes, rates.Notes...), append(r.Warnings, rates.Warnings...)
	s := r.schedule(rates.Points)
	return s, errors.Join(s.Err(), r.saw(text, rates.Seconds))
}

// ServerSchedule reads numbers of servers such as 0s=8,30s=6.
func (r *Reader) ServerSchedule(text string) (schedule.Schedule, error) {
	s, err := r.points(text, ParseNumber)
	if err != nil {
		return s, err
	}
	return s, resource.CheckSchedule(s)
}

func (r *Reader) points(text string, readValue func(string) (float64, error)) (schedule.Schedule, error) {
	points, err := List(text, func(entry string) (p schedule.Point, err error) {
		time, value, ok := strings.Cut(entry, "=")
		if !ok {
			return p, fmt.Errorf("%q is not TIME=VALUE", entry)
		}
		if p.Time, err = r.Time(time); err == nil {
			p.Value, err = readValue(value)
		}
		return p, err
	})
	if err != nil {
		return schedule.Schedule{}, err
	}
	s := r.schedule(points)
	return s, s.Err()
}

func (r *Reader) schedule(points []schedule.Point) schedule.Schedule {
	for _, p := range points {
		r.LastChange = max(r.LastChange, p.Time)
	}
	return schedule.New(points...)
}

// AutoscaleKeys are the keys of a rule of autoscaling, with their units.
var AutoscaleKeys = map[string]units.Kind{
	"min": units.Plain, "max": units.Plain, "target": units.Plain, "every": units.Time, "startup": units.Time, "cooldown": units.Time,
}

// Autoscale reads a rule such as max=40,target=60%, or the same as a YAML map, into a. A later
// key overrides an earlier.
func (r *Reader) Autoscale(a *resource.Autoscale, text string) (Value, error) {
	*a = resource.Autoscale{}
	var keys, entries []string
	for entry := range strings.SplitSeq(strings.Trim(text, "{} "), ",") {
		key, value, ok := strings.Cut(strings.Replace(entry, ":", "=", 1), "=")
		if !ok {
			return Value{}, fmt.Errorf("%q is not KEY=VALUE; write one like max=40,target=60%%,every=15s", entry)
		}
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		if _, err := r.SetAutoscale(a, key, value); err != nil {
			return Value{}, err
		}
		if !slices.Contains(keys, key) {
			keys, entries = append(keys, key), append(entries, "")
		}
		entries[slices.Index(keys, key)] = key + "=" + value
	}
	return Texts(strings.Join(entries, ",")), a.Err()
}

// SetAutoscale reads the value of one key, such as target, into a. Once all are read,
// ask a for its Err.
func (r *Reader) SetAutoscale(a *resource.Autoscale, key, text string) (Value, error) {
	unit, known := AutoscaleKeys[key]
	if !known {
		return Value{}, fmt.Errorf("autoscaling has no key %q%s", key, Hint(key, slices.Sorted(maps.Keys(AutoscaleKeys))))
	}
	x, err := r.Quantity(unit, text)
	switch key {
	case "min":
		a.Min, err = ParseInt(text)
		a.ToZero = a.Min == 0
	case "max":
		a.Max, err = ParseInt(text)
	default:
		fields := map[string]*float64{"target": &a.Target, "every": &a.Every, "startup": &a.Startup, "cooldown": &a.Cooldown}
		*fields[key] = x
	}
	if err != nil {
		return Value{}, fmt.Errorf("%s: %w", key, err)
	}
	return Numbers(x), nil
}
