package model

import "github.com/sojourn-sim/sojourn/scenarios/notation"

// Suggest has moved to package notation.
var Suggest = notation.Hint
