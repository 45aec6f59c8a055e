package script_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/script"
)

// enter returns all that a front would show.
func enter(ctx context.Context, s *script.Session, code string) string {
	out := &buffer{}
	result, err := s.Enter(ctx, script.Cell{Name: "In", Code: code, Stdout: out, Stderr: out})
	if e, ok := errors.AsType[*script.Error](err); ok {
		fmt.Fprint(out, e.Report())
	} else if result.Value != nil {
		fmt.Fprint(out, result.Value.Text)
	}
	return regexp.MustCompile(`Wall time: \d.*`).ReplaceAllString(out.String(), "TIME")
}

func TestMagics(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("the commands are for sh")
	}
	s := newSession(t)
	for _, c := range [][2]string{
		{"%time n := 2 +\n  3\nfmt.Println(n)\n%time n", "TIME\n5\nTIME\n5"},
		{"%%time\nfmt.Println(1)\nfmt.Println(2)", "1\n2\nTIME\n"},
		{"n++\n%time missing", "compile error: undefined: missing\n  at In:2:7\n      missing"},
		{"!echo one | tr o O\nfmt.Println(n)\n  !echo two >&2", "One\n6\ntwo\n"},
		{"!exit 3\nn = 0", "error: the shell command failed: exit status 3\n  at In:1\n      !exit 3"},
		// All of these are Go.
		{"done := false\n!done", "true"},
		{"!done &&\n!false", "true"},
		{`!strings.Contains("a", "b")`, "true"},
		{"len(`\n!echo\n%time`)", "12"},
		{"if n > 0 &&\n!done {\n}\n!(n > 0)", "false"},

		{"n = 0\n%cd /", `compile error: there is no magic %cd: call os.Chdir("folder"). Beside Go, a cell takes`},
		{"n", "6"},
		{"%%yaml room\nnetworks:\n  - {name: \"a`\", interval: 10ms}\n", ""},
		{"room.Networks[0].Name", "a`"},
		{"%%yaml room\nnetworks:\n  - {interval: 10ms}\n  - {intervl: 1s}", `compile error: unknown key "intervl": did you mean "interval"?`},
		{"%%yaml room\nnetworks:\n  - {interval: 10ms}\n  - {interval: 1s, channels: 999}", "\n  at In:4\n      - {interval: 1s, channels: 999}"},
		{"%%yaml\nnetworks: [{interval: 10ms}]", "name a variable for the scenario"},
		{"%%yaml room\nnetworks: [{interval: 10ms}]\nsweep: {count: [2, 3]}", "for that too, as in %%yaml room axes"},
		{"%%yaml scenario axes\nnetworks: [{interval: 10ms}]\nsweep: {count: [2, 3]}", ""},
		{"%%yaml set\ntasks: [{name: a, period: 5ms, length: 1ms}]", ""},
		{`fmt.Print(axes[0].Values, scenario.Networks[0].Interval, set.Task("a").Period)`, "[2 3] 10ms 5ms"},
		{"%%yaml room\nnetworks: [{interval: 1s, central: Hub}, {interval: 1s, central: hub}]", `note: In:2: "Hub" and "hub" count as two devices`},
	} {
		if got := enter(t.Context(), s, c[0]); got != c[1] && (len(c[1]) < 25 || !strings.Contains(got, c[1])) {
			t.Errorf("%s\ngives %q\nwant  %q", c[0], got, c[1])
		}
	}
	if _, err := s.Execute(t.Context(), script.Cell{Code: "!echo"}); kindOf(err) != script.CompileError {
		t.Errorf("a script with a shell command gives %v", err)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	_, err := s.Enter(ctx, script.Cell{Code: "!echo ready; sleep 1000 | cat", Stdout: writerFunc(func(p []byte) (int, error) {
		interrupt()
		return len(p), nil
	})})
	if kindOf(err) != script.Interrupted {
		t.Errorf("an interrupted command gives %v", err)
	}
}

func TestMagicsAreComplete(t *testing.T) {
	for code, want := range map[string]script.Completeness{
		"!ls (": script.Complete, "!f(1,": script.Incomplete, "!done &&": script.Incomplete, "%time f(": script.Incomplete, "%time 1": script.Complete,
		"%%yaml a": script.Incomplete, "%%yaml a\nseed: 1\n": script.Incomplete, "%%yaml a\nseed: 1\n\n": script.Complete, "%nothing (": script.Complete,
	} {
		if got, _ := script.IsComplete(code); got != want {
			t.Errorf("%q is %s, want %s", code, got, want)
		}
	}
}

func TestCompletionOfPathsAndMagics(t *testing.T) {
	t.Parallel()
	s, folder := newSession(t), filepath.ToSlash(t.TempDir())
	for _, name := range []string{"room 1.yaml", ".hidden", "runs/a.csv"} {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	for code, want := range map[string]string{
		`scenario.Load("@/`: "→room 1.yaml →runs/", `f("a", "@/room 1`: "room 1→room 1.yaml", "f(`@/runs/": "→a.csv", `"@/.`: ".→.hidden",
		`!cat @/ro`: `ro→room\ 1.yaml`, `"@/missing/`: "", `// "@/`: "", "%%y": "%%y→%%yaml", "%time engine.Minu": "Minu→Minutes", "mus": "mus→must",
	} {
		code = strings.ReplaceAll(code, "@", folder)
		var got []string
		c := s.Complete(code, len(code))
		for _, candidate := range c.Candidates {
			got = append(got, code[c.Start:c.End]+"→"+candidate.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s completes to %q, want %q", code, got, want)
		}
	}
}

func TestHelpOnMembers(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	execute(t, s, "type row struct {\n// Loss is a share.\nLoss float64\n}")
	for name, want := range map[string]string{
		"study.Options.Trials":                "field Trials int64\nTrials ",
		"study.Result.Worst":                  "highest loss rate",
		"study.Row.EventsBlocked":             "a shared radio was busy",
		"study.Result.Summaries.LossRate.Max": "field Max float64",
		"engine.Network.PayloadBytes":         "give the air times",
		"engine.Scenario.Clone":               "shares nothing",
		"strings.Builder.WriteString":         "appends the contents",
		"row.Loss":                            "Loss is a share.",
		"must":                                "stops the cell",
	} {
		if help, _ := s.Inspect(name, len(name)); !strings.Contains(help.Signature+"\n"+help.Doc, want) {
			t.Errorf("help on %s is %q, want %q", name, help, want)
		}
	}
}
