package export_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// In every 30 ms, one of the two jobs of log waits for 1 ms. The last task overloads the resource.
var overloadedTasks = tasks.Set{Policy: tasks.Preemptive, Seed: 3, Tasks: []tasks.Task{
	{Name: "control", Period: engine.Ms(10), Length: engine.Ms(2), Offset: engine.Ms(0)},
	{Name: "log", Period: engine.Ms(15), Length: engine.Ms(4), Offset: engine.Ms(1)},
	{Name: "=hog", Period: engine.Ms(30), Length: engine.Ms(21), Offset: engine.Ms(0)},
}}

var openTasks = tasks.Set{Tasks: []tasks.Task{{Name: "t", Count: 3, Period: engine.Ms(10), PeriodMax: engine.Ms(12), Length: engine.Ms(2)}}}

func checkTaskRows(t *testing.T, path string) {
	t.Helper()
	var rows []export.TaskRow
	if err := export.Read(path, &rows); err != nil || len(rows) != 3 {
		t.Fatal(path, rows, err)
	}
	log, hog := rows[1], rows[2]
	if log.Task != "log" || log.MeanDelay != engine.Ms(0.5) || log.WorstDelay != engine.Ms(1) || log.WorstDelayAt != engine.Ms(1) || *log.JobsWaited != 1 ||
		*log.Priority != 2 || log.OverlapRate != 1 || log.Window != engine.Ms(30) || log.Period != engine.Ms(15) || log.Policy != tasks.Preemptive || log.Seed != 3 {
		t.Errorf("%s: %+v", path, log)
	}
	if hog.Task != "=hog" || !hog.Unbounded || !hog.MeanDelay.IsZero() || hog.JobsWaited != nil || fmt.Sprint(hog.WaitRate) != "NaN" {
		t.Errorf("%s: %+v", path, hog)
	}
}

func TestTaskResultReadsBack(t *testing.T) {
	result := rig.Must(tasks.Run(t.Context(), overloadedTasks, tasks.Options{}))
	for _, name := range []string{"a.csv", "a.parquet"} {
		path := filepath.Join(t.TempDir(), name)
		if err := export.TaskResult(path, overloadedTasks, result); err != nil {
			t.Fatal(err)
		}
		checkTaskRows(t, path)
	}
}

func TestTaskResultOfVersion1StillReads(t *testing.T) {
	const path = "testdata/tasks-v1.parquet"
	checkTaskRows(t, path)
	info := rig.Must(export.Stat(path))
	replay := rig.Must(tasks.Run(t.Context(), rig.Must(scenario.ReadTasks("", strings.NewReader(info.Scenario))).Set, tasks.Options{}))
	if info.Kind != export.KindTaskResult || info.Seed != 3 || !strings.Contains(info.Notes[0], "backlog") || replay.Task("log").WorstDelay != engine.Ms(1) {
		t.Error(info, replay)
	}
}

func TestDuckDBAgreesOnTasks(t *testing.T) {
	folder := t.TempDir()
	study := rig.Must(export.TaskTrials(t.Context(), filepath.Join(folder, "trials.parquet"), openTasks, tasks.StudyOptions{Trials: 200}))
	worst := study.Task("t-2").WorstDelaySeconds
	run := rig.Must(export.TaskTrace(t.Context(), filepath.Join(folder, "jobs.parquet"), openTasks, tasks.Options{Trial: worst.WorstTrial})).Task("t-2")
	if err := export.TaskResult(filepath.Join(folder, "over.parquet"), overloadedTasks, rig.Must(tasks.Run(t.Context(), overloadedTasks, tasks.Options{}))); err != nil {
		t.Fatal(err)
	}
	answers := rig.DuckDB(t, folder,
		"SELECT count(*), count(priority), printf('%.3f %.3f', avg(worst_delay_us), max(worst_delay_us)) FROM 'trials.parquet' WHERE task = 't-2'",
		"SELECT count(*), count(*) FILTER (overlapped), printf('%.3f', max(delay_us)) FROM 'jobs.parquet' WHERE task = 't-2'",
		"SELECT task, unbounded, jobs_waited, mean_delay_us IS NULL FROM 'over.parquet' ORDER BY task_index",
	)
	for i, want := range []string{
		fmt.Sprintf("[[200 0 %.3f %.3f]]", 1e6*worst.Mean, 1e6*worst.Max),
		fmt.Sprintf("[[%d %d %.3f]]", run.Jobs, run.JobsOverlapped, 1e6*worst.Max),
		"[[control false 0 false] [log false 1 false] [=hog true NULL true]]",
	} {
		if got := fmt.Sprint(answers[i].Rows); got != want {
			t.Errorf("query %d: got %s, want %s", i, got, want)
		}
	}
}

func TestCancelledTaskTrialsLeaveTheEarlierFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.parquet")
	if err := os.WriteFile(path, []byte("earlier"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := export.TaskTrials(ctx, path, openTasks, tasks.StudyOptions{Trials: 1, OnTrial: func(*tasks.Result) error {
		cancel()
		return nil
	}})
	if left := string(rig.Must(os.ReadFile(path))); !errors.Is(err, context.Canceled) || left != "earlier" {
		t.Errorf("%v, and the file holds %.20q", err, left)
	}
}
