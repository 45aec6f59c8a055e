// Package api describes what users can depend on, one promise a line, so that a
// test can hold the product to a record of it.
package api

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Commands describes each command, its subcommands and their flags.
func Commands(prefix string, commands []*cobra.Command) []string {
	var lines []string
	for _, cmd := range commands {
		name := prefix + " " + cmd.Name()
		lines = append(lines, name)
		for _, alias := range cmd.Aliases {
			lines = append(lines, prefix+" "+alias+" = "+cmd.Name())
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			line := name + " --" + f.Name
			if f.NoOptDefVal == "" {
				line += " VALUE"
			}
			lines = append(lines, line)
			if f.Shorthand != "" {
				lines = append(lines, name+" -"+f.Shorthand+" = --"+f.Name)
			}
		})
		lines = append(lines, Commands(name, cmd.Commands())...)
	}
	return lines
}

// Record gives lines the form in which they are kept.
func Record(lines []string) string {
	return strings.Join(slices.Sorted(slices.Values(lines)), "\n") + "\n"
}

// Compare returns a complaint for each line that only one side has. A line that
// has changed gives two.
func Compare(record string, lines []string) (complaints []string) {
	recorded := strings.FieldsFunc(record, func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			complaints = append(complaints, "gone or changed, which breaks its users: "+line)
		}
	}
	for _, line := range lines {
		if !slices.Contains(recorded, line) {
			complaints = append(complaints, "not recorded: "+line)
		}
	}
	return complaints
}
