package repl

import (
	"bytes"
	"context"
	"io"
	"slices"
	"sync"
)

// input is the one reader of standard input, which the prompt and the cells
// share. A read cannot be cancelled, so what an interrupted cell was waiting
// for must go to whoever asks next. Nothing is read until someone asks, which
// leaves the terminal to programs that a cell starts.
type input struct {
	mu      sync.Mutex
	buf     []byte
	err     error
	reading chan struct{} // closed when the read in flight returns
}

// A splitFunc takes a token from the front of buf. It uses no bytes if it
// needs more to decide.
type splitFunc func(buf []byte, atEnd bool) (used int, token []byte)

// next returns the next token that is not empty, reading from r as needed.
func (in *input) next(ctx context.Context, r io.Reader, split splitFunc) ([]byte, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for ctx.Err() == nil {
		if len(in.buf) > 0 {
			used, token := split(in.buf, in.err != nil)
			in.buf = in.buf[used:]
			if len(token) > 0 {
				return slices.Clone(token), nil
			}
			if used > 0 {
				continue
			}
		}
		if err := in.err; err != nil {
			in.err = nil // A terminal goes on after Ctrl-D.
			return nil, err
		}
		if in.reading == nil {
			in.reading = make(chan struct{})
			go in.fill(r)
		}
		reading := in.reading
		in.mu.Unlock()
		select {
		case <-reading:
		case <-ctx.Done():
		}
		in.mu.Lock()
	}
	return nil, ctx.Err()
}

func (in *input) fill(r io.Reader) {
	chunk := make([]byte, 4096)
	n, err := r.Read(chunk)
	in.mu.Lock()
	defer in.mu.Unlock()
	in.buf, in.err = append(in.buf, chunk[:n]...), err
	close(in.reading)
	in.reading = nil
}

// waiting reports whether input has arrived that nobody has taken.
func (in *input) waiting() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return len(in.buf) > 0
}

// splitLine takes a line with its end. Lines typed ahead at the prompt end in
// a carriage return.
func splitLine(buf []byte, atEnd bool) (used int, line []byte) {
	end := bytes.IndexAny(buf, "\r\n")
	switch {
	case end >= 0:
		return end + lineEnd(buf[end:]), append(buf[:end:end], '\n')
	case atEnd:
		return len(buf), buf
	}
	return 0, nil
}

// lineEnd is the length of the line end with which buf starts.
func lineEnd(buf []byte) int {
	if bytes.HasPrefix(buf, []byte("\r\n")) {
		return 2
	}
	return 1
}

// tokenReader reads one token at a time, so a buffer on top takes no more.
type tokenReader struct {
	next  func() ([]byte, error)
	token []byte
}

func (r *tokenReader) Read(p []byte) (n int, err error) {
	if len(r.token) == 0 {
		if r.token, err = r.next(); err != nil {
			return 0, err
		}
	}
	n = copy(p, r.token)
	r.token = r.token[n:]
	return n, nil
}
