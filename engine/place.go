package engine

// Metres is a distance or a coordinate.
type Metres float64

// A Point is a place. Z is the height, and 0 in a flat scenario.
type Point struct {
	X, Y, Z Metres
}

// At returns the place x and y metres from the origin.
func At(xMetres, yMetres float64) *Point { return &Point{X: Metres(xMetres), Y: Metres(yMetres)} }

// A Waypoint is where a device is at some time. The device moves between its
// waypoints in straight lines, and rests before the first and after the last.
type Waypoint struct {
	Time Time
	At   Point
}

// A Room reaches from the origin to Width along X and to Depth along Y.
type Room struct {
	Width, Depth Metres
}

// Radio says when one packet destroys another. A signal arrives at
// TxPowerDBm − 10·PathLossExponent·log10(max(distance, 0.1 m)), plus a constant.
// It applies to networks with positions.
type Radio struct {
	// PathLossExponent is 2 in free space, which is the default, and 2 to 4 indoors.
	PathLossExponent float64
	// CaptureDB is how far a packet must be above an overlapping one to survive.
	// Set it with [DB]. The default is 9, about what real chips need.
	CaptureDB *float64
	// SummedInterference weighs a packet against the sum of all that is on the air at
	// each instant, rather than against one packet at a time.
	SummedInterference bool
	// AdjacentChannels lets packets on other frequencies interfere, less the receiver's
	// rejection. BLE and ANT+ networks meet only with this option.
	AdjacentChannels bool
}

// DB returns a pointer to a level in decibels, for [Radio.CaptureDB].
func DB(level float64) *float64 { return &level }
