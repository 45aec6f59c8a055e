package scenario

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// This file is the table of the keys of periodic tasks.

var setKeys = newKeySet("",
	&key{name: "format"},
	wordKey("policy", func(t target) *tasks.Policy { return &t.set.Policy }, word(tasks.FirstCome), word(tasks.Priority), word(tasks.Preemptive)),
	timeKey("duration", longTimeUnits, func(t target) *engine.Time { return &t.set.Duration }),
	seedKey(func(t target) *uint64 { return &t.set.Seed }),
	&key{name: "tasks"},
)

var taskKeys = newKeySet("",
	nameKey("name", func(t target) *string { return &t.task.Name }).alsoIfFree(term{}, "task"),
	countKey("10,000 tasks", func(t target) *int { return &t.task.Count }).also("quantity", "qty", "copies").also(numbersOf([]string{"tasks"})...),
	rangeKey("period", rateUnits, func(t target) (low, high *engine.Time) { return &t.task.Period, &t.task.PeriodMax }).
		givesTiming().suggestedFor("interval", "cycle", "cycle_time"),
	timeKey("period_step", timeUnits, func(t target) *engine.Time { return &t.task.PeriodStep }),
	timeKey("length", timeUnits, func(t target) *engine.Time { return &t.task.Length }).
		suggestedFor("duration", "wcet", "cost", "run_time", "execution_time", "exec_time"),
	timeKey("offset", timeUnits, func(t target) *engine.Time { return &t.task.Offset }).suggestedFor("phase", "release", "start"),
	driftKey(func(t target) *engine.Drift { return &t.task.Drift }),
	fieldKey("priority", nil, wholes, refusingZero(value.whole, "must be 1 (the most urgent) or more, not 0"), wholeNode,
		func(t target) *int { return &t.task.Priority }).suggestedFor("prio"),
	timeKey("deadline", timeUnits, func(t target) *engine.Time { return &t.task.Deadline }).suggestedFor("relative_deadline"),
)

// adviseForTasks says what to write in place of an unknown heading, and whether it is a near miss.
func adviseForTasks(keys *keySet, heading string) (advice string, near bool) {
	switch advice, near = advise(heading, keys); {
	case near:
	case keys == taskKeys && setKeys.match(heading).key != nil:
		return "it belongs at the top level", false
	case keys == setKeys && taskKeys.match(heading).key != nil:
		return `it belongs in a task, under "tasks:"`, false
	case keys == setKeys && squash(heading) == "sweep":
		return "a set of tasks has no sweep: give a period a range, or loop in a script", true
	}
	return advice, near
}

// MarshalTasks writes a set of periodic tasks as YAML, with one task a line. It leaves out
// what is not set, so that a valid set reads back as an identical one.
func MarshalTasks(s tasks.Set) []byte {
	out, top := fmt.Appendf(nil, "format: %d\n", tasksVersion), mappingOf(setKeys, target{set: &s}).Content
	for i := 0; i < len(top); i += 2 {
		out = append(appendFlow(append(out, top[i].Value+": "...), top[i+1], YAML), '\n')
	}
	out = append(out, "tasks:\n"...)
	for i := range s.Tasks {
		out = append(appendFlow(append(out, "  - "...), mappingOf(taskKeys, target{task: &s.Tasks[i]}), YAML), '\n')
	}
	return out
}
