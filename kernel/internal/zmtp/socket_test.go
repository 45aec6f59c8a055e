package zmtp

import (
	"bytes"
	"errors"
	"io"
	"log"
	"net"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

func serve(t *testing.T, kind Kind, handle Handler) *Socket {
	s, err := Listen(kind, "tcp", "127.0.0.1:0", log.New(io.Discard, "", 0))
	if err != nil {
		t.Fatal(err)
	}
	go s.Serve(handle)
	t.Cleanup(s.Close)
	return s
}

func TestOnlyAnAbandonedSocketFileIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir()) // A socket's path must be short.
	listen := func(path string) error {
		s, err := Listen(Router, "unix", path, log.New(io.Discard, "", 0))
		if err == nil {
			s.Close()
		}
		return err
	}
	old, err := net.ListenUnix("unix", &net.UnixAddr{Name: "socket"})
	if err = errors.Join(err, os.WriteFile("file", nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	if listen("socket") == nil || listen("file") == nil {
		t.Error("a socket that is in use, or a plain file, was replaced")
	}
	old.SetUnlinkOnClose(false)
	if err := errors.Join(old.Close(), listen("socket")); err != nil {
		t.Error(err)
	}
}

func echo(p *Peer, m Frames) { p.Send(m) }

func dialTCP(t *testing.T, s *Socket) net.Conn {
	conn, err := net.Dial("tcp", s.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	return conn
}

func dial(t *testing.T, s *Socket, kind zmq4.SocketType) *zmq4.Conn {
	conn, err := zmq4.Open(dialTCP(t, s), null.Security(), kind, nil, false, nil)
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

func receive(t *testing.T, conn *zmq4.Conn) string {
	t.Helper()
	m, err := conn.RecvMsg()
	if err != nil {
		t.Fatal(err)
	}
	return string(m.Bytes()[:min(20, len(m.Bytes()))])
}

func checkEchoes(t *testing.T, conn *zmq4.Conn) {
	t.Helper()
	if err := conn.SendMsg(zmq4.NewMsgFromString([]string{"", "ping"})); err != nil {
		t.Fatal(err)
	}
	if got := receive(t, conn); got != "ping" {
		t.Errorf("got %q, want ping", got)
	}
}

func TestSilentConnectionBlocksNobody(t *testing.T) {
	s := serve(t, Router, echo)
	dialTCP(t, s)
	checkEchoes(t, dial(t, s, zmq4.Dealer))
}

func TestPingIsAnswered(t *testing.T) {
	conn := dial(t, serve(t, Router, echo), zmq4.Dealer)
	if err := conn.SendCmd(zmq4.CmdPing, []byte{0, 0}); err != nil {
		t.Fatal(err)
	}
	if cmd, err := conn.RecvCmd(); err != nil || cmd.Name != zmq4.CmdPong {
		t.Errorf("got %v, %v", cmd, err)
	}
	checkEchoes(t, conn)
}

const ready = "\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"

func greeting() string {
	g := make([]byte, greetingBytes)
	copy(g, "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL")
	return string(g)
}

func TestBadFramingCostsOnlyThatConnection(t *testing.T) {
	const terabyte = "\x00\x00\x01\x00\x00\x00\x00\x00"
	s := serve(t, Router, echo)
	good := dial(t, s, zmq4.Dealer)
	for name, input := range map[string]string{
		"not ZMTP":         string(bytes.Repeat([]byte("GET / HTTP/1.1\r\n"), 5)),
		"huge handshake":   greeting() + "\x06" + terabyte,
		"cut-off metadata": greeting() + "\x04\x08\x05READY\x01x",
		"huge frame":       greeting() + ready + "\x02" + terabyte,
		"endless frames":   greeting() + ready + string(bytes.Repeat([]byte{flagMore, 0}, maxMessageFrames)),
		"empty command":    greeting() + ready + "\x04\x00",
	} {
		conn := dialTCP(t, s)
		if _, err := io.WriteString(conn, input); err != nil {
			t.Fatal(err)
		}
		if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%s: still connected", name)
		}
		checkEchoes(t, good)
	}
}

func TestStalledSubscriberLosesOnlyItsOwnOldMessages(t *testing.T) {
	s := serve(t, Pub, nil)
	s.Broadcast(Frames{[]byte("early")})
	stalled := dial(t, s, zmq4.Sub)
	if got := receive(t, stalled); got != "early" {
		t.Fatalf("the first subscriber got %q, want what was sent before it came", got)
	}
	live := dial(t, s, zmq4.Sub)
	for joined := 0; joined < 2; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		joined = len(s.peers)
		s.mu.Unlock()
	}

	const count = 4 * maxQueuedBytes >> 20
	megabyte := make([]byte, 1<<20)
	label := func(i int) string { return strconv.Itoa(1e9+i) + "..........." }
	for i := range count {
		s.Broadcast(Frames{[]byte(label(i)), megabyte})
		if got := receive(t, live); got != label(i)[:20] {
			t.Fatalf("the live subscriber got %q, want message %d", got, i)
		}
	}
	kept := 1
	for receive(t, stalled) != label(count - 1)[:20] {
		kept++
	}
	if kept == count {
		t.Errorf("all %d MiB were kept for the stalled subscriber", count)
	}
}

func TestCloseSendsWhatIsQueued(t *testing.T) {
	s := serve(t, Router, echo)
	conn := dial(t, s, zmq4.Dealer)
	checkEchoes(t, conn)
	for i := range 500 {
		s.Broadcast(Frames{[]byte(strconv.Itoa(i))})
	}
	s.Close()
	for i := range 500 {
		if got := receive(t, conn); got != strconv.Itoa(i) {
			t.Fatalf("got %q, want %d", got, i)
		}
	}
}

func TestCloseGivesUpOnAStalledPeer(t *testing.T) {
	s := serve(t, Router, echo)
	conn := dial(t, s, zmq4.Dealer)
	checkEchoes(t, conn)
	s.Broadcast(Frames{make([]byte, 2*maxQueuedBytes)})
	s.Close()
	if _, err := conn.RecvMsg(); err == nil {
		t.Error("the whole message arrived, so the peer was not stalled")
	}
}

// recording is a connection on which a client has already said everything.
type recording struct {
	net.Conn
	said io.Reader
}

func (r recording) Read(p []byte) (int, error) { return r.said.Read(p) }
func (recording) Write(p []byte) (int, error)  { return len(p), nil }
func (recording) SetDeadline(time.Time) error  { return nil }

func FuzzFraming(f *testing.F) {
	f.Add([]byte(ready + "\x01\x01a\x00\x02bc"))
	f.Add([]byte(ready + "\x02\x00\x00\x00\x00\x00\x00\x00\x01a\x04\x05\x04PING"))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := handshake(recording{said: bytes.NewReader(append([]byte(greeting()), data...))}, Router)
		if err != nil {
			return
		}
		received := 0
		_ = p.readLoop(func(_ *Peer, m Frames) { received += len(bytes.Join(m, nil)) })
		if received > len(data) {
			t.Errorf("%d bytes came out of %d", received, len(data))
		}
	})
}
