//go:build unix

package export_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// keeps checks that a failure leaves an earlier file as it was, and nothing beside it that a query could take for data.
func keeps(t *testing.T, fail func(t *testing.T, path string)) {
	inBothFormats(t, func(t *testing.T, path string) {
		check(t, os.WriteFile(path, []byte("earlier"), 0o666))
		fail(t, path)
		same(t, string(rig.Must(os.ReadFile(path))), "earlier")
		for _, entry := range rig.Must(os.ReadDir(filepath.Dir(path))) {
			// A kill leaves the draft where the file system has no nameless files.
			draft := strings.HasSuffix(entry.Name(), ".tmp") && strings.Contains(t.Name(), "Kill")
			if entry.Name() != filepath.Base(path) && !draft {
				t.Errorf("%s is left behind", entry.Name())
			}
		}
	})
}

func TestCancelKeepsTheEarlierFile(t *testing.T) {
	keeps(t, func(t *testing.T, path string) {
		ctx, cancel := context.WithCancel(t.Context())
		_, trialsErr := export.Trials(ctx, path, rig.Paper(), study.Options{Trials: 1, OnRows: func([]study.Row) error { cancel(); return nil }})
		ctx, cancel = context.WithCancel(t.Context())
		_, traceErr := export.Trace(ctx, path, rig.Alone("a"), engine.Options{OnPacket: func(engine.Packet) error { cancel(); return nil }})
		if !errors.Is(trialsErr, context.Canceled) || !errors.Is(traceErr, context.Canceled) {
			t.Errorf("got %v and %v", trialsErr, traceErr)
		}
	})
}

// inChild runs a test again in a process of its own, in which the test finds the path in the variable.
func inChild(t *testing.T, path string) string {
	test, _, _ := strings.Cut(t.Name(), "/")
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+test+"$")
	cmd.Env = append(os.Environ(), childPath+"="+path)
	out, err := cmd.CombinedOutput()
	return fmt.Sprint(string(out), err)
}

const childPath = "HOPSKIP_TEST_CHILD_PATH"

func TestKillKeepsTheEarlierFile(t *testing.T) {
	if path := os.Getenv(childPath); path != "" {
		s, packets := rig.Alone("a"), 0
		s.Duration = engine.Hours(1)
		rig.Must(export.Trace(t.Context(), path, s, engine.Options{OnPacket: func(engine.Packet) error {
			if packets++; packets > 125_000 { // so that a group has been written
				return syscall.Kill(os.Getpid(), syscall.SIGKILL)
			}
			return nil
		}}))
		return
	}
	keeps(t, func(t *testing.T, path string) {
		if out := inChild(t, path); out != "signal: killed" {
			t.Error(out)
		}
	})
}

// A limit on the size of files makes a write fail part of the way through, as a full disk does.
func TestFullDiskKeepsTheEarlierFile(t *testing.T) {
	if path := os.Getenv(childPath); path != "" {
		var limit syscall.Rlimit
		check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
		check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2000, Max: limit.Max}))
		for _, trials := range []int64{20, 5000} { // which end within the last buffer, and long after the first
			_, err := export.Trials(t.Context(), path, rig.Paper(), study.Options{Trials: trials})
			fmt.Println(err)
		}
		check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
		return
	}
	keeps(t, func(t *testing.T, path string) {
		if out := inChild(t, path); strings.Count(out, "cannot write "+path+": file too large\n") != 2 {
			t.Error(out)
		}
	})
}

func TestReplacingKeepsModeAndLink(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file.csv"), filepath.Join(folder, "link.csv")
	check(t, os.WriteFile(file, nil, 0o600))
	check(t, os.Symlink(file, link))
	check(t, export.Write(link, []struct{ N int }{{1}}))
	same(t, string(rig.Must(os.ReadFile(file))), "n\n1\n")
	same(t, rig.Must(os.Stat(file)).Mode(), os.FileMode(0o600))
	check(t, os.Chmod(file, 0o400))
	rig.Refused(t, export.Write(file, samples()), "read-only")
}
