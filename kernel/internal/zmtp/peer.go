package zmtp

import (
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// handshakeTimeout frees what a connection holds if it never says hello.
const handshakeTimeout = 30 * time.Second

// A Peer is one client's connection to a Socket.
type Peer struct {
	identity string
	guard    *guard
	conn     *zmq4.Conn
	outbox   *queue
	writing  sync.Mutex
}

// Identity is the name that the client gave itself, if any. A Jupyter client
// gives the same one to each of its sockets.
func (p *Peer) Identity() string { return p.identity }

// Send queues m without blocking. It reports false if the peer has gone.
func (p *Peer) Send(m Frames) bool { return p.outbox.push(m) }

func handshake(conn net.Conn, kind Kind) (p *Peer, err error) {
	defer func() {
		// zmq4 indexes past the end of truncated metadata.
		if r := recover(); r != nil {
			p, err = nil, fmt.Errorf("malformed handshake: %v", r)
		}
	}()
	if err := conn.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	p = &Peer{guard: newGuard(conn), outbox: newQueue()}
	if p.conn, err = zmq4.Open(p.guard, null.Security(), zmq4.SocketType(kind), nil, true, nil); err != nil {
		return nil, err
	}
	p.identity = p.conn.Peer.Meta["Identity"]
	return p, conn.SetDeadline(time.Time{})
}

// readLoop passes on each message until the connection fails.
func (p *Peer) readLoop(handle Handler) error {
	for {
		command, err := p.guard.awaitMessage()
		if err != nil {
			return err
		}
		if command {
			if err := p.readCommand(); err != nil {
				return err
			}
			continue
		}
		m, err := p.conn.RecvMsg()
		if err != nil {
			return err
		}
		if handle != nil {
			handle(p, m.Frames)
		}
	}
}

// readCommand takes the write lock because zmq4 answers a PING as it reads it.
func (p *Peer) readCommand() error {
	p.writing.Lock()
	defer p.writing.Unlock()
	if _, err := p.conn.RecvMsg(); err != nil {
		return err
	}
	return p.guard.out.Flush()
}

// writeLoop sends until the outbox is closed and empty, or the connection fails.
func (p *Peer) writeLoop() {
	for {
		m, more := p.outbox.pop()
		if m == nil || p.write(m, !more) != nil {
			return
		}
	}
}

func (p *Peer) write(m Frames, flush bool) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	if err := p.conn.SendMsg(zmq4.NewMsgFrom(m...)); err != nil || !flush {
		return err
	}
	return p.guard.out.Flush()
}
