package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/export/report"
)

// The extensions of the files that commands write.
var (
	tableFormats    = []string{"parquet", "csv"}
	pageFormats     = []string{"html"}
	chartFormats    = []string{"svg", "html"}
	scenarioFormats = []string{"yaml", "yml", "json"}
)

// addOutput gives cmd a flag that names a file to write.
func addOutput(cmd *cobra.Command, path *string, name, usage string, formats []string) {
	cmd.Flags().StringVar(path, name, "", usage)
	_ = cmd.MarkFlagFilename(name, formats...) // fails only for a flag that does not exist
}

func addHTML(cmd *cobra.Command, path *string) {
	addOutput(cmd, path, "html", "write a report with charts to this .html `file`", pageFormats)
}

// An output is a file that a flag asks for, unless its path is empty.
type output struct {
	flag, path string
	formats    []string
}

// checkOutputs refuses, before any work is done, files that could not be written or would replace an input or each other.
func checkOutputs(inputs []string, outputs ...output) error {
	outputs = slices.DeleteFunc(outputs, func(o output) bool { return o.path == "" })
	for i, o := range outputs {
		if !slices.Contains(o.formats, formatOf(o.path)) {
			return usageError("--%s %s: the name must end in .%s", o.flag, o.path, strings.Join(o.formats, " or ."))
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return oneFile(input, o.path) }) {
			return usageError("--%s %s would replace the input", o.flag, o.path)
		}
		if j := slices.IndexFunc(outputs[:i], func(other output) bool { return oneFile(other.path, o.path) }); j >= 0 {
			return usageError("--%s and --%s both name %s", outputs[j].flag, o.flag, o.path)
		}
		if folder := filepath.Dir(o.path); !isFolder(folder) {
			return fmt.Errorf("cannot write %s: there is no folder %s", o.path, folder)
		}
		if isFolder(o.path) {
			return fmt.Errorf("cannot write %s: it is a folder", o.path)
		}
	}
	return nil
}

// formatOf returns a path's extension in lower case and without the dot.
func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// oneFile reports whether two paths lead to one file, which need not exist yet.
func oneFile(a, b string) bool {
	same := func(a, b string) bool {
		first, firstErr := os.Stat(a)
		second, secondErr := os.Stat(b)
		return firstErr == nil && secondErr == nil && os.SameFile(first, second)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// savePage makes a report and writes it to path, unless that is empty.
func savePage(cmd *cobra.Command, path string, write func() (*report.Report, error)) error {
	if path == "" {
		return nil
	}
	page, err := write()
	if err != nil {
		return err
	}
	page.Verdict = withCommandLine(cmd, page.Verdict)
	return page.Save(path)
}
