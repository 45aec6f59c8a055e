package zmtp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
)

// Limits on one incoming message, which is read before its signature can be
// checked.
const (
	maxMessageBytes  = 32 << 20
	maxMessageFrames = 1024
)

// The framing of ZMTP 3 (https://rfc.zeromq.org/spec/23/).
const (
	greetingBytes = 64
	flagMore      = 1
	flagLong      = 2
	flagCommand   = 4
)

var errTooLarge = errors.New("message is over 32 MiB or 1,024 frames")

// guard stands between a connection and zmq4, which allocates whatever size a
// frame claims to have. It hands over only messages that have arrived whole
// and are within the limits. It also buffers writes, which zmq4 makes two to a
// frame.
type guard struct {
	net.Conn
	in      *bufio.Reader
	out     *bufio.Writer
	checked bytes.Buffer
	greeted bool
}

func newGuard(conn net.Conn) *guard {
	return &guard{Conn: conn, in: bufio.NewReader(conn), out: bufio.NewWriterSize(conn, 16<<10)}
}

func (g *guard) Write(p []byte) (int, error) { return g.out.Write(p) }

// Read finds nothing checked only in the handshake, where the other side waits
// for what we wrote. Later, the peer calls awaitMessage first.
func (g *guard) Read(p []byte) (int, error) {
	if g.checked.Len() == 0 {
		if err := g.out.Flush(); err != nil {
			return 0, err
		}
		if _, err := g.awaitMessage(); err != nil {
			return 0, err
		}
	}
	return g.checked.Read(p)
}

// awaitMessage blocks until the next message can be read without waiting, and
// reports whether it is a ZMTP command.
func (g *guard) awaitMessage() (command bool, err error) {
	if g.checked.Cap() > 1<<20 {
		g.checked = bytes.Buffer{} // One large message should not pin its memory.
	}
	if !g.greeted {
		g.greeted = true
		_, err := io.CopyN(&g.checked, g.in, greetingBytes)
		return false, err
	}
	room := uint64(maxMessageBytes)
	for range maxMessageFrames {
		flags, size, err := g.frameHeader()
		if err != nil {
			return false, err
		}
		if size > room {
			break
		}
		room -= size
		if _, err := io.CopyN(&g.checked, g.in, int64(size)); err != nil {
			return false, err
		}
		command = command || flags&flagCommand != 0
		if flags&flagMore == 0 {
			return command, nil
		}
	}
	return false, errTooLarge
}

func (g *guard) frameHeader() (flags byte, size uint64, err error) {
	var buf [9]byte
	header := buf[:2]
	if _, err := io.ReadFull(g.in, header); err != nil {
		return 0, 0, err
	}
	flags, size = header[0], uint64(header[1])
	if flags&flagLong != 0 {
		header = buf[:]
		if _, err := io.ReadFull(g.in, header[2:]); err != nil {
			return 0, 0, err
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	g.checked.Write(header)
	return flags, size, nil
}
