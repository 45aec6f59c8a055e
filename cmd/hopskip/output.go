package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// printResult writes a result to standard output: as a table for people, or as JSON.
func printResult(cmd *cobra.Command, result fmt.Stringer, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, result)
	}
	return untilInterrupted(cmd, func() error {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), result)
		return err
	})
}

// printJSON writes one indented JSON value to standard output.
func printJSON(cmd *cobra.Command, value any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return untilInterrupted(cmd, func() error { return encoder.Encode(value) })
}

// notice tells the user something on standard error, where it does not mix with results.
func notice(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "hopskip: note:", printable(fmt.Sprintf(format, args...)))
}

// printable spells out what could steer a terminal. Line ends and tabs stay.
func printable(text string) string {
	var b strings.Builder
	for _, r := range strings.TrimRight(text, "\n") {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// terminalWidth returns the columns of the terminal that w is, or 0 when it is none.
func terminalWidth(w io.Writer) int {
	file, isFile := w.(*os.File)
	if !isFile || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	switch {
	case err != nil:
		return 0
	case width <= 0:
		return 80
	}
	return width
}
