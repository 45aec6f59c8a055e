package server

import (
	"context"
	"maps"
	"slices"
	"time"
)

// "Run all" sends its cells one by one, and a cell can fail before the next
// has arrived. So the reply to a failed cell is held back until the shell has
// been quiet for settleTime, but no more than maxSettleRounds times that.
const (
	settleTime      = 50 * time.Millisecond
	maxSettleRounds = 40
)

// notRun answers a cell that was queued behind a failed one. The status "aborted" is deprecated since version 5.1.
var notRun = &Failure{Name: "ExecutionAborted", Value: "the cell was not run, because an earlier one failed", Traceback: []string{}}

type executeRequest struct {
	Code            *string           `json:"code"`
	Silent          bool              `json:"silent"`
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

type counted struct {
	Count int `json:"execution_count"`
}

type page struct {
	Source string `json:"source"`
	Data   Bundle `json:"data"`
	Start  int    `json:"start"`
}

// An evaluation is the answer to one user expression.
type evaluation struct {
	status
	*display
	*Failure
}

type executeReply struct {
	status
	counted
	*Failure
	Payload         []page                `json:"payload"`
	UserExpressions map[string]evaluation `json:"user_expressions"`
}

func (q *executeRequest) do(ctx context.Context, s *Server, r *request) {
	reply := executeReply{status: statusOK, Payload: []page{}, UserExpressions: map[string]evaluation{}}
	if r.arrival <= s.abortThrough {
		reply.status, reply.Count, reply.Failure = statusError, s.count, notRun
		s.reply(r, reply)
		return
	}

	cell := Cell{Code: *q.Code}
	if q.StoreHistory && !q.Silent {
		s.count++
		cell.Number = s.count
	}
	reply.Count = s.count
	publish := func(msgType string, content any) {
		if !q.Silent {
			s.publish(r.Message, msgType, content)
		}
	}

	publish("execute_input", struct {
		counted
		Code string `json:"code"`
	}{reply.counted, cell.Code})
	cell.Output = newOutput(ctx, r.ID, publish)
	cell.Output.unattended = !q.AllowStdin // as nbconvert and papermill say
	cell.Input = &Input{server: s, request: r, allowed: q.AllowStdin, output: cell.Output}
	outcome := s.run(ctx, cell)
	if cell.Number > 0 {
		s.history.add(entry{cell.Number, cell.Code, outcome.Result["text/plain"]})
	}

	if outcome.Failure != nil {
		publish("error", outcome.Failure)
		if q.StopOnError && !q.Silent {
			s.abortQueued()
		}
		reply.status, reply.Failure = statusError, outcome.Failure
		s.reply(r, reply)
		return
	}
	if outcome.Result != nil {
		publish("execute_result", struct {
			counted
			display
		}{reply.counted, newDisplay(outcome.Result)})
	}
	if outcome.Page != nil {
		reply.Payload = []page{{Source: "page", Data: outcome.Page}}
	}
	for _, name := range slices.Sorted(maps.Keys(q.UserExpressions)) {
		reply.UserExpressions[name] = s.evaluate(ctx, q.UserExpressions[name])
	}
	s.reply(r, reply)
}

// run executes a cell and sends the last of its output.
func (s *Server) run(ctx context.Context, cell Cell) (outcome Outcome) {
	running, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	cell.Input.ctx = running
	defer cell.Output.finish()
	defer func() {
		if p := recover(); p != nil {
			outcome = Outcome{Failure: internalFailure(p)}
		}
	}()
	return s.lang.Execute(ctx, cell)
}

func (s *Server) evaluate(ctx context.Context, expression string) evaluation {
	output := newOutput(ctx, "", func(string, any) {})
	outcome := s.run(ctx, Cell{Code: expression, Output: output, Input: &Input{output: output}})
	if outcome.Failure != nil {
		return evaluation{status: statusError, Failure: outcome.Failure}
	}
	return evaluation{status: statusOK, display: new(newDisplay(outcome.Result))}
}

// abortQueued marks every cell that was sent before its client could have had
// the reply to the failed one.
func (s *Server) abortQueued() {
	s.abortThrough = s.arrivals.Load()
	for range maxSettleRounds {
		time.Sleep(settleTime)
		arrived := s.arrivals.Load()
		if arrived == s.abortThrough {
			return
		}
		s.abortThrough = arrived
	}
}
