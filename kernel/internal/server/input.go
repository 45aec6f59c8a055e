package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/hopskip-sim/hopskip/kernel/internal/zmtp"
)

// stdinConnectTime is how long a client's stdin socket may lag its shell socket.
const stdinConnectTime = 2 * time.Second

// endOfFile is Ctrl-D, which is how a client answers that there is no more.
const endOfFile = "\x04"

var errNoStdin = errors.New("this Jupyter client takes no input")

// Input is a cell's standard input. When it has nothing left to read, it asks
// the client that sent the cell for a line.
//
// A Read that waits returns only once the cell has ended, and not at an
// interrupt: a cell that got the error first could go on without its answer.
type Input struct {
	ctx     context.Context // ends with the cell
	server  *Server
	request *request
	output  *Output
	allowed bool

	mu      sync.Mutex
	line    strings.Reader
	refused bool
}

// A question is an input_request.
type question struct {
	id       string
	cellID   string
	identity string // of the client that was asked
	answer   chan string
}

func (in *Input) Read(p []byte) (int, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.line.Len() == 0 && len(p) > 0 {
		line, err := in.ask()
		if errors.Is(err, errNoStdin) && !in.refused {
			// Few cells check the error from fmt.Scan, and would go on with zeros.
			in.refused = true
			fmt.Fprintf(in.output.Stderr(), "warning: the cell reads standard input, but %v\n", err)
		}
		if err != nil {
			return 0, err
		}
		if line == endOfFile {
			return 0, io.EOF
		}
		in.line.Reset(line + "\n")
	}
	return in.line.Read(p)
}

func (in *Input) ask() (string, error) {
	if err := in.ctx.Err(); err != nil {
		return "", err
	}
	if !in.allowed {
		return "", errNoStdin
	}
	in.output.beforeInput() // The prompt is whatever the cell printed last.

	s := in.server
	frames, id := s.codec.Encode(in.request.Route, in.request.Message, "input_request", struct {
		Prompt   string `json:"prompt"`
		Password bool   `json:"password"`
	}{})
	q := &question{id: id, cellID: in.request.ID, identity: in.request.from.Identity(), answer: make(chan string, 1)}
	s.mu.Lock()
	s.question = q
	s.mu.Unlock()

	for start := time.Now(); !s.stdin.SendTo(q.identity, frames) && in.ctx.Err() == nil; {
		if time.Since(start) > stdinConnectTime {
			return "", errNoStdin
		}
		time.Sleep(10 * time.Millisecond)
	}
	select {
	case line := <-q.answer:
		return line, nil
	case <-in.ctx.Done():
		return "", in.ctx.Err()
	}
}

// receiveInput takes the answer to the last question, from the client that was asked.
func (s *Server) receiveInput(from *zmtp.Peer, frames zmtp.Frames) {
	m, err := s.codec.Decode(frames)
	if err != nil {
		s.log.Printf("dropped a message: %v", err)
		return
	}
	var content struct{ Value *string }
	if m.Type != "input_reply" || json.Unmarshal(m.Content, &content) != nil || content.Value == nil {
		s.log.Printf("dropped a message of type %.40q: want an input_reply with a value", m.Type)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// Clients name the question, or its cell, or nothing.
	if q := s.question; q != nil && q.identity == from.Identity() && (m.ParentID == "" || m.ParentID == q.id || m.ParentID == q.cellID) {
		q.answer <- *content.Value
		s.question = nil
	}
}
