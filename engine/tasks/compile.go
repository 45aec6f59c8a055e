package tasks

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// Times within the package are ticks, as in [engine.Time].
const (
	nanosecond  = 64
	microsecond = 1000 * nanosecond
	millisecond = 1000 * microsecond
	second      = 1000 * millisecond
	hour        = 3600 * second
	day         = 24 * hour

	longestPeriod = 30 * day
	longestWindow = 732 * day
	endOfTime     = 1<<62 - 1 // the last instant that an engine.Time holds

	mostDriftPPM = 100_000
)

// A compiled set has been checked, and has its counts expanded. Trials share it.
type compiled struct {
	Set
	members []member
	drawn   bool
}

// A member is one copy of a task.
type member struct {
	Task
	key uint64 // for its draws
}

func badSet(key, format string, args ...any) error {
	return &InputError{Task: -1, Key: key, Reason: fmt.Sprintf(format, args...)}
}

func compile(s Set) (*compiled, error) {
	s.Policy = cmp.Or(s.Policy, FirstCome)
	switch duration := s.Duration.Ticks(); {
	case len(s.Tasks) == 0:
		return nil, badSet("tasks", "there are no tasks")
	case s.Policy != FirstCome && s.Policy != Priority && s.Policy != Preemptive:
		return nil, badSet("policy", "%q is not a policy for tasks: use first_come, priority or preemptive", string(s.Policy))
	case !s.Duration.IsZero() && duration <= 0:
		return nil, badSet("duration", "must be positive, not %v; leave it out for the steady state", s.Duration)
	case duration > longestWindow:
		return nil, badSet("duration", "is out of range: it can be up to 732 days")
	}
	c, owners := &compiled{Set: s}, map[string]int{}
	for i, t := range s.Tasks {
		t.Name = cmp.Or(t.Name, "task"+strconv.Itoa(i+1))
		bad := func(key, reason string) error {
			return &InputError{Task: i, Name: fmt.Sprintf("%.100s", t.Name), Key: key, Reason: reason}
		}
		if key, reason := t.fault(); key != "" {
			return nil, bad(key, reason)
		}
		if s.Policy != FirstCome && (t.Priority == 0) != (s.Tasks[0].Priority == 0) {
			return nil, bad("priority", "only some tasks have one: give it to all, or to none to rank them by period")
		}
		if len(c.members)+max(t.Count, 1) > MaxTasks {
			return nil, bad("count", "makes more than 10,000 tasks in all")
		}
		for number := 1; number <= max(t.Count, 1); number++ {
			m := member{Task: t, key: keyOf(t.Name, number)}
			if t.Count > 1 {
				m.Name += "-" + strconv.Itoa(number)
			}
			for _, name := range []string{t.Name, m.Name} {
				if first, taken := owners[name]; taken && first != i {
					return nil, bad("name", fmt.Sprintf("duplicate name %q: task %d of the set has it too", name, first+1))
				}
				owners[name] = i
			}
			c.members = append(c.members, m)
		}
		low, high := t.Drift.RangePPM()
		c.drawn = c.drawn || t.Offset.IsZero() || t.periods() > 1 || low < high
	}
	return c, nil
}

