package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hopskip-sim/hopskip/engine"
)

// printResult writes a result to standard output: as a table for people, or as JSON.
func printResult(cmd *cobra.Command, result fmt.Stringer, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, result)
	}
	return untilInterrupted(cmd, func() error {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), textOf(cmd, result))
		return err
	})
}

// printJSON writes one indented JSON value to standard output. An object
// gains the field "notices" if the command has given any so far.
func printJSON(cmd *cobra.Command, value any) error {
	notices := noticesOf(cmd)
	return untilInterrupted(cmd, func() error {
		data, err := indentedJSON(value)
		if err != nil {
			return err
		}
		if fields, isObject := bytes.CutSuffix(data, []byte("\n}\n")); isObject && notices != nil {
			more, _ := indentedJSON(map[string][]string{"notices": notices}) // texts always encode
			data = append(append(fields, ','), more[1:]...)
		}
		_, err = cmd.OutOrStdout().Write(data)
		return err
	})
}

func indentedJSON(value any) ([]byte, error) {
	var out bytes.Buffer
	if result, ok := value.(*engine.Result); ok { // that of a crowd is large, and an encoder would copy it twice more
		data, err := result.MarshalJSON()
		if err != nil {
			return nil, err
		}
		out.Grow(2 * len(data))
		err = json.Indent(&out, data, "", "  ")
		return append(out.Bytes(), '\n'), err
	}
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return out.Bytes(), err
}

// notice tells the user something on standard error, where it does not mix with results, and keeps it for the JSON.
func notice(cmd *cobra.Command, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	cmd.SetContext(context.WithValue(cmd.Context(), noticesKey{}, append(noticesOf(cmd), text)))
	remark(cmd, "%s", text)
}

// remark is a notice about the work rather than its answer, so that the JSON is the same without it.
func remark(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "hopskip: note:", printable(fmt.Sprintf(format, args...)))
}

type noticesKey struct{}

func noticesOf(cmd *cobra.Command) []string {
	notices, _ := cmd.Context().Value(noticesKey{}).([]string)
	return notices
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
