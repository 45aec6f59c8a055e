package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hopskip-sim/hopskip/engine/scenario"
)

// scenarioInputs are the extensions of the files that hold a scenario.
var scenarioInputs = []string{"yaml", "yml", "json", "csv", "tsv", "xlsx"}

// takesScenario makes a scenario file the one argument of cmd, for its checks and for the shell.
func takesScenario(cmd *cobra.Command) {
	cmd.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return usageError("name a scenario file, or - for standard input; \"hopskip examples\" has some to start from")
		case len(args) > 1:
			return usageError("name one scenario file, not %d: %s", len(args), strings.Join(args, " "))
		}
		return nil
	}
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return scenarioInputs, cobra.ShellCompDirectiveFilterFileExt
	}
}

// load reads the scenario at path, or with "-" from standard input. It prints the file's notices
// and applies --seed and --duration. The scenario is validated by whatever computes it: pass that
// error through the file's Locate, which adds the line.
func (c *commonFlags) load(cmd *cobra.Command, path string) (*scenario.File, error) {
	var file *scenario.File
	err := untilInterrupted(cmd, func() (err error) {
		file, err = openScenario(cmd, path)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, text := range file.Notices {
		notice(cmd, "%s", text)
	}
	c.apply(&file.Scenario)
	return file, nil
}

func openScenario(cmd *cobra.Command, path string) (*scenario.File, error) {
	if path != "-" {
		return scenario.Open(path)
	}
	if in, isFile := cmd.InOrStdin().(*os.File); isFile && term.IsTerminal(int(in.Fd())) {
		remark(cmd, "reading the scenario from the keyboard; end it with Ctrl-D (Ctrl-Z on Windows)")
	}
	return scenario.Read("stdin", cmd.InOrStdin())
}

// completeNetworks offers the names in the scenario file that the command line already has.
func completeNetworks(_ *cobra.Command, args []string, begun string) ([]string, cobra.ShellCompDirective) {
	const directive = cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
	if len(args) == 0 {
		return nil, directive
	}
	if info, err := os.Stat(args[0]); err != nil || !info.Mode().IsRegular() { // a pipe would hang the shell
		return nil, directive
	}
	file, err := scenario.Open(args[0])
	if err != nil {
		return nil, directive
	}
	var names []string
	for _, n := range file.Scenario.Networks {
		// Completion scripts hand words back to the shell, so a name that it could act on is left out.
		if n.Name != "" && strings.HasPrefix(n.Name, begun) && printable(n.Name) == n.Name && !strings.ContainsAny(n.Name, "\t\n$`\\") {
			names = append(names, n.Name)
		}
	}
	return names, directive
}
