package script

import (
	"context"
	"os/exec"
	"syscall"
	"time"
)

// shellCommand passes the line as it is, since cmd.exe has its own rules of quoting.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + line + `"`}
	return cmd
}

// cpuTime is not measured here.
func cpuTime() time.Duration { return 0 }
