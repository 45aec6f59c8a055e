package report_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
	"github.com/hopskip-sim/hopskip/export/report"
)

func TestTaskReportsInChromium(t *testing.T) {
	s := tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{
		{Name: "control", Period: engine.Ms(5), Length: engine.Ms(1)},
		{Name: "radio", Period: engine.Ms(7.3), Length: engine.Ms(2)},
		{Name: rig.Markup, Period: engine.Ms(20), Length: engine.Ms(5), Deadline: engine.Ms(11)},
	}}
	pages := []*report.Report{
		rig.Must(report.TaskRun(t.Context(), s, rig.Must(tasks.Run(t.Context(), s, tasks.Options{})))),
		rig.Must(report.TaskStudy(t.Context(), s, rig.Must(tasks.Study(t.Context(), s, tasks.StudyOptions{Trials: 50})))),
	}
	var visits []rig.Visit
	for i, name := range []string{"tasks.html", "tasks-study.html"} {
		visits = append(visits, rig.Visit{Path: filepath.Join(t.TempDir(), name), Handle: []int{0}})
		if err := pages[i].Save(visits[i].Path); err != nil {
			t.Fatal(err)
		}
	}
	for i, sight := range rig.Browse(t, visits...) {
		if len(sight.Problems) > 0 || sight.Bold > 0 || len(sight.Charts) != 2+i || !strings.Contains(sight.Text, "most often by "+rig.Markup) {
			t.Fatalf("%+v", sight)
		}
		for _, c := range sight.Charts {
			if c.Shapes == 0 {
				t.Errorf("a chart is empty: %+v", c)
			}
		}
		if c := sight.Charts[0]; c.Tooltip == "" || c.Zoom >= 1 {
			t.Errorf("no tooltip or no zoom: %+v", c)
		}
	}
}

func TestTaskReportsOfEdgeCases(t *testing.T) {
	task := func(period, length float64) tasks.Task {
		return tasks.Task{Period: engine.Ms(period), Length: engine.Ms(length), Offset: engine.Ms(0)}
	}
	for _, c := range []struct {
		set    tasks.Set
		want   string
		charts int
	}{
		{tasks.Set{Tasks: []tasks.Task{task(10, 1)}}, "no job waits", 2},
		{tasks.Set{Tasks: []tasks.Task{task(10, 11)}}, "overloaded", 0},
		{tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{task(10, 5), task(20, 15)}}, "among the tasks that have figures", 2},
		{tasks.Set{Tasks: []tasks.Task{task(2000, 1000), task(0.005, 0.001)}}, "task2 waits longest: 1 s", 2},
	} {
		run := rig.Must(report.TaskRun(t.Context(), c.set, rig.Must(tasks.Run(t.Context(), c.set, tasks.Options{}))))
		if !strings.Contains(strings.Join(run.Findings, " "), c.want) || len(run.Charts) != c.charts {
			t.Errorf("want %q and %d charts, got %d and\n%v", c.want, c.charts, len(run.Charts), run)
		}
		study := rig.Must(report.TaskStudy(t.Context(), c.set, rig.Must(tasks.Study(t.Context(), c.set, tasks.StudyOptions{Trials: 1}))))
		if (len(study.Charts) == 0) != (c.charts == 0) {
			t.Errorf("%d charts in\n%v", len(study.Charts), study)
		}
	}
}
