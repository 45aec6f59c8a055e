package grid

import (
	"math"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// Rough finds the interval of marks whose times are a host's, and so are off by milliseconds.
// It also returns the number of each mark's event. The interval is 0 where the marks do not settle it.
func Rough(marks []Mark, h Hints) (interval time.Duration, events []int64) {
	steps := stepsOf(marks)
	counts := countedByCounter(steps)
	if counts == nil {
		counts = countedByTime(steps)
	}
	if counts == nil {
		return 0, nil
	}
	events = make([]int64, len(marks))
	for i, n := range counts {
		events[i+1] = events[i] + n
	}
	// Over long strides the errors hardly count.
	var periods []float64
	for from, to := 0, len(marks)/3; to < len(marks); from, to = from+1, to+1 {
		if n := events[to] - events[from]; n > 0 {
			periods = append(periods, float64(marks[to].At-marks[from].At)/float64(n))
		}
	}
	if len(periods) < 4 {
		return 0, nil
	}
	slices.Sort(periods)
	const slack = float64(ble.IntervalStep / 5)
	period := periods[len(periods)/2]
	near := 0
	for _, p := range periods {
		if math.Abs(p-period) < 2*slack {
			near++
		}
	}
	if 3*near < len(periods) {
		return 0, nil
	}
	return h.legal(period, slack, false), events
}

// countedByCounter returns the events in each step, or nil if the counters do not mostly rise.
func countedByCounter(steps []step) []int64 {
	counts, rising := make([]int64, len(steps)), 0
	for i, s := range steps {
		if counts[i] = int64(int16(s.events)); counts[i] > 0 {
			rising++
		}
	}
	if 2*rising <= len(steps) {
		return nil
	}
	return counts
}

// countedByTime returns the events in each step, or nil unless most steps are of about one length.
func countedByTime(steps []step) []int64 {
	if len(steps) < window {
		return nil
	}
	times := make([]time.Duration, len(steps))
	for i, s := range steps {
		times[i] = s.time
	}
	slices.Sort(times)
	usual := times[len(times)/2]
	if usual < ble.MinInterval/2 || times[len(times)/20] < usual*2/3 || times[len(times)*3/4] > usual*4/3 {
		return nil
	}
	counts := make([]int64, len(steps))
	for i, s := range steps {
		counts[i] = max(1, int64(s.time.Round(usual)/usual))
	}
	return counts
}
