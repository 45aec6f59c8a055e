//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestSignalsEndAWaitForInput(t *testing.T) {
	for signal, want := range map[syscall.Signal]int{syscall.SIGINT: exitInterrupted, syscall.SIGTERM: exitTerminated} {
		var output bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "hopskip", "run", "-")
		cmd.Stdout, cmd.Stderr = &output, &output
		stdin, err := cmd.StdinPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// More than a pipe holds, so the command is reading by the time this returns.
		if _, err := stdin.Write(bytes.Repeat([]byte("#"), 2<<20)); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != want || strings.Count(output.String(), "\n") != 1 {
			t.Errorf("%v: got %v and %q, want status %d and one line", signal, err, &output, want)
		}
	}
}

// openBash starts bash in a terminal of its own, and returns a function that presses
// keys and then waits for the text on the screen to match.
func openBash(t *testing.T) func(pattern string, keys ...string) {
	if _, err := exec.LookPath("tmux"); err != nil {
		t.Skip("needs tmux")
	}
	dir := t.TempDir()
	tmux := func(args ...string) string {
		out, err := exec.Command("tmux", append([]string{"-u", "-f", os.DevNull, "-S", filepath.Join(dir, "s")}, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("tmux %q: %v: %s", args, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	tmux("new-session", "-d", "-x", "80", "-y", "24", "-c", dir, "env", "PATH="+os.Getenv("PATH"), "PS1=[$?] ", "HISTFILE=", "bash", "--norc")
	t.Cleanup(func() { tmux("kill-server") })
	return func(pattern string, keys ...string) {
		t.Helper()
		tmux(append([]string{"send-keys"}, keys...)...)
		for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
			screen := tmux("capture-pane", "-p")
			if regexp.MustCompile(pattern).MatchString(screen) {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("the screen does not match %s:\n%s", pattern, screen)
			}
		}
	}
}

func TestCtrlCLeavesNoProgressBar(t *testing.T) {
	await := openBash(t)
	await(`(?s)this takes roughly.*\d% \|.*\|`, "hopskip examples crowded-room | hopskip run - --duration 700d --trials 1 --jobs 1", "Enter")
	await(`1\nhopskip: note: this takes roughly [^|]*--duration \w+\.\n(\^C)?hopskip: interrupted\n+\[130\]$`, "C-c")
}

func TestBashCompletes(t *testing.T) {
	const library = "/usr/share/bash-completion/bash_completion"
	if _, err := os.Stat(library); err != nil {
		t.Skip("needs the package bash-completion")
	}
	await := openBash(t)
	await(`ready 2\n\[0\]$`, ". "+library+"; . <(hopskip completion bash); hopskip examples desk > desk.yaml; touch desk.txt; echo ready $((1+1))", "Enter")
	await(`hopskip run desk.yaml --network keyboard --method exact$`, "hopskip ru", "Tab", "de", "Tab", "--netw", "Tab", "k", "Tab", "--method ex", "Tab")
	await(`keyboard +11.25 ms +7.60%`, "Enter")
}
