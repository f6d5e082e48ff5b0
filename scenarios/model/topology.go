package model

// A Topology says how jobs move through a system of several parts, for a picture of it.
type Topology struct {
	Places []Place
	Moves  []Move
}

// A Place is a station, a pool, or where jobs come from or end.
type Place struct {
	Name  string
	Notes []string // such as "4 servers"
	// Delay is the mean time that a job spends here, and Rate the most jobs that it lets through in
	// a unit of time, if these are given and not measured.
	Delay, Rate float64
	// Measured says that metrics such as NAME.utilization are of this place.
	Measured bool
}

// A Move leads from one place to another, given by their indexes.
type Move struct {
	From, To int
	Label    string // such as the share of jobs that take it
	// Holding says that no job moves: it keeps a unit of the first while it is at the second.
	Holding bool
}
