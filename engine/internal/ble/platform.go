package ble

import "github.com/hopskip-sim/hopskip/engine/internal/tick"

// A Platform holds an operating system's rules for the connection parameters that an accessory may ask for.
type Platform struct {
	IntervalStep, LongestInterval int64
	MostLatency                   int
	// LongestSleep bounds (1 + latency)·interval, and the timeout must be longer than SleepsInTimeout of those.
	LongestSleep, SleepsInTimeout int64
	LeastTimeout, MostTimeout     int64
}

// Apple follows the Accessory Design Guidelines.
var Apple = &Platform{
	IntervalStep: 15 * tick.Ms, LongestInterval: 2 * tick.Second, MostLatency: 30,
	LongestSleep: 6 * tick.Second, SleepsInTimeout: 3, LeastTimeout: 6 * tick.Second, MostTimeout: 18 * tick.Second,
}

// AllowsSleep reports whether a latency suits an interval.
func (p *Platform) AllowsSleep(interval int64, latency int) bool {
	return latency <= p.MostLatency && int64(1+latency)*interval <= p.LongestSleep
}

// AllowsTimeout reports whether a timeout suits an interval and a latency.
func (p *Platform) AllowsTimeout(interval int64, latency int, timeout int64) bool {
	return timeout >= p.LeastTimeout && timeout <= p.MostTimeout && timeout > p.SleepsInTimeout*int64(1+latency)*interval
}
