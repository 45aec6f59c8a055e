package golang

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/hopskip-sim/hopskip/kernel/internal/server"
	"github.com/hopskip-sim/hopskip/script"
)

// bundle gives every form of d. If a chart cannot be drawn, it says why.
func bundle(d script.Display, stderr io.Writer, interrupted <-chan struct{}) server.Bundle {
	b := server.Bundle{"text/plain": clip(d.Text)}
	if d.HTML != "" {
		b["text/html"] = d.HTML
	}
	if d.Markdown != "" {
		b["text/markdown"] = d.Markdown
	}
	if d.Chart != nil {
		if err := addChart(b, d.Chart, interrupted); err != nil && !errors.Is(err, context.Canceled) {
			fmt.Fprintln(stderr, "error: the chart was not drawn:", err)
		}
	}
	return b
}

// failure puts the kind in bold red. Clients read colours from ANSI escapes.
func failure(e *script.Error) *server.Failure {
	kind := string(e.Kind)
	e.Message = clip(e.Message)
	report := "\x1b[1;31m" + kind + "\x1b[0m" + strings.TrimPrefix(e.Report(), kind)
	return &server.Failure{Name: kind, Value: e.Message, Traceback: strings.Split(report, "\n")}
}

// maxTextBytes bounds the text of a value, an error or a page. More would freeze a browser.
const maxTextBytes = 1 << 20

func clip(text string) string {
	if len(text) <= maxTextBytes {
		return text
	}
	return strings.ToValidUTF8(text[:maxTextBytes], "") + "\n[Only the first MiB is shown.]"
}

// A pager gathers a cell's pages, which travel with its reply.
type pager struct {
	mu   sync.Mutex
	text strings.Builder
}

func (p *pager) add(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.text.Len() <= maxTextBytes {
		p.text.WriteString(clip(text) + "\n")
	}
}

func (p *pager) bundle() server.Bundle {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.text.Len() == 0 {
		return nil
	}
	return server.Bundle{"text/plain": clip(p.text.String())}
}
