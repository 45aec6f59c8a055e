package chart_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// The job of control at 0 waits until 3 ms, and its other two in every 30 ms do not wait.
var twoTasks = tasks.Set{Tasks: []tasks.Task{
	{Name: "control", Period: engine.Ms(10), Length: engine.Ms(2), Offset: engine.Ms(0)},
	{Name: "logger", Period: engine.Ms(15), Length: engine.Ms(4), Offset: engine.Ms(14)},
}}

// taskSeries returns the rows that a chart draws under a name.
func taskSeries(t *testing.T, c *chart.Chart, name string) (data [][]float64) {
	t.Helper()
	var option struct {
		Series []struct {
			Name string
			Data [][]float64
		}
	}
	if err := json.Unmarshal([]byte(c.JSON()), &option); err != nil {
		t.Fatal(err)
	}
	for _, s := range option.Series {
		if s.Name == name {
			return s.Data
		}
	}
	return nil
}

func TestTaskTimelineDrawsEachSpan(t *testing.T) {
	// A day later, times count from the left edge.
	for _, from := range []engine.Time{engine.Ms(0), engine.Hours(24)} {
		c := rig.Must(chart.TaskTimeline(t.Context(), twoTasks, 0, from, from.Add(engine.Ms(13))))
		if got := fmt.Sprint(taskSeries(t, c, "Waiting"), taskSeries(t, c, "Running")); got != "[[0 -0.14 3 -0.36]] [[0 1.3 3 0.86] [3 0.3 5 -0.14] [10 0.3 12 -0.14]]" {
			t.Errorf("from %v: %s", from, got)
		}
	}
	long := rig.Must(chart.TaskTimeline(t.Context(), twoTasks, 0, engine.Ms(0), engine.Minutes(2)))
	if n := len(taskSeries(t, long, "Running")); n == 0 || n > 3000 || !strings.Contains(long.JSON(), "Thinned from 24,001 bars") {
		t.Errorf("%d bars in %.2000s", n, long.JSON())
	}
}

func TestTaskDelaysFallToTheWorst(t *testing.T) {
	c := rig.Must(chart.TaskDelays(rig.Must(tasks.Run(t.Context(), twoTasks, tasks.Options{}))))
	if got := fmt.Sprintf("%.3f", taskSeries(t, c, "control")); got != "[[0.000 0.333] [3.000 0.000]]" {
		t.Error(got)
	}
}

func TestTaskStudyChartsKeepTheMostDelayed(t *testing.T) {
	s := tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{
		{Name: "first", Period: engine.Ms(5), Length: engine.Ms(1)},
		{Name: "t", Count: 8, Period: engine.Ms(20), Length: engine.Ms(1)},
	}}
	study := rig.Must(tasks.Study(t.Context(), s, tasks.StudyOptions{Trials: 50}))
	c := rig.Must(chart.TaskWorstDelays(study))
	data := taskSeries(t, c, "t-8")
	if got, want := fmt.Sprintf("%.4f", data[len(data)-1]), fmt.Sprintf("[%.4f 1.0000]", 1000*study.Task("t-8").WorstDelaySeconds.Max); got != want {
		t.Errorf("the line ends at %s, want %s", got, want)
	}
	if taskSeries(t, c, "first") != nil || !strings.Contains(c.JSON(), "the 8 of 9 tasks") {
		t.Error("the task that never waits should give way")
	}
}

func TestTaskChartsRefuseAnOverload(t *testing.T) {
	s := tasks.Set{Tasks: []tasks.Task{{Period: engine.Ms(5), Length: engine.Ms(6)}}}
	_, err := chart.TaskTimeline(t.Context(), s, 0, engine.Ms(0), engine.Ms(50))
	rig.Refused(t, err, "120%")
	_, err = chart.TaskDelays(rig.Must(tasks.Run(t.Context(), s, tasks.Options{})))
	rig.Refused(t, err, "overloaded")
	_, err = chart.TaskMeanDelays(rig.Must(tasks.Study(t.Context(), s, tasks.StudyOptions{Trials: 2})))
	rig.Refused(t, err, "overloaded")
}
