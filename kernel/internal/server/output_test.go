package server

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"
)

// record runs a cell and returns what is published.
func record(ctx context.Context, cell func(*Output)) (published []string) {
	o := newOutput(ctx, "id", func(msgType string, content any) {
		switch c := content.(type) {
		case map[string]string:
			msgType = c["name"] + " " + c["text"]
		case display:
			msgType = strings.Join(strings.Fields(msgType+" "+c.Transient["display_id"]+" "+c.Data["text/plain"]), " ")
		}
		published = append(published, msgType)
	})
	cell(o)
	o.finish()
	return published
}

func awaitBatch(o *Output) {
	for waiting := true; waiting; time.Sleep(time.Millisecond) {
		o.mu.Lock()
		waiting = o.timer != nil
		o.mu.Unlock()
	}
}

func TestOutput(t *testing.T) {
	for name, tc := range map[string]struct {
		cell func(*Output)
		want string
	}{
		"order holds": {func(o *Output) {
			fmt.Fprint(o.Stdout(), "a")
			fmt.Fprint(o.Stderr(), "c")
			o.Display(text("d"))
			fmt.Fprint(o.Stdout(), "e")
			o.Clear()
		}, "stdout a|stderr c|display_data d|stdout e|clear_output"},
		"text streams, but never half a character": {func(o *Output) {
			fmt.Fprint(o.Stdout(), "a"+"📡"[:3])
			awaitBatch(o)
			fmt.Fprint(o.Stdout(), "📡"[3:])
		}, "stdout a|stdout 📡"},
		"a lone status leaves nothing": {func(o *Output) {
			o.SetStatus(text("1"))
			o.SetStatus(text("2"))
		}, "display_data id 1|update_display_data id 2|update_display_data id|clear_output"},
		"a status takes no other output with it": {func(o *Output) {
			fmt.Fprint(o.Stdout(), "a")
			o.SetStatus(text("1"))
			o.RemoveStatus()
			o.SetStatus(text("2"))
		}, "stdout a|display_data id 1|update_display_data id|update_display_data id 2|update_display_data id"},
		"nor does it take an answer to a question": {func(o *Output) {
			o.beforeInput()
			o.SetStatus(text("1"))
		}, "display_data id 1|update_display_data id"},
		"unattended, a status never has company": {func(o *Output) {
			o.unattended = true
			o.SetStatus(text("1"))
			fmt.Fprint(o.Stdout(), "a")
			o.SetStatus(text("2"))
		}, "display_data id 1|update_display_data id|clear_output|stdout a"},
	} {
		if got := strings.Join(record(t.Context(), tc.cell), "|"); got != tc.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, tc.want)
		}
	}
}

func TestLinesAreBatched(t *testing.T) {
	const lines = 10_000
	published := record(t.Context(), func(o *Output) {
		for range lines {
			fmt.Fprintln(o.Stdout(), "x")
		}
	})
	if got := strings.Count(strings.Join(published, ""), "x\n"); got != lines || len(published) > lines/10 {
		t.Errorf("%d lines came in %d messages", got, len(published))
	}
}

// This is a lower bound, which a busy machine cannot break.
func TestFastOutputIsPaced(t *testing.T) {
	start := time.Now()
	record(t.Context(), func(o *Output) { _, _ = o.Stdout().Write(make([]byte, bytesPerSecond)) })
	if took := time.Since(start); took < time.Second-burstTime {
		t.Errorf("a second's worth of output took %v", took)
	}
}

func TestEndlessOutputIsDropped(t *testing.T) {
	unpaced, cancel := context.WithCancel(t.Context())
	cancel()
	megabyte := []byte(strings.Repeat("x", 1<<20))
	published := record(unpaced, func(o *Output) {
		for range 2 * maxCellBytes >> 20 {
			_, _ = o.Stdout().Write(megabyte)
		}
		o.Display(text("late"))
	})
	last, total := len(published)-1, 0
	for _, m := range published[:last] {
		total += len(m) - len("stdout ")
	}
	if total != maxCellBytes || published[last] != "stderr "+overflowNotice {
		t.Errorf("sent %d bytes and then %.80q", total, published[last])
	}
}
