package main

import (
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/forewarn"
)

// withProgress returns the command's context, which draws a bar on standard error during
// long work if that is a terminal. Call erase before printing anything; the context stays usable.
func withProgress(cmd *cobra.Command) (ctx context.Context, erase func()) {
	if terminalWidth(cmd.ErrOrStderr()) == 0 {
		return cmd.Context(), func() {}
	}
	bar := &progressBar{terminal: cmd.ErrOrStderr()}
	return engine.WithProgress(cmd.Context(), bar.show), bar.erase
}

// warnOfLongWork makes the command's run or study say early that it will take long.
func warnOfLongWork(ctx context.Context, cmd *cobra.Command) context.Context {
	var once sync.Once // a study can be run again, for a file that needs another column
	return forewarn.With(ctx, func(warning string) {
		once.Do(func() {
			if terminalWidth(cmd.ErrOrStderr()) > 0 { // a bar may be on the line already
				fmt.Fprint(cmd.ErrOrStderr(), "\r\x1b[K")
			}
			remark(cmd, "%s", warning)
		})
	})
}

// A progressBar is drawn on one line of a terminal, and leaves nothing behind.
type progressBar struct {
	terminal io.Writer

	mu    sync.Mutex
	bar   *progressbar.ProgressBar // nil while nothing is drawn
	label string
}

const progressSteps = 10_000

func (b *progressBar) show(p engine.Progress) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if p.Label != b.label || p.Done >= p.Total {
		b.eraseLocked()
	}
	if p.Done >= p.Total {
		return
	}
	step := min(int64(float64(p.Done)/float64(p.Total)*progressSteps), progressSteps-1)
	if b.bar == nil {
		const figures = 26 // the percentage, the times and the bar's ends
		label, room := []rune(printable(p.Label)), terminalWidth(b.terminal)-figures
		label = label[:min(len(label), max(room-5, 0))]
		b.label = p.Label
		b.bar = progressbar.NewOptions64(progressSteps,
			progressbar.OptionSetWriter(b.terminal),
			progressbar.OptionSetDescription(string(label)),
			progressbar.OptionSetWidth(max(1, min(40, room-len(label)))),
			progressbar.OptionSetPredictTime(true),
		)
	}
	// Set64 draws only when the percentage has moved, which in long work takes minutes.
	// A bar that cannot be drawn must not stop the work.
	_, _ = b.bar.Set64(step), b.bar.RenderBlank()
}

func (b *progressBar) erase() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.eraseLocked()
}

func (b *progressBar) eraseLocked() {
	if b.bar != nil {
		// The whole line, since the terminal echoes a Ctrl-C after the bar.
		fmt.Fprintf(b.terminal, "\r%*s\r", max(terminalWidth(b.terminal)-1, 0), "")
		b.bar = nil
	}
}
