package repl

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

var asREPL = flag.Bool("repl", false, "be the REPL that the tests drive")

func TestMain(m *testing.M) {
	if flag.Parse(); !*asREPL {
		m.Run()
	} else if err := Run(context.Background(), Options{HistoryFile: "history"}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A terminal is a tmux server of its own, where the REPL starts again each
// time that it is left.
type terminal struct {
	t           *testing.T
	dir, socket string
}

func openTerminal(t *testing.T) *terminal {
	if _, err := exec.LookPath("tmux"); err != nil {
		t.Skip("needs tmux")
	}
	t.Parallel()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	term := &terminal{t: t, dir: dir, socket: filepath.Join(dir, "s")}
	term.tmux("new-session", "-d", "-x", "100", "-y", "60", "-c", dir,
		"sh", "-c", `trap : INT; while GORACE=halt_on_error=1 "$0" -repl; do echo left; done; echo failed; exec cat`, self)
	t.Cleanup(func() { term.tmux("kill-server") })
	term.await(`\[1\]>$`)
	return term
}

func (term *terminal) tmux(args ...string) string {
	term.t.Helper()
	out, err := exec.Command("tmux", append([]string{"-u", "-f", os.DevNull, "-S", term.socket}, args...)...).CombinedOutput()
	if err != nil {
		term.t.Fatalf("tmux %q: %v: %s", args, err, out)
	}
	return string(out)
}

func (term *terminal) press(keys ...string) { term.tmux(append([]string{"send-keys"}, keys...)...) }

func (term *terminal) enter(line string) {
	term.press("-l", line)
	term.press("Enter")
}

// await waits for the text on the screen to match. $ is the end of it all.
func (term *terminal) await(pattern string) []string {
	term.t.Helper()
	var text string
	for start := time.Now(); time.Since(start) < 30*time.Second; time.Sleep(20 * time.Millisecond) {
		text = strings.TrimSpace(term.tmux("capture-pane", "-p"))
		if m := regexp.MustCompile(pattern).FindStringSubmatch(text); m != nil {
			return m
		}
	}
	term.t.Fatalf("the screen does not match %s:\n%s", pattern, text)
	return nil
}

func TestEntriesAndHistory(t *testing.T) {
	term := openTerminal(t)
	term.enter("for i := range 3 {")
	term.await(`\.\.\.$`)
	term.enter("fmt.Print(i * 11)")
	term.await(`11\)\n \.\.\.$`)
	term.enter("}")
	term.await(`\n \.\.\.     fmt.Print\(i \* 11\)\n \.\.\. }\n01122\n\[2\]>$`)
	term.enter("needle := 6 * 7; needle")
	term.await(`\n42\n\[3\]>$`)
	term.press("C-d")
	term.await(`left\n.*\n\[1\]>$`)

	term.press("Up", "Up")
	term.await(`\[1\]> for i := range 3 {↵ +fmt.Print\(i \* 11\)↵}$`)
	term.press("Enter")
	term.await(`\n01122\n\[2\]>$`)
	term.press("C-r", "n", "e", "e", "d")
	term.await(`\[2\]> needle := 6`)
	term.press("Enter")
	term.await(`\n42\n\[3\]>$`)
	term.enter(":reset")
	term.await(`:reset\n\[3\]>$`)
	term.enter("needle")
	term.await(`undefined: needle`)
}

func TestCompletionAndHelp(t *testing.T) {
	term := openTerminal(t)
	term.enter("größe := time.Unix(42, 0)")
	term.await(`\[2\]>$`)
	term.press("-l", "grö\t")
	term.await(`> größe$`)
	term.press("-l", ".UnixM\t")
	term.await(`UnixMi`)
	term.press("Tab")
	term.await(`UnixMicro +UnixMilli`)
	term.press("l", "Tab")
	term.await(`> größe.UnixMilli$`)
	term.enter("()")
	term.await(`\n42000\n\[3\]>$`)
	term.enter("?engine.Ms")
	term.await(`func .*Ms\(.*\n\nMs \w+`)
	term.enter("help")
	term.await(`Ctrl-R +search`)
}

func TestEditingKeys(t *testing.T) {
	term := openTerminal(t)
	term.press("Delete") // On an empty line, this is not Ctrl-D.
	term.press("-l", "92 + 30")
	term.press("Home", "Delete", "1", "End", "C-Left", "4", "End", "Delete", "5", "Enter")
	term.await(`^hopskip.*\n\[1\]> 12 \+ 4305\n4317\n\[2\]>$`)

	term.enter("switch {")
	term.await(`\.\.\.$`)
	term.enter("case true:")
	term.await(`\n \.\.\. case true:\n \.\.\.$`)
}

func TestPasteKeepsTabs(t *testing.T) {
	term := openTerminal(t)
	term.tmux("set-buffer", "s := `a\tb\n\tc`\nif true {\n\tfmt.Printf(\"%q\\n\", s)\n}\n")
	term.tmux("paste-buffer", "-p")
	term.await(`\[1\]> s := .*\n(.*\n){3} \.\.\. }\n \.\.\.$`) // Nothing has run.
	term.press("Enter")
	term.await(`\n"a\\tb\\n\\tc"\n\[2\]>$`)

	term.tmux("paste-buffer") // as on a terminal without brackets
	term.await(`\n"a\\tb\\n\\tc"\n\[4\]>$`)
}

func TestCtrlC(t *testing.T) {
	term := openTerminal(t)
	term.enter("kept := 41")
	term.await(`\[2\]>$`)
	term.enter("func unfinished() {")
	term.await(`\.\.\.$`)
	term.press("C-c")
	term.await(`\^C\n\[2\]>$`)
	for i, code := range []string{"for {}", "time.Sleep(time.Hour)", "fmt.Scan(new(string))"} {
		term.enter(`fmt.Println("started"); ` + code)
		term.await(`\nstarted$`)
		term.press("C-c")
		term.await(fmt.Sprintf(`(?s)\^C\ninterrupted.*\[%d\]>$`, 3+i))
	}
	term.enter(`fmt.Print("how many? "); var n int; fmt.Scan(&n); kept + n`)
	term.await(`\nhow many\?$`)
	term.enter("1")
	term.await(`how many\? 1\n42\n\[6\]>$`)
}

func TestChartsAndProgress(t *testing.T) {
	term := openTerminal(t)
	term.enter(`chart.Lines(chart.Plot{Title: "Squares"}, chart.Series{Y: []float64{1, 4, 9}})`)
	path := term.await(`Chart saved to ((?s).*\.html)\n\[2\]>$`)[1]
	page, err := os.ReadFile(filepath.Join(term.dir, filepath.Base(strings.ReplaceAll(path, "\n", ""))))
	if err != nil || !strings.Contains(string(page), "Squares") {
		t.Errorf("%s is not the chart: %v", path, err)
	}

	term.enter(`year := engine.Scenario{Duration: engine.Seconds(3e7)}`)
	term.await(`\[3\]>$`)
	term.enter(`for range 200 { year.Networks = append(year.Networks, engine.Network{Interval: engine.Ms(7.5)}) }`)
	term.await(`\[4\]>$`)
	term.enter(`engine.Run(ctx, year, engine.Options{Method: engine.Sweep})`)
	term.await(`Sweep}\)\n +\d+% \[=* +\].*$`)
	term.press("C-c")
	term.await(`(?s)Sweep}\)\n+interrupted.*\[5\]>$`)
}

func TestWithoutATerminal(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(self, "-repl")
	cmd.Dir = t.TempDir()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	cmd.Stdin = strings.NewReader("func twice(n int) int {\r\n\treturn 2 * n\r\n}\r\nmissing\nvar n int; fmt.Scan(&n); twice(n)\n21\ntwice(1)")
	stdout, err := cmd.Output()
	if string(stdout) != "42\n2\n" || err == nil || !strings.Contains(stderr.String(), "at [2]:1:1") {
		t.Errorf("stdout %q, stderr %q, error %v", stdout, &stderr, err)
	}
	if files, _ := os.ReadDir(cmd.Dir); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}
}
