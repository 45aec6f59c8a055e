package rt

import (
	"fmt"
	"io"
	"os"

	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// Front is where a cell's input and output go. Any field may be nil.
type Front struct {
	Stdout, Stderr io.Writer
	Stdin          io.Reader
	Display        func(show.Value)
	Clear          func()
	Page           func(string)
	Warn           func(site int, message string)
	Late           func(*Failure) // a goroutine failed after its cell had ended
}

// toFront lets one goroutine at a time use the latest cell's front.
func (m *Machine) toFront(use func(*Front)) {
	m.output.Lock()
	defer m.output.Unlock()
	use(m.current.Load().front)
}

// Warn gives the latest cell a warning about a statement.
func (m *Machine) Warn(site int, format string, args ...any) {
	m.toFront(func(f *Front) {
		if f.Warn != nil {
			f.Warn(site, fmt.Sprintf(format, args...))
		}
	})
}

// Serially calls f while no output is being written.
func (m *Machine) Serially(f func()) {
	m.output.Lock()
	defer m.output.Unlock()
	f()
}

// stream stands in for os.Stdin, os.Stdout or os.Stderr wherever one of them is
// put in an interface. Unlike a pipe, it keeps writes and displays in order,
// and reads nothing ahead.
type stream struct {
	m *Machine
	*os.File
}

// Redirect returns the session's stream for a standard file, and any other as it is.
func (m *Machine) Redirect(f *os.File) io.ReadWriter {
	if f == os.Stdin || f == os.Stdout || f == os.Stderr {
		return stream{m, f}
	}
	return f
}

func (s stream) Write(p []byte) (n int, err error) {
	n = len(p)
	s.m.toFront(func(f *Front) {
		w := f.Stdout
		if s.File == os.Stderr {
			w = f.Stderr
		}
		if w != nil {
			n, err = w.Write(p)
		}
	})
	return n, err
}

func (s stream) Read(p []byte) (int, error) {
	var in io.Reader
	s.m.toFront(func(f *Front) { in = f.Stdin })
	if in == nil || s.File != os.Stdin {
		return 0, io.EOF
	}
	// An abandoned read must not write to p.
	var n int
	var err error
	buf := make([]byte, len(p))
	s.m.await(func() { n, err = in.Read(buf) }, func() {})
	if err != nil {
		s.m.Tick()
	}
	return copy(p, buf[:n]), err
}

func (s stream) WriteString(text string) (int, error) { return s.Write([]byte(text)) }

func (s stream) ReadFrom(r io.Reader) (int64, error) { return io.Copy(struct{ io.Writer }{s}, r) }

func (s stream) WriteTo(w io.Writer) (int64, error) { return io.Copy(w, struct{ io.Reader }{s}) }

func (s stream) Close() error { return nil }

func (s stream) Sync() error { return nil }

func (m *Machine) display(v show.Value) {
	m.toFront(func(f *Front) {
		switch {
		case f.Display != nil:
			f.Display(v)
		case f.Stdout != nil:
			fmt.Fprintln(f.Stdout, v.Text)
		}
	})
}

func (m *Machine) clear() {
	m.toFront(func(f *Front) {
		if f.Clear != nil {
			f.Clear()
		}
	})
}

func (m *Machine) page(text string) {
	m.toFront(func(f *Front) {
		switch {
		case f.Page != nil:
			f.Page(text)
		case f.Stdout != nil:
			fmt.Fprintln(f.Stdout, text)
		}
	})
}
