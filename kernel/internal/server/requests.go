package server

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/kernel/internal/wire"
)

// An action is the content of a request, which knows how to answer itself.
type action interface {
	do(ctx context.Context, s *Server, r *request)
}

// actions makes the content of each type of request, with its defaults.
var actions = map[string]func() action{
	"execute_request":     func() action { return &executeRequest{StoreHistory: true, StopOnError: true} },
	"complete_request":    func() action { return new(completeRequest) },
	"inspect_request":     func() action { return new(inspectRequest) },
	"is_complete_request": func() action { return new(isCompleteRequest) },
	"history_request":     func() action { return new(historyRequest) },
	"kernel_info_request": func() action { return new(kernelInfoRequest) },
	"interrupt_request":   func() action { return new(interruptRequest) },
	"shutdown_request":    func() action { return new(shutdownRequest) },
	"comm_info_request":   func() action { return new(commInfoRequest) },
	"comm_open":           func() action { return new(commOpen) },
	"comm_msg":            func() action { return new(ignored) },
	"comm_close":          func() action { return new(ignored) },
}

func parseAction(m *wire.Message) (action, error) {
	newAction, ok := actions[m.Type]
	if !ok {
		return nil, errors.New("unknown type")
	}
	a := newAction()
	if err := json.Unmarshal(m.Content, a); err != nil {
		return nil, err
	}
	if e, ok := a.(*executeRequest); ok && e.Code == nil {
		return nil, errors.New("code is missing")
	}
	return a, nil
}

// bypassesQueue reports whether a is answered even while a cell runs. What
// needs the language must wait, whichever channel it came on.
func bypassesQueue(a action, onControl bool) bool {
	switch a.(type) {
	case *interruptRequest:
		return true
	case *shutdownRequest, *kernelInfoRequest:
		return onControl
	}
	return false
}

func replyType(requestType string) string {
	return strings.TrimSuffix(requestType, "_request") + "_reply"
}

// status is embedded in replies.
type status struct {
	Status string `json:"status"`
}

var (
	statusOK    = status{"ok"}
	statusError = status{"error"}
)

type kernelInfoRequest struct{}

func (*kernelInfoRequest) do(_ context.Context, s *Server, r *request) {
	s.reply(r, struct {
		status
		Info
		Protocol  string   `json:"protocol_version"`
		HelpLinks []object `json:"help_links"`
	}{statusOK, s.info, wire.Version, []object{}})
}

type interruptRequest struct{}

func (*interruptRequest) do(_ context.Context, s *Server, r *request) {
	s.Interrupt()
	s.reply(r, statusOK)
}

// A restart is a shutdown after which Jupyter starts a new process.
type shutdownRequest struct {
	Restart bool `json:"restart"`
}

func (q *shutdownRequest) do(_ context.Context, s *Server, r *request) {
	content := struct {
		status
		*shutdownRequest
	}{statusOK, q}
	s.reply(r, content)
	s.publish(r.Message, "shutdown_reply", content) // for the other clients
}

// position is code with a cursor, which Jupyter counts in code points.
type position struct {
	Code   string `json:"code"`
	Cursor *int   `json:"cursor_pos"`
}

// offset is the cursor in bytes. A cursor outside the code is moved into it.
func (p position) offset() int {
	if p.Cursor != nil {
		points := 0
		for offset := range p.Code {
			if points >= *p.Cursor {
				return offset
			}
			points++
		}
	}
	return len(p.Code)
}

func (p position) codePoints(offset int) int { return utf8.RuneCountInString(p.Code[:offset]) }

type completeRequest struct{ position }

func (q *completeRequest) do(_ context.Context, s *Server, r *request) {
	type detail struct {
		Start int    `json:"start"`
		End   int    `json:"end"`
		Text  string `json:"text"`
		Type  string `json:"type"`
	}
	c := s.lang.Complete(q.Code, q.offset())
	if len(c.Matches) == 0 {
		c.Start, c.End = q.offset(), q.offset()
	}
	start, end := q.codePoints(c.Start), q.codePoints(c.End)
	matches, details := []string{}, []detail{}
	for _, m := range c.Matches {
		matches = append(matches, m.Text)
		details = append(details, detail{start, end, m.Text, m.Kind})
	}
	s.reply(r, struct {
		status
		Matches  []string            `json:"matches"`
		Start    int                 `json:"cursor_start"`
		End      int                 `json:"cursor_end"`
		Metadata map[string][]detail `json:"metadata"`
	}{statusOK, matches, start, end, map[string][]detail{"_jupyter_types_experimental": details}})
}

type inspectRequest struct{ position }

func (q *inspectRequest) do(_ context.Context, s *Server, r *request) {
	help := s.lang.Inspect(q.Code, q.offset())
	s.reply(r, struct {
		status
		display
		Found bool `json:"found"`
	}{statusOK, newDisplay(help), help != nil})
}

type isCompleteRequest struct {
	Code string `json:"code"`
}

func (q *isCompleteRequest) do(_ context.Context, s *Server, r *request) {
	c := s.lang.IsComplete(q.Code)
	content := map[string]string{"status": c.Status}
	if c.Status == "incomplete" {
		content["indent"] = c.Indent
	}
	s.reply(r, content)
}

// The kernel has no comms, which are what widgets talk through.
type commInfoRequest struct{}

func (*commInfoRequest) do(_ context.Context, s *Server, r *request) {
	s.reply(r, struct {
		status
		Comms object `json:"comms"`
	}{statusOK, object{}})
}

// A comm to an unknown target must be closed at once, or the client waits on it.
type commOpen struct {
	ID string `json:"comm_id"`
}

func (q *commOpen) do(_ context.Context, s *Server, r *request) {
	s.publish(r.Message, "comm_close", struct {
		*commOpen
		Data object `json:"data"`
	}{q, object{}})
}

type ignored struct{}

func (*ignored) do(context.Context, *Server, *request) {}
