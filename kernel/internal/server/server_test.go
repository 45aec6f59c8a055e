package server

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/hopskip-sim/hopskip/kernel/internal/wire"
)

func text(s string) Bundle { return Bundle{"text/plain": s} }

func wait(ctx context.Context, cell Cell) Outcome {
	fmt.Fprint(cell.Output.Stdout(), "waiting")
	<-ctx.Done()
	return Outcome{Failure: &Failure{Name: "Interrupted"}}
}

// awaitStream returns once a cell has printed, and so is surely running.
func (c *client) awaitStream() {
	for m := c.receive(c.iopub); m.Type != "stream"; {
		m = c.receive(c.iopub)
	}
}

func TestCountsSilenceAndHistory(t *testing.T) {
	c := start(t, toy{})
	c.expectOutputs(c.execute("a/1"), "execute_input|execute_result a/1")
	c.expect(c.shell, "execute_reply", `"execution_count":1`)
	c.expectOutputs(c.send(c.shell, "execute_request", `{"code":"b","silent":true,"user_expressions":{"x":"7","y":"fail"}}`), "")
	c.expect(c.shell, "execute_reply", `"execution_count":1`, `"x":{"status":"ok","data":{"text/plain":"7"}`, `"y":{"status":"error"`)
	c.expectOutputs(c.send(c.shell, "execute_request", `{"code":"c","store_history":false}`), "execute_input|execute_result c")
	c.expect(c.shell, "execute_reply", `"execution_count":1`)
	for _, code := range []string{"d", "a/1"} {
		c.execute(code)
		c.expect(c.shell, "execute_reply", `"ok"`)
	}

	for request, want := range map[string]string{
		`"tail","n":2`:                           `[[1,2,"d"],[1,3,"a/1"]]`,
		`"tail","n":1,"output":true`:             `[[1,3,["a/1","a/1"]]]`,
		`"tail","n":-1`:                          `[]`,
		`"range","start":1,"stop":2`:             `[[1,1,"a/1"]]`,
		`"range","session":-1`:                   `[]`,
		`"search","pattern":"a*"`:                `[[1,1,"a/1"],[1,3,"a/1"]]`,
		`"search","pattern":"a?1","unique":true`: `[[1,3,"a/1"]]`,
		`"search","pattern":"\\*(["`:             `[]`,
	} {
		c.send(c.shell, "history_request", `{"hist_access_type":`+request+`}`)
		c.expect(c.shell, "history_reply", `"history":`+want)
	}
}

func TestStopOnError(t *testing.T) {
	c := start(t, toy{"wait": wait})
	c.execute("wait")
	skipped := c.execute("skipped")
	c.send(c.shell, "kernel_info_request", `{}`)
	c.awaitStream()
	for c.server.arrivals.Load() < 3 {
		time.Sleep(time.Millisecond)
	}
	c.server.Interrupt()
	c.expect(c.shell, "execute_reply", `"error"`)
	c.expect(c.shell, "execute_reply", `"status":"error"`, `"ename":"ExecutionAborted"`)
	c.expect(c.shell, "kernel_info_reply", `"protocol_version":"5.3"`)
	c.expectOutputs(skipped, "")

	c.send(c.shell, "execute_request", `{"code":"fail","stop_on_error":false}`)
	c.send(c.shell, "execute_request", `{"code":"fail","silent":true}`)
	c.execute("runs")
	c.expect(c.shell, "execute_reply", `"error"`)
	c.expect(c.shell, "execute_reply", `"error"`)
	c.expect(c.shell, "execute_reply", `"ok"`, `"execution_count":3`)
}

func TestControlWorksWhileACellRuns(t *testing.T) {
	c := start(t, toy{"wait": wait})
	c.send(c.control, "interrupt_request", `{}`) // With nothing to stop, it must not stop the next cell.
	c.expect(c.control, "interrupt_reply", `"ok"`)

	c.execute("wait")
	c.awaitStream()
	c.send(c.control, "kernel_info_request", `{}`)
	c.expect(c.control, "kernel_info_reply", `"toy"`)
	heart := c.dial(c.server.heartbeat, zmq4.Req, "")
	c.sendFrames(heart, [][]byte{nil, []byte("beat")})
	if m, err := heart.RecvMsg(); err != nil || string(m.Bytes()) != "beat" {
		t.Errorf("heartbeat: %v, %v", m, err)
	}
	c.send(c.control, "interrupt_request", `{}`)
	c.expect(c.control, "interrupt_reply", `"ok"`)
	c.expect(c.shell, "execute_reply", `"Interrupted"`)
}

func TestShutdownOutlastsAStuckCell(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	c := start(t, toy{"stuck": func(_ context.Context, cell Cell) Outcome {
		fmt.Fprint(cell.Output.Stdout(), "stuck")
		<-release
		return Outcome{}
	}})
	c.execute("stuck")
	c.awaitStream()
	id := c.send(c.control, "shutdown_request", `{"restart":true}`)
	<-c.stopped
	c.expect(c.control, "shutdown_reply", `"restart":true`)
	c.expectOutputs(id, "shutdown_reply")
}

