package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// textOf returns a result for the terminal: in brief unless --all is given, and with a next command that can be pasted.
func textOf(cmd *cobra.Command, result fmt.Stringer) string {
	var t table.Table
	all, err := cmd.Flags().GetBool("all") // fails for a command without the flag
	if brief, has := result.(interface{ Brief() table.Table }); has && err == nil && !all {
		t = brief.Brief()
	} else if whole, has := result.(interface{ Table() table.Table }); has {
		t = whole.Table()
	}
	if t.Lead == nil {
		return result.String()
	}
	t.Lead = withCommandLine(cmd, t.Lead)
	return t.String()
}

// withCommandLine gives the next command of a verdict this one's file, and the flags that change its draws.
func withCommandLine(cmd *cobra.Command, lead []string) []string {
	last, args := len(lead)-1, cmd.Flags().Args()
	if last < 0 || !strings.HasPrefix(lead[last], "Next: hopskip ") || len(args) != 1 || args[0] == "-" || cmd.Name() == "summary" {
		return lead
	}
	next := strings.Replace(lead[last], " FILE", " "+shellWord(args[0]), 1)
	carried := []string{"duration", "seed"}
	if strings.HasPrefix(next, "Next: hopskip check ") {
		carried = append(carried, "require", "share")
	}
	for _, name := range carried {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			for _, text := range flag.Annotations[givenTexts] {
				next += " --" + name + " " + shellWord(text)
			}
		}
	}
	return append(slices.Clone(lead[:last]), next)
}

// givenTexts is the annotation of a flag that holds its values as they were typed.
const givenTexts = "given"

// remember makes flags of the kind [flagValue] keep what was typed.
func remember(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		flag := cmd.Flags().Lookup(name)
		value := flag.Value.(flagValue)
		flag.Value = flagValue{value.kind, func(text string) error {
			_ = cmd.Flags().SetAnnotation(name, givenTexts, append(flag.Annotations[givenTexts], text)) // the flag exists
			return value.set(text)
		}}
	}
}

var plainWord = lazy.Regexp(`^[\pL\d_./:%-]+$`)

func shellWord(text string) string {
	if plainWord().MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
