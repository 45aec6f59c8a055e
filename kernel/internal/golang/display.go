package golang

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/hopskip-sim/hopskip/kernel/internal/server"
	"github.com/hopskip-sim/hopskip/script"
)

// bundle gives every form of d. If a chart cannot be drawn, it says why.
func bundle(d script.Display, stderr io.Writer) server.Bundle {
	b := server.Bundle{"text/plain": d.Text}
	if d.HTML != "" {
		b["text/html"] = d.HTML
	}
	if d.Markdown != "" {
		b["text/markdown"] = d.Markdown
	}
	if d.Chart != nil {
		if err := addChart(b, d.Chart); err != nil {
			fmt.Fprintln(stderr, "error: the chart was not drawn:", err)
		}
	}
	return b
}

// failure puts the kind in bold red. Clients read colours from ANSI escapes.
func failure(e *script.Error) *server.Failure {
	kind := string(e.Kind)
	report := "\x1b[1;31m" + kind + "\x1b[0m" + strings.TrimPrefix(e.Report(), kind)
	return &server.Failure{Name: kind, Value: e.Message, Traceback: strings.Split(report, "\n")}
}

// maxPageBytes bounds what a cell can send to the pager.
const maxPageBytes = 1 << 20

// A pager gathers a cell's pages, which travel with its reply.
type pager struct {
	mu   sync.Mutex
	text strings.Builder
}

func (p *pager) add(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch room := maxPageBytes - p.text.Len(); {
	case room < 0:
	case len(text) >= room:
		p.text.WriteString(text[:room] + "\n[The pager shows only the first MiB.]")
	default:
		p.text.WriteString(text + "\n")
	}
}

func (p *pager) bundle() server.Bundle {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.text.Len() == 0 {
		return nil
	}
	return server.Bundle{"text/plain": p.text.String()}
}
