package compile

// The limits of a network's size.
const (
	maxClasses  = 256
	maxStations = 1000
	maxPools    = 1000
	maxSteps    = 100_000
	maxNesting  = 12 // lists of steps inside one another
	maxNameSize = 200
)
