package scenario

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

func TestTasksReadAlikeInEveryForm(t *testing.T) {
	want := tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{
		{Name: "control", Period: engine.Ms(7.5), Length: engine.Us(500), Priority: 1},
		{Name: "log", Period: engine.Ms(20), Length: engine.Us(1500), Priority: 2},
	}}
	const (
		asYAML = "policy: preemptive\ntasks:\n- {name: control, period: 7.5ms, length: 500us, priority: 1}\n- name: log\n  period_ms: 20\n  length: 1.5 ms\n  priority: 2\n"
		asJSON = `{"policy": "preemptive", "tasks": [{"name": "control", "period": "7.5ms", "length_us": 500, "priority": 1, "offset": null},
			{"name": "log", "periodMs": 20, "length": "1.5ms", "priority": 2}]}`
		asCSV = "name,period,length,priority,policy\ncontrol,7.5ms,500us,1,preemptive\nlog,20ms,1.5ms,2,\n"
	)
	for name, text := range map[string]string{
		"a.yaml": asYAML, "a.json": asJSON, "a.csv": asCSV, "yaml": asYAML, "json": asJSON, "csv": asCSV,
		"merged.yaml": "x-base: &b {priority: 2}\npolicy: Preemptive\ntasks:\n- {<<: *b, name: control, period: 7.5ms, length: 500us, priority: 1}\n- {<<: *b, name: log, period: 20ms, length: 1.5ms}",
		"german.csv":  "\uFEFFsep=;\r\nOur tasks;;\r\n\r\nTask;Period (ms);Length (µs);Priority;Policy;Owner\r\ncontrol;7,5;500;1;preemptive;x\r\n;;;\r\nlog;20;1500;2;PREEMPTIVE;y\r\n",
		"units.tsv":   "Name\tPeriod\tLength\tPriority\tPolicy\n\tms\tus\n# comment\ncontrol\t7.5\t500\t1\tpreemptive\nlog\t20\t1500\t2\n",
	} {
		if f, err := ReadTasks(name, strings.NewReader(text)); err != nil || !reflect.DeepEqual(f.Set, want) {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
		if _, err := Parse(name, []byte(text), ""); !errors.Is(err, ErrTasks) {
			t.Errorf("%s as a scenario: %v", name, err)
		}
	}
}

func TestMarshalledTasksReadBack(t *testing.T) {
	want := tasks.Set{Policy: tasks.Priority, Duration: engine.Hours(2), Seed: 1<<64 - 1, Tasks: []tasks.Task{{
		Name: " a: \"b\"\n", Count: 2, Period: engine.Ms(1.25), PeriodMax: engine.Ms(50), PeriodStep: engine.Us(250), Length: engine.Ticks(1),
		Offset: engine.Ms(-3), Drift: engine.PPMBetween(-20, 20.5), Priority: 3, Deadline: engine.Ms(1.125),
	}, {Period: engine.Ms(10), Length: engine.Ms(1), Offset: engine.Ms(0), Priority: 1}}}
	for i, full := 0, reflect.ValueOf(want.Tasks[0]); i < full.NumField(); i++ {
		if full.Field(i).IsZero() {
			t.Errorf("the test leaves out %s", full.Type().Field(i).Name)
		}
	}
	text := string(MarshalTasks(want))
	if f, err := ReadTasks("a.yaml", strings.NewReader(text)); err != nil || !reflect.DeepEqual(f.Set, want) {
		t.Errorf("%s\n%+v, %v", text, f, err)
	}
}

func TestFaultyTasksNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.yaml", "tasks:\n- period: 10\n  name: x", `a.yaml:2: task "x": period: `},
		{"a.yaml", "tasks:\n- period: 10ms\n  length: -1ms", `a.yaml:3: task "task1": length: must be positive`},
		{"a.yaml", "tasks:\n- {period: 10ms, length: 1ms}\n- period: 10ms", `a.yaml:3: task "task2": length: is required`},
		{"a.yaml", "tasks:\n- {period: 10ms, wcet_us: 1}", `a.yaml:2: unknown key "wcet_us": did you mean "length"?`},
		{"a.yaml", "tasks:\n- {interval: 10ms}", `a.yaml:2: unknown key "interval": did you mean "period"?`},
		{"a.yaml", "tasks:\n- {period: 10ms, seed: 1}", `a.yaml:2: unknown key "seed": it belongs at the top level`},
		{"a.yaml", "tasks:\n- {period: 10ms, length: 1ms, priority: 0}", `a.yaml:2: task "task1": priority: must be 1 (the most urgent)`},
		{"a.yaml", "tasks:\n- {period: 10ms, length: 1ms}\nduration: -1s", `a.yaml:3: duration: must be positive`},
		{"a.yaml", "policy: edf\ntasks: []", `a.yaml:1: policy: "edf" is not known: use first_come, priority or preemptive`},
		{"a.yaml", "novel: 1\nformat: 2", `a.yaml:2: format: this file is in format 2`},
		{"a.yaml", "sweep: {period: 1ms}\ntasks: []", `a.yaml:1: unknown key "sweep": a set of tasks has no sweep`},
		{"a.yaml", "seed: 1\ntasks: []", `a.yaml:2: there are no tasks`},
		{"a.yaml", "networks:\n- {interval: 10}", `a.yaml: this file holds networks, not periodic tasks: use "hopskip run"`},
		{"a.json", "{\"tasks\": [\n{\"period\": \"1ms\",\n\"length\": 4}]}", `a.json:3: task "task1": length: `},
		{"a.csv", "name,interval\na,10ms", `a.csv: this file holds networks`},
		{"a.csv", "name,period\na,10ms", `a.csv:1 (row 1): a table of tasks needs a header with the columns "period" and "length"`},
		{"a.csv", "period,length,Relative deadline\n10ms,1ms,2ms", `a.csv:1 (row 1): unknown column "Relative deadline": did you mean "deadline"?`},
		{"a.csv", "name,period,length\na,10ms,1ms\n\na,10ms,1ms", `a.csv:4 (row 4): task "a": name: duplicate name`},
		{"a.csv", "period_ms,length_ms\n10,1,5", `a.csv:2 (row 2): "5" stands in column C`},
		{"a.csv", "period_ms;length_us\n10;1.250", `a.csv:2 (row 2): length: "1.250" could be 1250 or 1.25`},
		{"a.csv", "a,10ms,1ms\nname,period,length\nb,10ms,1ms", `a.csv:1 (row 1): this looks like a task, but stands above the header`},
		{"a.csv", "name,period,length\nb,10ms,1ms\nTotal:,10ms,1ms", `a.csv:3 (row 3): "Total:" looks like a sum`},
		{"a.csv", "period,length,seed\n10ms,1ms,1\n10ms,1ms,2", `a.csv:3 (row 3): seed holds for the whole set`},
	} {
		f, err := ReadTasks(c.name, strings.NewReader(c.text))
		if err == nil {
			err = f.Locate(f.Set.Validate())
		}
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q\ngot  %v\nwant %s", c.text, err, c.want)
		}
	}
}

func FuzzReadTasks(f *testing.F) {
	f.Add("policy: priority\ntasks:\n- &a {name: a, period: 1ms..2ms, length: 5us, drift_ppm: ±5}\n- {<<: *a, name: b}")
	f.Add(`[{"period_ms": 1, "length_us": 5}]`)
	f.Add("title\nTask;Period (ms);Length;Seed\na;7,5;5us;1\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := ReadTasks("stdin", strings.NewReader(text))
		if err != nil || file.Set.Validate() != nil {
			return
		}
		written := string(MarshalTasks(file.Set))
		if again, err := ReadTasks("a.yaml", strings.NewReader(written)); err != nil || string(MarshalTasks(again.Set)) != written {
			t.Errorf("%s\ndoes not read back: %v", written, err)
		}
	})
}
