package main

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/report"
)

type tasksFlags struct {
	commonFlags
	trials           int64
	out, trace, html string
}

func tasksCommand() *cobra.Command {
	var flags tasksFlags
	cmd := &cobra.Command{
		Use:   "tasks FILE",
		Short: "Give the delays of periodic tasks that wait for one resource",
		Long: `Give the overlap rate and the mean and worst delay of periodic tasks that want
one resource, such as a processor or a bus. FILE is YAML, JSON or a CSV table,
or - for standard input.

With a duration, jobs are counted over that window. Without one, the figures
are those of the steady state. An overload is an answer, not an error.

Where the file leaves values open, such as offsets, the answer is their
distribution over up to 1,000 trials. --trials 1 gives a single draw with its
counts, and so do --trial and --trace.`,
		Example: `  hopskip examples tasks > tasks.yaml
  hopskip tasks tasks.yaml
  hopskip tasks tasks.yaml --trials 1
  hopskip tasks tasks.yaml --trials 10000 --out trials.parquet --html tasks.html`,
		RunE: func(cmd *cobra.Command, args []string) error { return runTasks(cmd, args[0], &flags) },
	}
	takesScenario(cmd)
	flags.add(cmd, "json", "duration", "seed", "trial", "jobs")
	cmd.Flags().Lookup("trial").Usage = "give only this draw of the values that the file leaves open"
	cmd.Flags().Lookup("duration").Usage = "the window, such as 90s or 2h, in place of the file's; none for the steady state"
	cmd.Flags().Var(flagValue{"name", flags.setTaskMethod}, "method", "auto (the default), events or skip")
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(methods[:3], cobra.ShellCompDirectiveNoFileComp)) // fails only for a flag that does not exist
	cmd.Flags().Var(trialsFlag(&flags.trials), "trials", "how many draws to make (default: 1000, or about a second's worth if that is fewer)")
	addOutput(cmd, &flags.out, "out", "store the result, or every trial, in this .parquet or .csv `file`", tableFormats)
	addOutput(cmd, &flags.trace, "trace", "store every job of one draw in this .parquet or .csv `file`", tableFormats)
	addHTML(cmd, &flags.html)
	return cmd
}

func (f *tasksFlags) setTaskMethod(text string) error {
	if f.setMethod(text) != nil || !slices.Contains([]engine.Method{engine.Auto, engine.Events, engine.Skip}, f.options.Method) {
		return errors.New("use auto, events or skip")
	}
	return nil
}

func runTasks(cmd *cobra.Command, path string, flags *tasksFlags) error {
	oneDraw := cmd.Flags().Changed("trial") || flags.trace != ""
	if oneDraw && flags.trials > 1 {
		return usageError("--trial and --trace are for a single draw, not for %d trials", flags.trials)
	}
	err := checkOutputs([]string{path}, output{"out", flags.out, tableFormats}, output{"trace", flags.trace, tableFormats}, output{"html", flags.html, pageFormats})
	if err != nil {
		return err
	}
	file, err := loadTasks(cmd, path)
	if err != nil {
		return err
	}
	for _, text := range file.Notices {
		notice(cmd, "%s", text)
	}
	overridden := engine.Scenario{Seed: file.Set.Seed, Duration: file.Set.Duration}
	flags.apply(&overridden)
	file.Set.Seed, file.Set.Duration = overridden.Seed, overridden.Duration
	if flags.trials > 1 || flags.trials == 0 && !oneDraw && taskDrawsMatter(cmd.Context(), file.Set) {
		err = studyTasks(cmd, file.Set, flags)
	} else {
		err = runTasksOnce(cmd, file.Set, flags)
	}
	if input := new(tasks.InputError); flags.duration != nil && errors.As(err, &input) && input.Key == "duration" {
		return usageError("--duration %s", input.Reason)
	}
	return file.Locate(err)
}

// taskDrawsMatter reports whether a distribution says more than one draw. It does not for the offset
// of a task that is alone, nor for an overload that no draw of a period can mend.
func taskDrawsMatter(ctx context.Context, s tasks.Set) bool {
	if s.Tasks = slices.Clone(s.Tasks); len(s.Tasks) == 1 && s.Tasks[0].Count <= 1 {
		s.Tasks[0].Offset = engine.Ms(0)
	}
	if !s.HasDraws() {
		return false
	}
	if slices.ContainsFunc(s.Tasks, func(t tasks.Task) bool { return !t.PeriodMax.IsZero() }) {
		return true
	}
	s.Duration = engine.Ticks(1)
	glance, err := tasks.Run(ctx, s, tasks.Options{})
	return err == nil && !glance.Overloaded // the real run meets the error again
}

// loadTasks reads the file at path, or with "-" standard input.
func loadTasks(cmd *cobra.Command, path string) (*scenario.TaskFile, error) {
	var file *scenario.TaskFile
	err := untilInterrupted(cmd, func() (err error) {
		if path != "-" {
			file, err = scenario.OpenTasks(path)
			return err
		}
		if in, isFile := cmd.InOrStdin().(*os.File); isFile && term.IsTerminal(int(in.Fd())) {
			remark(cmd, "reading the tasks from the keyboard; end them with Ctrl-D (Ctrl-Z on Windows)")
		}
		file, err = scenario.ReadTasks("stdin", cmd.InOrStdin())
		return err
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

// runTasksOnce computes one trial, writes its files, and prints it even if they fail.
func runTasksOnce(cmd *cobra.Command, s tasks.Set, flags *tasksFlags) error {
	run := tasks.Run
	if flags.trace != "" {
		run = func(ctx context.Context, s tasks.Set, o tasks.Options) (*tasks.Result, error) {
			return export.TaskTrace(ctx, flags.trace, s, o)
		}
	}
	ctx, erase := withProgress(cmd)
	defer erase()
	result, err := run(ctx, s, tasks.Options{Method: flags.options.Method, Trial: flags.options.Trial})
	if err != nil {
		return err
	}
	var stored error
	if flags.out != "" {
		stored = export.TaskResult(flags.out, s, result)
	}
	reported := savePage(cmd, flags.html, func() (*report.Report, error) { return report.TaskRun(ctx, s, result) })
	erase()
	return errors.Join(stored, reported, printResult(cmd, result, flags.json))
}

func studyTasks(cmd *cobra.Command, s tasks.Set, flags *tasksFlags) error {
	study := tasks.Study
	if flags.out != "" {
		study = func(ctx context.Context, s tasks.Set, o tasks.StudyOptions) (*tasks.StudyResult, error) {
			return export.TaskTrials(ctx, flags.out, s, o)
		}
	}
	ctx, erase := withProgress(cmd)
	defer erase()
	result, err := study(ctx, s, tasks.StudyOptions{Trials: int(min(flags.trials, math.MaxInt)), Method: flags.options.Method, Cores: flags.options.Jobs})
	if err != nil {
		return err
	}
	reported := savePage(cmd, flags.html, func() (*report.Report, error) { return report.TaskStudy(ctx, s, result) })
	erase()
	return errors.Join(reported, printResult(cmd, result, flags.json))
}
