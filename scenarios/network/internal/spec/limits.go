package spec

import (
	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// The limits of a network's size.
const (
	MaxClasses   = 256
	MaxStations  = 1000
	MaxNumbers   = 1000
	MaxPools     = 1000
	MaxCopies    = 10_000  // of one station
	MaxAllCopies = 100_000 // of all stations together
	MaxSteps     = 100_000
	MaxNesting   = 12   // lists of steps inside one another
	MaxBranches  = 1000 // of a fork, and replicas of a visit
	MaxRepeats   = 1_000_000
	MaxNameSize  = 200
)

// CheckCount returns the error of a setting that has more parts than its limit, or nil.
func CheckCount(setting string, count, limit int) error {
	if count <= limit {
		return nil
	}
	return model.Errorf(setting, "%w: there are %d, and the limit is %d", analytic.ErrTooLarge, count, limit)
}
