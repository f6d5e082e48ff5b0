package figure

// A Band is a shaded range of Y, such as the errors that a tolerance allows.
type Band struct {
	Label    string
	From, To float64
}

// A HeatMap colours a panel's cells by a signed share, such as a relative error. Both of the
// panel's axes must be lists of categories.
type HeatMap struct {
	// Label names the value in the key, which all heat maps of a figure share.
	Label string
	// Step is the size up to which a value is drawn as neutral. The colour deepens at
	// twice and at four times that, on each side.
	Step  float64
	Tiles []Tile
}

// A Tile is one cell of a heat map. One whose Value is NaN is grey.
type Tile struct {
	X, Y  int // among the axes' categories
	Value float64
	Text  string // is written in the cell, if every cell's fits
	// Doubtful marks a value that may belong on the other side of Step.
	Doubtful bool
}
