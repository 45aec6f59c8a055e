package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

type replayFlags struct {
	studyFlags
	point int    // -1 for any
	by    string // the measure that makes a trial the worst
	out   string
}

func replayCommand() *cobra.Command {
	flags := replayFlags{point: -1, by: "loss_rate"}
	cmd := &cobra.Command{
		Use:   "replay FILE | FOLDER",
		Short: "Write one trial of a study, or its worst, as a scenario file",
		Long: `Write one trial of a study as a scenario with nothing left open, for
"hopskip run" and "hopskip explain" to examine. Without --trial it is the worst.

The study is a Parquet file of trials or a folder of shards, or else a scenario
file with the flags that "hopskip study" had. To find the worst trial of a
scenario file, the study is run.`,
		Example: `  hopskip replay trials.parquet --out worst.yaml
  hopskip replay hub.yaml --trials 1000 --by outage | hopskip explain -
  hopskip replay paper.yaml --sweep count=2..5 --point 3 --trial 412`,
		RunE: func(cmd *cobra.Command, args []string) error { return runReplay(cmd, args[0], &flags) },
	}
	takesScenario(cmd)
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"parquet", "yaml", "yml", "json", "csv", "tsv"}, cobra.ShellCompDirectiveFilterFileExt)
	flags.addStudy(cmd)
	flags.add(cmd, "trial")
	cmd.Flags().Lookup("trial").Usage = "the trial to write (default: the worst)"
	cmd.Flags().Var(intFlag(&flags.point, 0, 99_999), "point", "the point of the sweep, counted from 0")
	addMeasure(cmd, &flags.by, "by", "what makes a trial the worst: loss (the default), outage or any measure", map[string]string{"loss": "loss_rate", "outage": "longest_outage_s"})
	addOutput(cmd, &flags.out, "out", "write to this .yaml or .json `file`, in place of standard output", scenarioFormats)
	cmd.MarkFlagsMutuallyExclusive("trial", "by")
	return cmd
}

func runReplay(cmd *cobra.Command, path string, flags *replayFlags) error {
	if err := checkOutputs([]string{path}, output{"out", flags.out, scenarioFormats}); err != nil {
		return err
	}
	replay := flags.fromScenario
	if formatOf(path) == "parquet" || isFolder(path) {
		replay = flags.fromStored
	}
	s, err := replay(cmd, path)
	if err != nil {
		return err
	}
	if flags.out != "" {
		return scenario.Save(flags.out, s)
	}
	text, err := scenario.Marshal(s, scenario.YAML)
	if err == nil {
		_, err = cmd.OutOrStdout().Write(text)
	}
	return err
}

func (f *replayFlags) fromScenario(cmd *cobra.Command, path string) (engine.Scenario, error) {
	file, err := f.load(cmd, path)
	if err != nil {
		return engine.Scenario{}, err
	}
	o := f.studyOptions(file.Sweep)
	if cmd.Flags().Changed("trial") {
		if err := f.checkPoint(o.Sweep); err != nil {
			return engine.Scenario{}, err
		}
		s, err := study.Replay(file.Scenario, o, max(f.point, 0), f.options.Trial)
		return s, file.Locate(err)
	}
	ctx, erase := withProgress(cmd)
	result, err := study.Run(ctx, file.Scenario, o)
	erase()
	if err != nil {
		return engine.Scenario{}, file.Locate(err)
	}
	return f.worst(cmd, result, "")
}

func (f *replayFlags) fromStored(cmd *cobra.Command, path string) (engine.Scenario, error) {
	for _, name := range []string{"trials", "precision", "sweep", "rank", "duration", "seed", "method", "effort"} {
		if cmd.Flags().Changed(name) {
			return engine.Scenario{}, usageError("--%s is for a scenario file: a stored study has its own", name)
		}
	}
	result, err := readStudy(cmd, path)
	if err != nil {
		return engine.Scenario{}, err
	}
	if i := slices.IndexFunc(result.Sweep, func(a study.Axis) bool { return a.Set == nil }); i >= 0 {
		return engine.Scenario{}, fmt.Errorf("the stored study sweeps %s, which is no key of a scenario file: replay it from its scenario file, or in Go with study.Replay", result.Sweep[i].Name)
	}
	if !cmd.Flags().Changed("trial") {
		warnOfMissingShards(cmd, result)
		return f.worst(cmd, result, f.options.Network)
	}
	if err := f.checkPoint(result.Sweep); err != nil {
		return engine.Scenario{}, err
	}
	if f.options.Trial >= uint64(result.Trials) {
		return engine.Scenario{}, fmt.Errorf("there is no trial %d: the study's are numbered from 0 to %d", f.options.Trial, result.Trials-1)
	}
	return result.Replay(max(f.point, 0), f.options.Trial)
}

func (f *replayFlags) checkPoint(sweep []study.Axis) error {
	if len(sweep) > 0 && f.point < 0 {
		return usageError("the study has a sweep, so --trial needs a --point")
	}
	return nil
}

// worst replays the worst trial at the chosen point, of the named summary or with "" of any.
func (f *replayFlags) worst(cmd *cobra.Command, result *study.Result, network string) (engine.Scenario, error) {
	m, err := engine.MeasureNamed(f.by)
	if err != nil {
		return engine.Scenario{}, err
	}
	var (
		worst   = math.NaN()
		trial   uint64
		who     string
		at      study.Point
		matched bool
	)
	for i := range result.Summaries {
		s := &result.Summaries[i]
		if f.point >= 0 && s.Point.Index != f.point || network != "" && s.Network != network {
			continue
		}
		matched = true
		if x, itsTrial, itsNetwork := s.Of(m).Worst(); m.Compare(x, worst) < 0 {
			worst, trial, who, at = x, itsTrial, itsNetwork, s.Point
		}
	}
	byLoss, byOutage := f.by == "loss_rate", f.by == "longest_outage_s"
	switch points := len(result.Points()); {
	case f.point >= points:
		return engine.Scenario{}, fmt.Errorf("there is no point %d: the study's are numbered from 0 to %d", f.point, points-1)
	case !matched && network != "":
		return engine.Scenario{}, fmt.Errorf("the study has no summary of a network %q", network)
	case math.IsNaN(worst) && byOutage:
		return engine.Scenario{}, errors.New("the study has no outages, since they need a duration with events in it")
	case math.IsNaN(worst) && !byLoss:
		return engine.Scenario{}, fmt.Errorf("no trial that was asked for has %v; the study has %v", m, result.Measures())
	case math.IsNaN(worst):
		return engine.Scenario{}, errors.New("no trial of the study has an event")
	}
	s, err := result.Replay(at.Index, trial)
	if err != nil {
		return s, err
	}
	where, harm := "", fmt.Sprintf("has a %v of %s", m, m.Kind().Text(worst))
	if len(result.Sweep) > 0 {
		where = fmt.Sprintf(" of point %d", at.Index)
	}
	if byLoss {
		harm = "loses " + table.Percent(worst) + " of its events"
	} else if byOutage {
		harm = "has an outage of " + engine.Seconds(worst).Approx()
	}
	notice(cmd, "the worst is trial %d%s, where %s %s", trial, where, who, harm)
	return s, nil
}
