package api

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"

	"github.com/spf13/cobra"
)

func TestDescribe(t *testing.T) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", `package p
const Limit, Version, hidden = 1 << 10, "1.0", 0
var Default Link
func Run(name string, each ...func(n int)) (err error) { return }
type Link = link
type link struct { base; Names []string "tag"; secret int }
type base struct{ Hop int }
func (base) Get() int { return 0 }
func (*link) Set(hop int) {}
func (*link) reset() {}
type Time int64
type Option interface{ Apply(*Link); seal() }`, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	const want = `p: const Limit untyped int = 1024
p: const Version untyped string
p: func Run(string, ...func(int)) error
p: type Link struct
p: type Link, field Hop int
p: type Link, field Names []string tag
p: type Link, method Get() int
p: type Link, pointer method Set(int)
p: type Option interface{Apply(*Link); unexported}
p: type Time int64
p: var Default Link
`
	if got := Record(describe("p", pkg)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCommands(t *testing.T) {
	top, sub := &cobra.Command{Use: "kernel", Aliases: []string{"k"}}, &cobra.Command{Use: "install DIR"}
	top.AddCommand(sub)
	sub.Flags().BoolP("user", "u", true, "")
	sub.Flags().String("prefix", "", "")
	const want = "h k = kernel\nh kernel\nh kernel install\nh kernel install --prefix VALUE\nh kernel install --user\nh kernel install -u = --user\n"
	if got := Record(Commands("h", []*cobra.Command{top})); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCompare(t *testing.T) {
	got := Compare("kept\r\nlost\r\n", []string{"new", "kept"})
	if want := []string{"gone or changed, which breaks its users: lost", "not recorded: new"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
