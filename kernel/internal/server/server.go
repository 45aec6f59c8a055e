// Package server routes Jupyter's messages between its five channels and a
// Language.
//
// Shell requests wait in one queue and are answered in order. Control
// requests, and interrupts however they come, are answered as they arrive, so
// they work while a cell runs.
package server

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hopskip-sim/hopskip/kernel/internal/wire"
	"github.com/hopskip-sim/hopskip/kernel/internal/zmtp"
)

const (
	// queueLength requests may wait. Past that a client is simply not read.
	queueLength = 1024
	// shutdownGrace is how long a running cell gets to stop at shutdown.
	shutdownGrace = time.Second
)

// A Server is one kernel's end of the five channels.
type Server struct {
	codec *wire.Codec
	log   *log.Logger

	shell, control, iopub, stdin, heartbeat *zmtp.Socket

	lang     Language
	info     Info
	queue    chan *request
	arrivals atomic.Uint64 // requests queued so far
	stop     context.CancelFunc

	// These belong to the goroutine that works through the queue.
	count        int    // of the last counted cell
	abortThrough uint64 // cells that arrived up to here followed a failed one
	history      history

	mu        sync.Mutex
	interrupt context.CancelFunc // of the request in hand
	question  *question          // the input_request that awaits an answer
}

// A request is a checked message and the way back to its sender.
type request struct {
	*wire.Message
	socket  *zmtp.Socket
	from    *zmtp.Peer
	arrival uint64
	action  action
}

// Listen binds the channels. Dropped messages are reported to logger.
func Listen(c wire.Connection, logger *log.Logger) (*Server, error) {
	s := &Server{codec: wire.NewCodec(c), log: logger, queue: make(chan *request, queueLength)}
	for _, ch := range []struct {
		name   string
		socket **zmtp.Socket
		kind   zmtp.Kind
		port   int
	}{
		{"shell", &s.shell, zmtp.Router, c.ShellPort},
		{"control", &s.control, zmtp.Router, c.ControlPort},
		{"iopub", &s.iopub, zmtp.Pub, c.IOPubPort},
		{"stdin", &s.stdin, zmtp.Router, c.StdinPort},
		{"heartbeat", &s.heartbeat, zmtp.Rep, c.HeartbeatPort},
	} {
		network, address := c.Address(ch.port)
		var err error
		if *ch.socket, err = zmtp.Listen(ch.kind, network, address, logger); err != nil {
			s.Close()
			return nil, fmt.Errorf("%s channel: %w", ch.name, err)
		}
	}
	return s, nil
}

// Close sends what is queued and releases the ports.
func (s *Server) Close() {
	var closing sync.WaitGroup
	for _, socket := range []*zmtp.Socket{s.shell, s.control, s.iopub, s.stdin, s.heartbeat} {
		if socket != nil {
			closing.Go(socket.Close)
		}
	}
	closing.Wait()
}

// Serve answers clients until one asks for a shutdown or ctx is cancelled.
func (s *Server) Serve(ctx context.Context, lang Language) {
	ctx, s.stop = context.WithCancel(ctx)
	defer s.stop()
	s.lang, s.info = lang, lang.Info()

	s.publishStatus(nil, "starting")
	go s.iopub.Serve(nil)
	go s.heartbeat.Serve(func(p *zmtp.Peer, ping zmtp.Frames) { p.Send(ping) })
	go s.stdin.Serve(s.receiveInput)
	go s.shell.Serve(func(p *zmtp.Peer, m zmtp.Frames) { s.receive(ctx, s.shell, p, m) })
	go s.control.Serve(func(p *zmtp.Peer, m zmtp.Frames) { s.receive(ctx, s.control, p, m) })

	finished := make(chan struct{})
	go func() {
		defer close(finished)
		s.work(ctx)
	}()
	<-ctx.Done()
	select {
	case <-finished:
	case <-time.After(shutdownGrace):
	}
}

// Interrupt stops the running cell, if there is one.
func (s *Server) Interrupt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.interrupt != nil {
		s.interrupt()
	}
}

func (s *Server) receive(ctx context.Context, socket *zmtp.Socket, from *zmtp.Peer, frames zmtp.Frames) {
	m, err := s.codec.Decode(frames)
	if err != nil {
		s.log.Printf("dropped a message: %v", err)
		return
	}
	r := &request{Message: m, socket: socket, from: from}
	if r.action, err = parseAction(m); err != nil {
		s.log.Printf("dropped a message of type %.40q: %v", m.Type, err)
		return
	}
	if bypassesQueue(r.action, socket == s.control) {
		s.answer(ctx, r)
		return
	}
	r.arrival = s.arrivals.Add(1)
	select {
	case s.queue <- r:
	case <-ctx.Done():
	}
}

func (s *Server) work(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case r := <-s.queue:
			requestCtx, cancel := context.WithCancel(ctx)
			s.mu.Lock()
			s.interrupt = cancel
			s.mu.Unlock()
			s.answer(requestCtx, r)
			cancel()
		}
	}
}

// answer brackets a request with the busy and idle that clients wait for.
func (s *Server) answer(ctx context.Context, r *request) {
	s.publishStatus(r.Message, "busy")
	s.act(ctx, r)
	s.publishStatus(r.Message, "idle")
	if _, ok := r.action.(*shutdownRequest); ok {
		s.stop()
	}
}

// act keeps a fault in the language from costing the user their variables.
func (s *Server) act(ctx context.Context, r *request) {
	defer func() {
		if p := recover(); p != nil {
			s.log.Printf("%s failed: %v", r.Type, p)
			s.reply(r, struct {
				status
				*Failure
			}{statusError, internalFailure(p)})
		}
	}()
	r.action.do(ctx, s, r)
}

func internalFailure(cause any) *Failure {
	text := fmt.Sprint("a fault in the kernel itself: ", cause)
	return &Failure{Name: "InternalError", Value: text, Traceback: []string{text}}
}

func (s *Server) reply(r *request, content any) {
	frames, _ := s.codec.Encode(r.Route, r.Message, replyType(r.Type), content)
	if !r.from.Send(frames) && r.from.Identity() != "" {
		r.socket.SendTo(r.from.Identity(), frames) // The client may have reconnected.
	}
}

func (s *Server) publish(parent *wire.Message, msgType string, content any) {
	frames, _ := s.codec.Encode([][]byte{[]byte(msgType)}, parent, msgType, content)
	s.iopub.Broadcast(frames)
}

func (s *Server) publishStatus(parent *wire.Message, state string) {
	s.publish(parent, "status", map[string]string{"execution_state": state})
}

// object is a JSON object that the server does not look into.
type object map[string]json.RawMessage
