package model

import "github.com/sojourn-sim/sojourn/scenarios/notation"

// These names have moved to package notation.
type (
	Reader    = notation.Reader
	Setting   = notation.Setting
	Value     = notation.Value
	Files     = notation.Files
	Durations = notation.Durations
	Rates     = notation.Rates
	Classes   = notation.Classes
	Table     = notation.Table
	Row       = notation.Row
)

// These functions have moved to package notation.
var (
	Numbers     = notation.Numbers
	Texts       = notation.Texts
	Expand      = notation.Expand
	ParseNumber = notation.ParseNumber
	ParseInt    = notation.ParseInt
	Suggest     = notation.Hint
)
