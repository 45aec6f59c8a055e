module example.com/radio/v2

go 1.26.0

require (
	example.com/units v0.0.0
	github.com/hopskip-sim/hopskip v0.1.0
)

replace example.com/units => ./units
