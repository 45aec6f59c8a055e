package rt

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"runtime/pprof"
	"strconv"
	"unsafe"
)

// A goroutine's run is known by its profiler labels. Go passes them on to each
// goroutine that it starts, so a worker of the engine has its caller's.

// newLabels returns labels that are no other run's.
func (m *Machine) newLabels() context.Context {
	return pprof.WithLabels(context.Background(), pprof.Labels("hopskip", m.label()))
}

// label marks the goroutines of all the session's runs in a profile.
func (m *Machine) label() string { return fmt.Sprintf("session %p", m) }

// currentLabels identifies the calling goroutine's labels. The runtime promises
// to keep this function: see go.dev/issue/67401.
//
//go:linkname currentLabels runtime/pprof.runtime_getProfLabel
func currentLabels() unsafe.Pointer

// goroutineID is slow, so it is kept off the paths that working code takes.
func goroutineID() int64 {
	var buf [40]byte
	text := bytes.TrimPrefix(buf[:runtime.Stack(buf[:], false)], []byte("goroutine "))
	text, _, _ = bytes.Cut(text, []byte(" "))
	id, _ := strconv.ParseInt(string(text), 10, 64)
	return id
}
