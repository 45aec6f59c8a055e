package grid

import (
	"math"
	"slices"
	"time"
)

// A Line follows the anchors of one grid, and numbers them from 0.
type Line struct {
	Grid
	Phase       Phase
	First, Last time.Duration // the anchors that were seen first and last
	Event       int64         // the number of the last
	Anchors     int64         // how many were seen

	scatter float64 // how far anchors have lately been from where they were expected
}

// NewLine starts a line at an anchor.
func NewLine(g Grid, at time.Duration) Line {
	l := Line{Grid: g, First: at, Last: at, Anchors: 1}
	l.Phase.add(at, 0)
	return l
}

// Add takes the first of the marks if it is the line's next anchor, and reports whether it was.
func (l *Line) Add(marks []Mark) bool {
	const noisy, farthest = float64(8 * time.Microsecond), float64(500 * time.Microsecond)
	at := marks[0].At
	n, rest, fits := l.stepsTo(at)
	switch {
	case n <= 0 || l.tolerance(float64(at-l.Last)) > l.Period/2 || rest > soonestReply && l.stepsBack(marks):
		return false
	case fits:
		l.scatter += (math.Abs(rest) - l.scatter) / 16
	case l.scatter < noisy || math.Abs(rest) > farthest || rest > 0 && l.fitsAny(marks) || !l.Leads(marks, 2):
		return false // otherwise a noisy clock has strayed
	}
	l.Last, l.Event, l.Anchors = at, l.Event+n, l.Anchors+1
	l.Phase.add(at, at-l.First-time.Duration(l.Event)*l.Interval)
	if length := float64(l.Last - l.First); length > l.Measured {
		l.Period, l.Measured = length/float64(l.Event), length
	}
	return true
}

// stepsTo is [Grid.steps] from the last anchor, with a tolerance that allows for the scatter.
func (l *Line) stepsTo(at time.Duration) (n int64, rest float64, fits bool) {
	n, rest, fits = l.steps(at - l.Last)
	return n, rest, fits || math.Abs(rest) < min(8*l.scatter, soonestReply*0.8)
}

// fitsAny reports whether the line soon meets one of the marks.
func (l *Line) fitsAny(marks []Mark) bool {
	const lookAhead = 128
	return slices.ContainsFunc(marks[:min(lookAhead, len(marks))], func(m Mark) bool {
		n, _, fits := l.stepsTo(m.At)
		return fits && n > 0 && l.tolerance(float64(m.At-l.Last)) < l.Period/2
	})
}

// Place returns the event in which a time falls, and whether the time is its anchor.
func (l *Line) Place(at time.Duration) (event int64, isAnchor bool) {
	n, rest, fits := l.stepsTo(at)
	if !fits && rest < 0 {
		n--
	}
	return l.Event + n, fits
}

// early reports whether what is left over from a step could lead from a later packet of an event back to its anchor.
func (g Grid) early(rest float64) bool {
	return rest < 0 && -rest < min(float64(2500*time.Microsecond), g.Period/4)
}

// soonestReply is less than the time from any anchor to its reply. After some seconds, the tolerance is more.
const soonestReply = float64(150 * time.Microsecond)

// stepsBack reports whether the first mark looks like a reply, since one of the next comes earlier in its event.
func (g Grid) stepsBack(marks []Mark) bool {
	return slices.ContainsFunc(marks[1:min(4, len(marks))], func(m Mark) bool {
		_, rest, _ := g.steps(m.At - marks[0].At)
		return rest < -soonestReply && g.early(rest)
	})
}

// GoesOn reports whether the line goes on past the first of these marks, which is not on it.
func (l *Line) GoesOn(marks []Mark) bool {
	const leastForNewLine = 8
	if _, rest, _ := l.steps(marks[0].At - l.Last); l.early(rest) && l.Leads(marks, leastForNewLine) {
		return false // the line has followed the replies
	}
	return l.fitsAny(marks) || !l.Leads(marks, leastForNewLine)
}

// Leads reports whether the first mark is an anchor: at least that many of the next are in step with it, and few come just before.
func (g Grid) Leads(marks []Mark, least int) bool {
	inStep, before, last := 0, 0, marks[0].At
	for _, m := range marks[1:min(window, len(marks))] {
		switch n, rest, fits := g.steps(m.At - last); {
		case fits && n > 0:
			inStep, last = inStep+1, m.At
		case g.early(rest):
			before++
		}
	}
	return inStep >= least && 3*before <= inStep && !g.stepsBack(marks)
}
