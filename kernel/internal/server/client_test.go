package server

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"

	"github.com/hopskip-sim/hopskip/kernel/internal/wire"
	"github.com/hopskip-sim/hopskip/kernel/internal/zmtp"
)

// toy is a language whose cells are the names of Go functions. Any other cell
// has its own text as its result.
type toy map[string]func(context.Context, Cell) Outcome

func (toy) Info() Info { return Info{Implementation: "toy"} }

func (l toy) Execute(ctx context.Context, cell Cell) Outcome {
	if run := l[cell.Code]; run != nil {
		return run(ctx, cell)
	}
	if cell.Code == "fail" {
		return Outcome{Failure: &Failure{Name: "Failed", Traceback: []string{}}}
	}
	return Outcome{Result: Bundle{"text/plain": cell.Code}}
}

// Complete offers the word before the cursor in capitals.
func (toy) Complete(code string, cursor int) Completion {
	start := strings.LastIndex(code[:cursor], " ") + 1
	return Completion{Start: start, End: cursor, Matches: []Match{{Text: strings.ToUpper(code[start:cursor])}}}
}

func (toy) Inspect(string, int) Bundle     { panic("no help") }
func (toy) IsComplete(string) Completeness { return Completeness{Status: "incomplete"} }

var testConnection = wire.Connection{Transport: "tcp", IP: "127.0.0.1", Scheme: "hmac-sha256", Key: "secret"}

// A client is a Jupyter client of a server of its own.
type client struct {
	t                            *testing.T
	server                       *Server
	stopped                      chan struct{}
	codec                        *wire.Codec
	shell, control, iopub, stdin *zmq4.Conn
}

func start(t *testing.T, lang Language) *client {
	t.Parallel()
	s, err := Listen(testConnection, log.New(io.Discard, "", 0))
	if err != nil {
		t.Fatal(err)
	}
	c := &client{t: t, server: s, stopped: make(chan struct{}), codec: wire.NewCodec(testConnection)}
	go func() {
		s.Serve(t.Context(), lang)
		s.Close()
		close(c.stopped)
	}()
	t.Cleanup(func() { <-c.stopped })
	c.shell, c.control = c.dial(s.shell, zmq4.Dealer, "me"), c.dial(s.control, zmq4.Dealer, "me")
	c.iopub, c.stdin = c.dial(s.iopub, zmq4.Sub, ""), c.dial(s.stdin, zmq4.Dealer, "me")
	return c
}

func (c *client) dial(s *zmtp.Socket, kind zmq4.SocketType, identity string) *zmq4.Conn {
	tcp, err := net.Dial("tcp", s.Addr().String())
	c.check(err)
	c.t.Cleanup(func() { _ = tcp.Close() })
	c.check(tcp.SetDeadline(time.Now().Add(time.Minute)))
	conn, err := zmq4.Open(tcp, null.Security(), kind, zmq4.SocketIdentity(identity), false, nil)
	c.check(err)
	return conn
}

func (c *client) check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *client) sendFrames(conn *zmq4.Conn, frames [][]byte) {
	c.check(conn.SendMsg(zmq4.NewMsgFrom(frames...)))
}

func (c *client) send(conn *zmq4.Conn, msgType, content string) (id string) {
	frames, id := c.codec.Encode(nil, nil, msgType, json.RawMessage(content))
	c.sendFrames(conn, frames)
	return id
}

func (c *client) execute(code string) (id string) {
	return c.send(c.shell, "execute_request", fmt.Sprintf(`{"code":%q,"allow_stdin":true}`, code))
}

func (c *client) receive(conn *zmq4.Conn) *wire.Message {
	c.t.Helper()
	raw, err := conn.RecvMsg()
	c.check(err)
	m, err := c.codec.Decode(raw.Frames)
	c.check(err)
	return m
}

// expect reads the next message, whose content must hold each piece of JSON.
func (c *client) expect(conn *zmq4.Conn, msgType string, pieces ...string) {
	c.t.Helper()
	m := c.receive(conn)
	for _, piece := range append(pieces, "{") {
		if m.Type != msgType || !strings.Contains(string(m.Content), piece) {
			c.t.Fatalf("got %s %s, want %s with %s", m.Type, m.Content, msgType, piece)
		}
	}
}

// outputs describes what is published for a request, between busy and idle.
func (c *client) outputs(id string) []string {
	c.t.Helper()
	var all []string
	for {
		m := c.receive(c.iopub)
		var content struct {
			State      string `json:"execution_state"`
			Name, Text string
			Data       Bundle
		}
		c.check(json.Unmarshal(m.Content, &content))
		switch {
		case m.ParentID != id || content.State == "busy":
		case content.State == "idle":
			return all
		case m.Type == "stream":
			all = append(all, content.Name+" "+content.Text)
		default:
			all = append(all, strings.TrimSpace(m.Type+" "+content.Data["text/plain"]))
		}
	}
}

func (c *client) expectOutputs(id, want string) {
	c.t.Helper()
	if got := strings.Join(c.outputs(id), "|"); got != want {
		c.t.Errorf("outputs:\n got %s\nwant %s", got, want)
	}
}
