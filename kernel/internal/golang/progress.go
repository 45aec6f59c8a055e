package golang

import (
	"fmt"
	"html"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/kernel/internal/server"
)

// A progressBar draws the reports of a cell's long calls.
type progressBar struct {
	// The time left is estimated from the pace since this report.
	first   engine.Progress
	firstAt time.Time
}

// draw returns nil at the end of a call.
func (b *progressBar) draw(p engine.Progress, now time.Time) server.Bundle {
	if p.Done >= p.Total {
		*b = progressBar{}
		return nil
	}
	if p.Label != b.first.Label || p.Total != b.first.Total || p.Done < b.first.Done {
		b.first, b.firstAt = p, now
	}
	text := fmt.Sprintf("%s: %d%%", p.Label, int(100*float64(p.Done)/float64(p.Total)))
	if took := now.Sub(b.firstAt); took >= time.Second && p.Done > b.first.Done {
		text += ", about " + roughly(took.Seconds()*float64(p.Total-p.Done)/float64(p.Done-b.first.Done)) + " left"
	}
	return server.Bundle{
		"text/plain": text,
		"text/html": fmt.Sprintf(`<div class="hopskip-progress tex2jax_ignore mathjax_ignore">`+
			`<progress value="%d" max="%d" style="width:20em;vertical-align:middle"></progress> %s</div>`,
			p.Done, p.Total, html.EscapeString(text)),
	}
}

func roughly(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 120*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.0f h", seconds/3600)
}
