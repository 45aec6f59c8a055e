package scenario

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// This file reads and writes the keys of periodic tasks. Those that a scenario has too go through its code.

var setKeys = newKeySet(
	&key{name: "format"},
	&key{name: "policy"},
	&key{name: "duration", units: longTimeUnits},
	&key{name: "seed"},
	&key{name: "tasks"},
)

var taskKeys = newKeySet(
	&key{name: "name"},
	&key{name: "count"},
	&key{name: "period", units: timeUnits},
	&key{name: "period_step", units: timeUnits},
	&key{name: "length", units: timeUnits},
	&key{name: "offset", units: timeUnits},
	&key{name: "drift_ppm", units: []string{"ppm"}},
	&key{name: "priority"},
	&key{name: "deadline", units: timeUnits},
)

func readSetKey(s *tasks.Set, v value) (err error) {
	switch v.key.name {
	case "policy":
		var word string
		word, err = v.oneOf([]string{string(tasks.FirstCome), string(tasks.Priority), string(tasks.Preemptive)})
		s.Policy = tasks.Policy(word)
	case "duration":
		s.Duration, err = v.time()
	case "seed":
		like := target{Scenario: new(engine.Scenario)}
		err = readSeed(like, v)
		s.Seed = like.Seed
	}
	return err
}

func readTaskKey(t *tasks.Task, v value) (err error) {
	like := target{Network: new(engine.Network)}
	switch v.key.name {
	case "name":
		t.Name, err = v.name()
	case "count":
		t.Count, err = fromOne(v, "must be at least 1, or left out")
	case "period":
		err = readInterval(like, v)
		t.Period, t.PeriodMax = like.Interval, like.IntervalMax
	case "period_step":
		t.PeriodStep, err = v.time()
	case "length":
		t.Length, err = v.time()
	case "offset":
		t.Offset, err = v.time()
	case "drift_ppm":
		err = readDrift(like, v)
		t.Drift = like.Drift
	case "priority":
		t.Priority, err = fromOne(v, "must be 1 (the most urgent) or more, not 0")
	case "deadline":
		t.Deadline, err = v.time()
	}
	return err
}

// fromOne reads a whole number for a field in which 0 would mean "not set".
func fromOne(v value, ifZero string) (int, error) {
	n, err := v.whole()
	if err == nil && n == 0 {
		err = v.bad("%s", ifZero)
	}
	return n, err
}

// taskSynonyms are what other tools and people call a task's keys.
var taskSynonyms = map[string]string{
	"interval": "period", "cycle": "period", "cycletime": "period", "phase": "offset", "release": "offset", "start": "offset", "prio": "priority",
	"duration": "length", "wcet": "length", "cost": "length", "runtime": "length", "executiontime": "length", "exectime": "length",
}

// adviseForTasks says what to write in place of an unknown heading, and whether it is a near miss.
func adviseForTasks(keys *keySet, heading string) (advice string, near bool) {
	parts := words(heading)
	if last := len(parts) - 1; last > 0 && isUnit(parts[last]) {
		parts = parts[:last]
	}
	switch synonym := taskSynonyms[strings.Join(parts, "")]; {
	case keys == taskKeys && synonym != "":
		return fmt.Sprintf("did you mean %q?", synonym), true
	case keys == taskKeys && setKeys.match(heading).key != nil:
		return "it belongs at the top level", false
	case keys == taskKeys && slices.Contains(parts, "period") && slices.ContainsFunc(parts, isBound):
		return "write a range as one value, as in period: 10ms..50ms", true
	case keys == setKeys && taskKeys.match(heading).key != nil:
		return `it belongs in a task, under "tasks:"`, false
	case keys == setKeys && squash(heading) == "sweep":
		return "a set of tasks has no sweep: give a period a range, or loop in a script", true
	}
	return keys.advise(heading)
}

// MarshalTasks writes a set of periodic tasks as YAML, with one task a line. It leaves out
// what is not set, so that a valid set reads back as an identical one.
func MarshalTasks(s tasks.Set) []byte {
	out := fmt.Appendf(nil, "format: %d\n", version)
	if s.Policy != "" {
		out = append(appendFlow(append(out, "policy: "...), nameNode(string(s.Policy)), YAML), '\n')
	}
	if !s.Duration.IsZero() {
		out = fmt.Appendf(out, "duration: %v\n", s.Duration)
	}
	if s.Seed != 0 {
		out = fmt.Appendf(out, "seed: %d\n", s.Seed)
	}
	out = append(out, "tasks:\n"...)
	for i := range s.Tasks {
		out = append(appendFlow(append(out, "  - "...), taskNode(&s.Tasks[i]), YAML), '\n')
	}
	return out
}

func taskNode(t *tasks.Task) *yaml.Node {
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	put := func(name string, n *yaml.Node) {
		if n != nil {
			mapping.Content = append(mapping.Content, wordNode(name), n)
		}
	}
	putTime := func(name string, t engine.Time) { put(name, when(!t.IsZero(), wordNode(t.String()))) }
	like := target{Network: &engine.Network{Interval: t.Period, IntervalMax: t.PeriodMax, Drift: t.Drift}}
	put("name", when(t.Name != "", nameNode(t.Name)))
	put("count", when(t.Count != 0, wholeNode(t.Count)))
	put("period", writeInterval(like))
	putTime("period_step", t.PeriodStep)
	putTime("length", t.Length)
	putTime("offset", t.Offset)
	put("drift_ppm", writeDrift(like))
	put("priority", when(t.Priority != 0, wholeNode(t.Priority)))
	putTime("deadline", t.Deadline)
	return mapping
}
