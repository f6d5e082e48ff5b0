package file

import (
	"cmp"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

// ReplaceLoad applies the flags that replace the load of the only class.
func (f *File) ReplaceLoad(given spec.Class) error {
	switch flag := given.FirstSetting(); {
	case flag == "":
		return nil
	case len(f.Classes) > 1:
		return model.Errorf(flag, "the file has several classes, so name one, as in --set %s.%s=VALUE", f.Classes[0].Name, flag)
	case len(f.Classes) == 1:
		return f.replaceLoadOf(&f.Classes[0], given)
	}
	only := f.OnlyClass()
	err := f.replaceLoadOf(&only, given)
	f.SetOnlyClass(only)
	return err
}

// replaceLoadOf applies the flags to a class.
func (f *File) replaceLoadOf(class *spec.Class, given spec.Class) error {
	flag := given.FirstSetting()
	rate, gaps, scheduled := given.ArrivalRate > 0, !given.Interarrival.IsZero(), !given.ArrivalSchedule.IsZero()
	switch {
	case given.Open() && class.Closed():
		return model.Errorf(flag, "the file's network is closed; change its load with --population")
	case given.Closed() && class.Open():
		return model.Errorf("population", "the file's network is open; change its load with --arrival-rate")
	case rate && gaps || scheduled && (rate || gaps):
		return model.Errorf(flag, "only one of --arrival-rate, --interarrival and --arrival-schedule can be given")
	case rate:
		class.ArrivalRate = given.ArrivalRate
	case gaps:
		class.Interarrival = given.Interarrival
	case scheduled:
		class.ArrivalSchedule = given.ArrivalSchedule
	}
	f.markChanged(flag)
	class.KeepArrivals(flag)
	class.Ramp = class.Ramp || given.Ramp
	class.Population = cmp.Or(given.Population, class.Population)
	class.Batch = cmp.Or(given.Batch, class.Batch)
	if !given.Think.IsZero() {
		class.Think = given.Think
	}
	return nil
}
