package export

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// The kinds of file for periodic tasks. Their [Info.Scenario] is the text of a file of tasks.
const (
	KindTaskResult Kind = "task_result" // a [TaskRow] for each task of one run
	KindTaskTrials Kind = "task_trials" // a [TaskRow] for each trial and task of a study
	KindTaskJobs   Kind = "task_jobs"   // a [JobRow] for each job of one run
)

// A TaskRow is one periodic task in one trial, as it is stored. [Read] fills a slice of these. The fields are those of
// [tasks.TaskResult] and [tasks.Result]. Where a task has no figure, the column is NULL: nil, NaN or a time that is not set.
type TaskRow struct {
	Trial     int64
	Task      string
	TaskIndex int

	OverlapRate, WaitRate, MissRate float64
	MeanDelay                       engine.Time `parquet:"mean_delay_us"`
	WorstDelay                      engine.Time `parquet:"worst_delay_us"`
	WorstDelayAt                    engine.Time `parquet:"worst_delay_at_s"`
	Unbounded, Exact                bool

	Window                 engine.Time `parquet:"window_s"`
	SteadyState            bool
	Jobs, JobsOverlapped   int64
	JobsWaited, JobsMissed *int64

	Period   engine.Time `parquet:"period_ms"`
	Length   engine.Time `parquet:"length_us"`
	Offset   engine.Time `parquet:"offset_us"`
	Deadline engine.Time `parquet:"deadline_ms"`
	DriftPPM float64     `parquet:"drift_ppm"`
	Priority *int        // nil under first_come

	Utilisation      float64 // the task's own
	TotalUtilisation float64
	Overloaded       bool
	Policy           tasks.Policy
	Seed             uint64
}

// A JobRow is a [tasks.Job] as it is stored. [Read] fills a slice of these.
type JobRow struct {
	Task     string
	Number   int64       `parquet:"job"`
	Release  engine.Time `parquet:"release_us"`
	Start    engine.Time `parquet:"start_us"`
	Finish   engine.Time `parquet:"finish_us"`
	Delay    engine.Time `parquet:"delay_us"`
	Overlaps bool        `parquet:"overlapped"` // OVERLAPS is a keyword of SQL
	Missed   bool
}

// TaskResult stores the result of running a set of periodic tasks, with a [TaskRow] for each.
func TaskResult(path string, s tasks.Set, r *tasks.Result) error {
	if r == nil {
		return fmt.Errorf("cannot write %s: there is no result", path)
	}
	f, err := createTaskFile(path, reflect.TypeFor[TaskRow]())
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := f.addResult(r); err != nil {
		return err
	}
	return f.commitRun(KindTaskResult, s, r)
}

// TaskTrials is [tasks.Study] that also stores a [TaskRow] for each trial and task. Rows are streamed, so memory does not grow with the trials.
func TaskTrials(ctx context.Context, path string, s tasks.Set, o tasks.StudyOptions) (*tasks.StudyResult, error) {
	f, err := createTaskFile(path, reflect.TypeFor[TaskRow]())
	if err != nil {
		return nil, err
	}
	defer f.Discard()
	theirs := o.OnTrial
	o.OnTrial = func(r *tasks.Result) error {
		if err := f.addResult(r); err != nil || theirs == nil {
			return err
		}
		return theirs(r)
	}
	r, err := tasks.Study(ctx, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if err := f.commit(KindTaskTrials, s, r.Notes); err != nil {
		return nil, err
	}
	return r, nil
}

// TaskTrace is [tasks.Run] that also stores a [JobRow] for every job, in the order in which they finish.
// Jobs are streamed, so the window can be of any length.
func TaskTrace(ctx context.Context, path string, s tasks.Set, o tasks.Options) (*tasks.Result, error) {
	f, err := createTaskFile(path, reflect.TypeFor[JobRow]())
	if err != nil {
		return nil, err
	}
	defer f.Discard()
	theirs, row := o.OnJob, new(JobRow)
	o.OnJob = func(j tasks.Job) error {
		*row = JobRow(j)
		if err := f.add(reflect.ValueOf(row)); err != nil || theirs == nil {
			return err
		}
		return theirs(j)
	}
	r, err := tasks.Run(ctx, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if err := f.commitRun(KindTaskJobs, s, r); err != nil {
		return nil, err
	}
	return r, nil
}

// A taskFile takes rows of one type, one at a time.
type taskFile struct {
	*store.Writer
	path   string
	layout *layout.Layout
}

func createTaskFile(path string, row reflect.Type) (*taskFile, error) {
	l, err := layout.Of(row)
	if err != nil {
		return nil, err
	}
	w, err := store.Create(path, l.Columns)
	return &taskFile{Writer: w, path: path, layout: l}, err
}

func (f *taskFile) add(pointer reflect.Value) error {
	if err := f.layout.Put(f.Vectors, pointer.Elem()); err != nil {
		return fmt.Errorf("cannot write %s: %w", f.path, err)
	}
	return f.Added(1)
}

func (f *taskFile) addResult(r *tasks.Result) error {
	if r.Trial > math.MaxInt64 {
		return fmt.Errorf("cannot write %s: trial %d does not fit in a signed column", f.path, r.Trial)
	}
	row := new(TaskRow)
	for i := range r.Tasks {
		t := &r.Tasks[i]
		*row = TaskRow{
			Trial: int64(r.Trial), Task: t.Name, TaskIndex: i, OverlapRate: t.OverlapRate, WaitRate: t.WaitRate, MissRate: t.MissRate,
			MeanDelay: t.MeanDelay, WorstDelay: t.WorstDelay, WorstDelayAt: t.WorstDelayAt, Unbounded: t.Unbounded, Exact: r.Exact,
			Window: r.Window, SteadyState: r.SteadyState, Jobs: t.Jobs, JobsOverlapped: t.JobsOverlapped,
			Period: t.Period, Length: t.Length, Offset: t.Offset, Deadline: t.Deadline, DriftPPM: t.DriftPPM,
			Utilisation: t.Utilisation, TotalUtilisation: r.Utilisation, Overloaded: r.Overloaded, Policy: r.Policy, Seed: r.Seed,
		}
		if t.HasDelays {
			row.JobsWaited, row.JobsMissed = &t.JobsWaited, &t.JobsMissed
		}
		if t.Priority != 0 {
			row.Priority = &t.Priority
		}
		if err := f.add(reflect.ValueOf(row)); err != nil {
			return err
		}
	}
	return nil
}

// commitRun also says which trial the file holds, which the rows of jobs do not.
func (f *taskFile) commitRun(kind Kind, s tasks.Set, r *tasks.Result) error {
	record, err := json.Marshal(runRecord{
		Method: r.Method, Exact: r.Exact, Window: r.Window, DefaultWindow: r.DefaultWindow, Drawn: r.Drawn, Trial: r.Trial, EventsProcessed: r.JobsProcessed,
	})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", f.path, err)
	}
	s.Seed = r.Seed
	return f.commit(kind, s, r.Notes, store.Pair{Key: keyRun, Value: string(record)})
}

func (f *taskFile) commit(kind Kind, s tasks.Set, notes []string, more ...store.Pair) error {
	pairs := append(stamp(kind), store.Pair{Key: keySeed, Value: strconv.FormatUint(s.Seed, 10)}, store.Pair{Key: keyScenario, Value: string(scenario.MarshalTasks(s))})
	if len(notes) > 0 {
		pairs = append(pairs, store.Pair{Key: keyNotes, Value: strings.Join(notes, "\n")})
	}
	return f.Commit(append(pairs, more...))
}
