// Package zmtp serves ZeroMQ sockets on which no client can hold up another.
//
// zmq4 speaks the protocol on each connection. Its own sockets are not used:
// there a subscriber that stops reading stalls all the others, a silent
// connection blocks new ones, frame sizes go unchecked and Close loses what is
// still queued. Here each peer has its own goroutines and a bounded queue.
package zmtp

import (
	"errors"
	"log"
	"net"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Frames are the parts of one message. Once sent they must not be changed.
type Frames [][]byte

// Kind is a ZeroMQ socket type.
type Kind string

// The socket types that a Jupyter kernel binds.
const (
	Router = Kind(zmq4.Router)
	Pub    = Kind(zmq4.Pub)
	Rep    = Kind(zmq4.Rep)
)

// A Handler receives one peer's messages in order. Different peers call it
// concurrently.
type Handler func(from *Peer, m Frames)

// linger is how long Close lets a slow peer take its last messages.
const linger = 500 * time.Millisecond

// A Socket is a bound address and the peers connected to it.
type Socket struct {
	kind     Kind
	listener net.Listener
	log      *log.Logger
	writers  sync.WaitGroup

	mu      sync.Mutex
	conns   map[net.Conn]bool // includes those still in their handshake
	peers   []*Peer
	backlog *queue // broadcasts made before the first peer came; nil after
	closed  bool
}

// Listen binds an address. Clients can connect at once, and are answered from
// Serve on. Clients that break a limit are reported to logger.
func Listen(kind Kind, network, address string, logger *log.Logger) (*Socket, error) {
	listener, err := net.Listen(network, address)
	if err != nil && network == "unix" && abandoned(address) && os.Remove(address) == nil {
		listener, err = net.Listen(network, address)
	}
	if err != nil {
		return nil, err
	}
	return &Socket{kind: kind, listener: listener, log: logger, conns: map[net.Conn]bool{}, backlog: newQueue()}, nil
}

// abandoned reports whether path is a socket file on which nothing listens, as a killed process leaves one.
func abandoned(path string) bool {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != os.ModeSocket {
		return false
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	if err == nil {
		_ = conn.Close() // Nothing was sent.
	}
	return errors.Is(err, syscall.ECONNREFUSED)
}

// Addr is the address that s is bound to.
func (s *Socket) Addr() net.Addr { return s.listener.Addr() }

// Serve accepts peers until Close. A nil handler discards what they send.
func (s *Socket) Serve(handle Handler) {
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(50 * time.Millisecond) // Out of descriptors, most likely.
		default:
			go s.serveConn(conn, handle)
		}
	}
}

func (s *Socket) serveConn(conn net.Conn, handle Handler) {
	defer s.drop(conn)
	if !s.track(conn) {
		return
	}
	p, err := handshake(conn, s.kind)
	if err != nil || !s.join(p) {
		return
	}
	if err := p.readLoop(handle); errors.Is(err, errTooLarge) {
		s.log.Printf("disconnected a client from %s: %v", s.Addr(), err)
	}
	p.outbox.close()
}

func (s *Socket) track(conn net.Conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns[conn] = true
	return !s.closed
}

func (s *Socket) join(p *Peer) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	if s.backlog != nil {
		p.outbox, s.backlog = s.backlog, nil
	}
	s.peers = append(s.peers, p)
	s.writers.Go(p.writeLoop)
	return true
}

func (s *Socket) drop(conn net.Conn) {
	_ = conn.Close() // Nothing is left to save.
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, conn)
	s.peers = slices.DeleteFunc(s.peers, func(p *Peer) bool { return p.guard.Conn == conn })
}

// Broadcast queues m for every peer. Subscriptions are ignored, since a
// subscriber filters for itself. What is sent before the first peer connects
// is kept for it: a client's sockets connect in no fixed order, and its first
// cell could otherwise finish unheard.
func (s *Socket) Broadcast(m Frames) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.backlog != nil {
		s.backlog.push(m)
	}
	for _, p := range s.peers {
		p.Send(m)
	}
}

// SendTo queues m for the peers with that identity, and reports whether there
// are any.
func (s *Socket) SendTo(identity string, m Frames) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	sent := false
	for _, p := range s.peers {
		if p.identity == identity && p.Send(m) {
			sent = true
		}
	}
	return sent
}

// Close sends what is queued, waiting a moment at most, and disconnects.
func (s *Socket) Close() {
	_ = s.listener.Close() // Fails only when closed twice.
	s.mu.Lock()
	s.closed = true
	for _, p := range s.peers {
		_ = p.guard.SetWriteDeadline(time.Now().Add(linger)) // Fails only when the peer has gone.
		p.outbox.close()
	}
	s.mu.Unlock()

	s.writers.Wait()

	s.mu.Lock()
	defer s.mu.Unlock()
	for conn := range s.conns {
		_ = conn.Close() // Everything that could be sent has been.
	}
}
