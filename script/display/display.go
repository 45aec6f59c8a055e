// Package display lets a cell or a script show more than printed text. Cells
// need not import it.
//
// In a notebook its functions draw in the cell's output. Anywhere else, a
// program built by go run too, they print plain text, and a chart is saved as
// an HTML file whose path is printed.
package display

import (
	"fmt"
	"os"

	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// Show shows a value as if it were the last expression of a cell: a scenario as its
// file, a result, a frame or a slice of structs as a table, a chart as a chart, and
// anything else as text.
func Show(value any) {
	if err := show.Of(value).Print(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "display:", err)
	}
}

// HTML shows a fragment of a page. It is not escaped.
func HTML(source string) { fmt.Println(source) }

// Markdown shows formatted text.
func Markdown(source string) { fmt.Println(source) }

// Clear wipes what the cell has shown so far. Outside a notebook it does nothing.
func Clear() {}

// Page shows long text in the notebook's pager.
func Page(text string) { fmt.Println(text) }
