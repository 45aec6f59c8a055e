package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
)

// commonFlags are the flags that mean the same in every command. A command adds
// those that it takes, and then reads options and json.
type commonFlags struct {
	options engine.Options
	json    bool

	seed     *uint64      // nil leaves the file's
	duration *engine.Time // likewise; the zero Time is the long run
}

// add gives cmd the named flags, of: json, all, method, network, rank, duration, seed, trial, jobs, fraction and effort.
func (c *commonFlags) add(cmd *cobra.Command, names ...string) {
	flags, o := cmd.Flags(), &c.options
	for _, name := range names {
		complete := cobra.NoFileCompletions
		switch name {
		case "json":
			flags.BoolVar(&c.json, name, false, "print JSON in place of the table")
			continue
		case "all":
			flags.Bool(name, false, "print every network and figure, not only the worst and the main ones")
			continue
		case "fraction":
			flags.BoolVar(&o.Fractions, name, false, "give long-run rates as exact fractions too")
			continue
		case "method":
			flags.Var(flagValue{"name", c.setMethod}, name, "auto (the default), events, skip, exact or sweep")
			complete = cobra.FixedCompletions(methods, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveKeepOrder)
		case "network":
			flags.StringVar(&o.Network, name, "", "compute only the network with this `name`")
			complete = completeNetworks
		case "rank":
			flags.Var(flagValue{"n", c.setRank}, name, "compute only the network with the nth longest interval; -1 is the shortest")
		case "duration":
			flags.Var(flagValue{"time", c.setDuration}, name, "the window, such as 90s or 2h, in place of the file's; none for the long run")
			complete = cobra.FixedCompletions([]string{"none\tthe long run", "10s", "10m", "1h", "24h"}, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveKeepOrder)
		case "seed":
			flags.Var(flagValue{"n", func(text string) error {
				c.seed = new(uint64)
				return setUnsigned(c.seed, text)
			}}, name, "the seed of all draws, in place of the file's")
		case "trial":
			flags.Var(flagValue{"n", func(text string) error { return setUnsigned(&o.Trial, text) }}, name, "which draw of the values that the file leaves open (default 0)")
		case "jobs":
			flags.Var(intFlag(&o.Jobs, 1, 4096), name, "how many cores to use (default all)")
		case "effort":
			flags.Var(intFlag(&o.Effort, 1, 1000), name, "work n times as hard before settling for an estimate (default 1)")
		default:
			panic("no common flag is named " + name)
		}
		if name == "duration" || name == "seed" {
			remember(cmd, name)
		}
		_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only for a flag that does not exist
	}
}

// apply lets --seed and --duration override what a file said.
func (c *commonFlags) apply(s *engine.Scenario) {
	if c.seed != nil {
		s.Seed = *c.seed
	}
	if c.duration != nil {
		s.Duration = *c.duration
	}
}

// methods are the values of --method, each with a description for the shell.
var methods = []string{
	"auto\tthe cheapest of the others",
	"events\tplain next-event simulation",
	"skip\tjump from overlap to overlap",
	"exact\tlong-run rates without simulating",
	"sweep\ta whole crowd on all cores",
}

func (c *commonFlags) setMethod(text string) error {
	name := strings.ToLower(text)
	if !slices.ContainsFunc(methods, func(m string) bool { return strings.HasPrefix(m, name+"\t") }) {
		return errors.New("use auto, events, skip, exact or sweep")
	}
	c.options.Method = engine.Method(name)
	return nil
}

func (c *commonFlags) setRank(text string) error {
	if err := intFlag(&c.options.Rank, -engine.MaxNetworks, engine.MaxNetworks).Set(text); err != nil || c.options.Rank == 0 {
		return errors.New("use 1 for the longest interval, 2 for the next, or -1 for the shortest")
	}
	return nil
}

func (c *commonFlags) setDuration(text string) (err error) {
	c.duration = new(engine.Time)
	if strings.EqualFold(text, "none") {
		return nil
	}
	if *c.duration, err = engine.ParseTime(text); err == nil && c.duration.Ticks() <= 0 {
		return errors.New("it must be above zero, or none for the long run")
	}
	return err
}

// A flagValue makes a flag from a function that checks and stores its text.
type flagValue struct {
	kind string // stands for the value in the help
	set  func(text string) error
}

func (v flagValue) Set(text string) error { return v.set(text) }
func (v flagValue) Type() string          { return v.kind }
func (v flagValue) String() string        { return "" }

// intFlag takes a decimal number within bounds. The flag package's own would read 010 as 8.
func intFlag(into *int, least, most int) flagValue {
	return flagValue{"n", func(text string) (err error) {
		if *into, err = strconv.Atoi(text); err != nil || *into < least || *into > most {
			return fmt.Errorf("use a whole number from %d to %d", least, most)
		}
		return nil
	}}
}

func setUnsigned(into *uint64, text string) (err error) {
	if *into, err = strconv.ParseUint(text, 10, 64); err != nil {
		return errors.New("use a whole number from 0 to 18446744073709551615")
	}
	return nil
}
