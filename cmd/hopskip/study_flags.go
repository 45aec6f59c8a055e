package main

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// studyFlags say which study to make of a scenario file.
type studyFlags struct {
	commonFlags
	trials               int64
	precision, threshold float64
	sweep                []study.Axis
	noSweep              bool // pass over the file's
}

// addStudy gives cmd the flags that decide a study's trials.
func (f *studyFlags) addStudy(cmd *cobra.Command) {
	cmd.Flags().Var(trialsFlag(&f.trials), "trials", "how many trials each point of the sweep gets (default: about a second's worth in all)")
	cmd.Flags().Var(shareFlag(&f.precision, false), "precision", "stop once each mean is known to within this share of itself, such as 1%; --trials is then the most")
	cmd.Flags().Var(flagValue{"key=values", f.addAxis}, "sweep", "sweep a key, as in count=2..5 or phone.phy=1M,2M; can be repeated; none drops the file's sweep")
	f.add(cmd, "network", "rank", "duration", "seed", "method", "jobs", "effort")
	cmd.MarkFlagsMutuallyExclusive("network", "rank")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if f.duration != nil && slices.ContainsFunc(f.sweep, sweepsDuration) {
			return usageError("give either --duration or a --sweep of the duration, but not both")
		}
		return nil
	}
}

func sweepsDuration(a study.Axis) bool { return a.Name == "duration_s" }

func (f *studyFlags) addAxis(text string) error {
	if strings.EqualFold(text, "none") {
		f.noSweep = true
		return nil
	}
	axis, err := scenario.ParseAxis(text)
	if err == nil && slices.ContainsFunc(f.sweep, func(a study.Axis) bool { return a.Name == axis.Name }) {
		err = errors.New(axis.Name + " is swept twice")
	}
	f.sweep = append(f.sweep, axis)
	return err
}

// studyOptions returns the options, given a file's sweep. An axis from a flag takes the place of the file's of that name,
// and so does --duration.
func (f *studyFlags) studyOptions(sweep []study.Axis) study.Options {
	if sweep = slices.Clone(sweep); f.noSweep {
		sweep = nil
	}
	if f.duration != nil {
		sweep = slices.DeleteFunc(sweep, sweepsDuration)
	}
	for _, axis := range f.sweep {
		if i := slices.IndexFunc(sweep, func(a study.Axis) bool { return a.Name == axis.Name }); i >= 0 {
			sweep[i] = axis
		} else {
			sweep = append(sweep, axis)
		}
	}
	o := f.options
	return study.Options{
		Trials: f.trials, Precision: f.precision, Threshold: f.threshold, Sweep: sweep,
		Network: o.Network, Rank: o.Rank, Method: o.Method, Effort: o.Effort, Jobs: o.Jobs,
	}
}

// addMeasure gives cmd a flag that takes the name of a measure, or a short name that stands for one.
func addMeasure(cmd *cobra.Command, into *string, flag, usage string, short map[string]string) {
	cmd.Flags().Var(flagValue{"measure", func(text string) error {
		m, err := engine.MeasureNamed(cmp.Or(short[text], text))
		if err == nil {
			*into = m.Name()
		}
		return err
	}}, flag, usage)
	names := slices.Sorted(maps.Keys(short))
	for _, m := range engine.Measures() {
		names = append(names, m.Name()+"\t"+m.Title())
	}
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// trialsFlag takes a number of trials, also as 1e6 or 1_000_000.
func trialsFlag(into *int64) flagValue {
	return flagValue{"n", func(text string) error {
		n, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
		if err != nil || !(n >= 1 && n <= 1e12) || n != math.Trunc(n) {
			return errors.New("use a whole number from 1 to 1e12")
		}
		*into = int64(n)
		return nil
	}}
}

// shareFlag takes a share below 1, as 0.05 or as 5%.
func shareFlag(into *float64, mayBeZero bool) flagValue {
	return flagValue{"share", func(text string) (err error) {
		if number, isPercent := strings.CutSuffix(text, "%"); isPercent {
			text = strings.TrimSpace(number) + "e-2" // so that 0.7% is the same number as 0.007
		}
		if *into, err = strconv.ParseFloat(text, 64); err != nil || !(*into < 1 && (*into > 0 || *into == 0 && mayBeZero)) {
			return errors.New("use a share between 0 and 1, such as 0.05, or a percentage, such as 5%")
		}
		return nil
	}}
}