// fault returns the first key of the task that is wrong and why, or nothing.
func (t *Task) fault() (key, reason string) {
	switch {
	case !utf8.ValidString(t.Name):
		return "name", "is not valid UTF-8"
	case len(t.Name) > 1000:
		return "name", "is longer than 1,000 bytes"
	case t.Count < 0 || t.Count > MaxTasks:
		return "count", fmt.Sprintf("%d is outside 1..10,000", t.Count)
	case t.Period.IsZero():
		return "period", "is required"
	case t.Length.IsZero():
		return "length", "is required"
	}
	for _, f := range []struct {
		key  string
		time engine.Time
	}{{"period", t.Period}, {"period", t.PeriodMax}, {"period_step", t.PeriodStep}, {"length", t.Length}, {"deadline", t.Deadline}} {
		if !f.time.IsZero() && f.time.Ticks() <= 0 {
			return f.key, fmt.Sprintf("must be positive, not %v", f.time)
		}
		if f.time.Ticks() > longestPeriod {
			return f.key, "is out of range: it can be up to 30 days"
		}
	}
	switch low, high := t.Drift.RangePPM(); {
	case !t.PeriodMax.IsZero() && t.PeriodMax.Compare(t.Period) < 0:
		return "period", fmt.Sprintf("the range %v..%v runs backwards", t.Period, t.PeriodMax)
	case !t.PeriodStep.IsZero() && t.PeriodMax.IsZero():
		return "period_step", "needs a range of periods, such as 10ms..50ms"
	case t.periods() == 1 && t.PeriodMax.Compare(t.Period) > 0:
		return "period_step", fmt.Sprintf("%v is longer than the range %v..%v", t.PeriodStep, t.Period, t.PeriodMax)
	case !t.Offset.InRange() || max(t.Offset.Ticks(), -t.Offset.Ticks()) > longestWindow:
		return "offset", "is out of range: it can be up to 732 days either side of 0"
	case !(math.Abs(low) <= mostDriftPPM && math.Abs(high) <= mostDriftPPM):
		return "drift_ppm", fmt.Sprintf("%v is outside ±100,000 ppm", t.Drift)
	case low > high:
		return "drift_ppm", fmt.Sprintf("the range %v runs backwards", t.Drift)
	case low < high && math.Ceil(low) > high:
		return "drift_ppm", fmt.Sprintf("the range %v holds no whole number to draw", t.Drift)
	case t.Priority < 0:
		return "priority", fmt.Sprintf("must be 1 (the most urgent) or more, not %d", t.Priority)
	case !t.Deadline.IsZero() && t.Deadline.Compare(t.Length) < 0:
		return "deadline", fmt.Sprintf("%v is less than the length of %v, so no job could meet it", t.Deadline, t.Length)
	}
	return "", ""
}

func (t *Task) step() int64 {
	if !t.PeriodStep.IsZero() {
		return t.PeriodStep.Ticks()
	}
	for _, unit := range []int64{millisecond, microsecond, nanosecond} {
		if t.Period.Ticks()%unit == 0 && t.PeriodMax.Ticks()%unit == 0 {
			return unit
		}
	}
	return 1
}

// periods returns how many there are to draw from.
func (t *Task) periods() int64 {
	if t.PeriodMax.IsZero() {
		return 1
	}
	return (t.PeriodMax.Ticks()-t.Period.Ticks())/t.step() + 1
}

// driftedPeriod returns the time between the releases of a task that leaves nothing open.
func (t *Task) driftedPeriod() int64 {
	ppm, _ := t.Drift.RangePPM()
	return arith.Drifted(t.Period.Ticks(), ppm)
}

// keyOf identifies one copy of a task.
func keyOf(name string, number int) uint64 {
	key := uint64(number)
	for _, b := range []byte(name) {
		key = fold(key, uint64(b))
	}
	return key
}

func fold(key, value uint64) uint64 { return arith.Mix(arith.Mix(key+0x9E3779B97F4A7C15) ^ value) }

// draw returns the task with nothing left open. Each value is a hash of the seed, the trial, the name and
// the kind of value, so it does not depend on other tasks. Stored studies are replayed by this rule: keep it.
func (m *member) draw(seed, trial uint64) Task {
	const ofPeriod, ofDrift, ofOffset = 1, 2, 3
	key := fold(fold(m.key, seed), trial)
	below := func(kind uint64, n int64) int64 {
		high, _ := bits.Mul64(fold(key, kind), uint64(n))
		return int64(high)
	}
	t := m.Task
	t.Period = engine.Ticks(m.Period.Ticks() + m.step()*below(ofPeriod, m.periods()))
	t.Count, t.PeriodMax, t.PeriodStep = 0, engine.Time{}, engine.Time{}
	if low, high := t.Drift.RangePPM(); low < high {
		low = math.Ceil(low)
		t.Drift = engine.PPM(low + float64(below(ofDrift, int64(math.Floor(high)-low)+1)))
	}
	if t.Offset.IsZero() {
		t.Offset = engine.Ticks(nanosecond * below(ofOffset, arith.CeilDiv(t.driftedPeriod(), nanosecond)))
	}
	return t
}