func TestBadMessagesRunNothing(t *testing.T) {
	var runs atomic.Int32
	c := start(t, toy{"count": func(context.Context, Cell) Outcome { runs.Add(1); return Outcome{} }})
	content := json.RawMessage(`{"code":"count"}`)
	good, _ := c.codec.Encode(nil, nil, "execute_request", content)
	forged, _ := wire.NewCodec(wire.Connection{Scheme: "hmac-sha256", Key: "guess"}).Encode(nil, nil, "execute_request", content)
	c.sendFrames(c.shell, good)
	c.expect(c.shell, "execute_reply")

	for _, conn := range []*zmq4.Conn{c.control, c.shell} {
		for _, frames := range [][][]byte{good, forged, good[:4], {[]byte("junk")}} {
			c.sendFrames(conn, frames)
		}
		c.send(conn, "execute_request", `{"code":"count","silent":"yes"}`)
		c.send(conn, "execute_request", `{}`)
		c.send(conn, "unheard_of_request", `{"code":"count"}`)
		c.send(conn, "comm_info_request", `{}`)
		c.expect(conn, "comm_info_reply", `"comms":{}`)
	}
	if n := runs.Load(); n != 1 {
		t.Errorf("the cell ran %d times, want once", n)
	}
}

func TestCommsAreDeclined(t *testing.T) {
	c := start(t, toy{})
	c.expectOutputs(c.send(c.shell, "comm_open", `{"comm_id":"7","target_name":"jupyter.widget"}`), "comm_close")
	c.expectOutputs(c.send(c.shell, "comm_msg", `{"comm_id":"7"}`), "")
}

func TestCursorsCountCodePoints(t *testing.T) {
	c := start(t, toy{})
	for cursor, want := range map[string]string{
		"4":    `["ÄB"],"cursor_start":2,"cursor_end":4`,
		"99":   `["ÄBC"],"cursor_start":2,"cursor_end":5`,
		"null": `["ÄBC"],"cursor_start":2,"cursor_end":5`,
		"-1":   `[""],"cursor_start":0,"cursor_end":0`,
	} {
		c.send(c.shell, "complete_request", `{"code":"📡 äbc","cursor_pos":`+cursor+`}`)
		c.expect(c.shell, "complete_reply", want)
	}
}

func TestAPanicInTheLanguageIsAnErrorReply(t *testing.T) {
	c := start(t, toy{"panic": func(context.Context, Cell) Outcome { panic("oops") }})
	c.expectOutputs(c.execute("panic"), "execute_input|error")
	c.expect(c.shell, "execute_reply", "oops")
	c.send(c.shell, "inspect_request", `{"code":"x"}`)
	c.expect(c.shell, "inspect_reply", `"error"`, "no help")
	c.send(c.shell, "is_complete_request", `{"code":"x"}`)
	c.expect(c.shell, "is_complete_reply", `"indent":""`)
}

func TestInput(t *testing.T) {
	read := make(chan string, 1)
	c := start(t, toy{"read": func(ctx context.Context, cell Cell) Outcome {
		go func() {
			all, err := io.ReadAll(cell.Input)
			read <- fmt.Sprintf("%q %v", all, err)
		}()
		select {
		case got := <-read:
			return Outcome{Result: text(got)}
		case <-ctx.Done():
			time.Sleep(20 * time.Millisecond) // A Read that returns too early has time to.
			return Outcome{Result: text(fmt.Sprint(len(read), " reads returned"))}
		}
	}})
	other := c.dial(c.server.stdin, zmq4.Dealer, "someone else")
	id := c.execute("read")
	for _, answer := range []string{`"one"`, `""`, `"\u0004"`} {
		c.expect(c.stdin, "input_request", `"password":false`)
		c.send(other, "input_reply", `{"value":"not asked"}`)
		c.send(c.stdin, "input_reply", `{"value":`+answer+`}`)
	}
	c.expectOutputs(id, `execute_input|execute_result "one\n\n" <nil>`)

	id = c.execute("read")
	c.expect(c.stdin, "input_request")
	c.server.Interrupt()
	c.expectOutputs(id, `execute_input|execute_result 0 reads returned`)
	if got := <-read; got != `"" context canceled` {
		t.Errorf("the abandoned read gave %s", got)
	}

	id = c.send(c.shell, "execute_request", `{"code":"read","allow_stdin":false}`)
	if got := c.outputs(id); !strings.HasPrefix(got[1], "stderr warning") || !strings.Contains(got[2], "takes no input") {
		t.Errorf("without stdin: %q", got)
	}
}

func FuzzRequest(f *testing.F) {
	f.Add("execute_request", `{"code":"1","user_expressions":{"a":"b"}}`)
	f.Add("complete_request", `{"code":"📡 a\ud800","cursor_pos":3}`)
	f.Add("history_request", `{"hist_access_type":"search","pattern":"\\*?[","n":1}`)
	f.Fuzz(func(t *testing.T, msgType, content string) {
		a, err := parseAction(&wire.Message{Type: msgType, Content: json.RawMessage(content)})
		if err != nil {
			return
		}
		switch q := a.(type) {
		case *completeRequest:
			if again := (position{q.Code, new(q.codePoints(q.offset()))}); again.offset() != q.offset() {
				t.Errorf("byte %d comes back as %d", q.offset(), again.offset())
			}
		case *historyRequest:
			if got := q.pick([]entry{{1, "a", ""}}); len(got) > 1 {
				t.Errorf("picked %v from one entry", got)
			}
		}
	})
}
