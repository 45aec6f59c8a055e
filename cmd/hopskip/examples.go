package main

import (
	"io/fs"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/notebooks/scenarios"
)

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the example scenarios, or print one",
		Example: `  hopskip examples
  hopskip examples desk > desk.yaml
  hopskip examples gym | hopskip run -`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (choices []string, _ cobra.ShellCompDirective) {
			if all, err := examples(); err == nil && len(args) == 0 {
				for _, e := range all {
					choices = append(choices, e.name+"\t"+e.summary)
				}
			}
			return choices, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			all, err := examples()
			switch {
			case err != nil:
				return err
			case len(args) == 0:
				return printResult(cmd, exampleTable(all), false)
			}
			return printExample(cmd, all, args[0])
		},
	}
}

// An example is one of the embedded scenario files.
type example struct {
	name, file, summary string
	text                []byte
}

func examples() ([]example, error) {
	files, err := fs.ReadDir(scenarios.Files, ".")
	if err != nil {
		return nil, err
	}
	all := make([]example, len(files))
	for i, file := range files {
		e := &all[i]
		e.file, e.name = file.Name(), strings.TrimSuffix(file.Name(), path.Ext(file.Name()))
		if e.text, err = scenarios.Files.ReadFile(e.file); err != nil {
			return nil, err
		}
		firstLine, _, _ := strings.Cut(string(e.text), "\n")
		e.summary = strings.Trim(firstLine, "#\",. \r")
	}
	return all, nil
}

func exampleTable(all []example) table.Table {
	t := table.Table{
		Columns: []table.Column{{Name: "Example"}, {Name: "What it shows"}},
		Notes:   []string{"Save one with: hopskip examples desk.yaml > desk.yaml"},
	}
	for _, e := range all {
		t.Rows = append(t.Rows, []string{e.file, e.summary})
	}
	return t
}

// printExample takes a name with or without its extension.
func printExample(cmd *cobra.Command, all []example, name string) error {
	var names []string
	for _, e := range all {
		if strings.EqualFold(name, e.name) || strings.EqualFold(name, e.file) {
			_, err := cmd.OutOrStdout().Write(e.text)
			return err
		}
		names = append(names, e.name)
	}
	return usageError("there is no example %q: use one of %s", name, strings.Join(names, ", "))
}
