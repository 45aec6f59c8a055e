package server

import (
	"context"
	"io"
	"sync"
	"time"
	"unicode/utf8"
)

const (
	// Printed text is sent in batches, since a message for each line would
	// swamp the client.
	batchTime  = 50 * time.Millisecond
	batchBytes = 256 << 10

	// A cell that writes faster than this, for longer than a burst, is slowed
	// down so that a live client can keep up and loses nothing. The notebook
	// server itself drops messages past 1,000 a second.
	bytesPerSecond    = 8 << 20
	messagesPerSecond = 800
	burstTime         = 500 * time.Millisecond

	// Clients keep all that they are sent, so past this a cell's output is dropped.
	maxCellBytes    = 64 << 20
	displayOverhead = 2 << 10 // what keeping a display costs, beyond its text
	overflowNotice  = "\n[This cell has written over 64 MiB. The rest of its output is dropped.]\n"
)

// display is the content of the messages that show a bundle.
type display struct {
	Data      Bundle            `json:"data"`
	Metadata  object            `json:"metadata"`
	Transient map[string]string `json:"transient,omitempty"`
}

func newDisplay(b Bundle) display {
	if b == nil {
		b = Bundle{}
	}
	return display{Data: b, Metadata: object{}}
}

// Output is the area under a cell. It is safe for concurrent use, and still
// works after the cell has ended, for goroutines that outlive it.
type Output struct {
	ctx     context.Context
	id      string
	publish func(msgType string, content any)

	mu       sync.Mutex
	stream   string // which of stdout and stderr pending is for
	pending  []byte
	timer    *time.Timer
	written  int       // bytes since the area was last cleared
	paidTill time.Time // when the client should have caught up
	finished bool

	unattended bool // a program runs the notebook, and may compare what it stores
	slot       slotState
}

func newOutput(ctx context.Context, id string, publish func(string, any)) *Output {
	return &Output{ctx: ctx, id: id, publish: publish, paidTill: time.Now()}
}

// Stdout returns the cell's standard output.
func (o *Output) Stdout() io.Writer { return streamWriter{o, "stdout"} }

// Stderr returns the cell's standard error.
func (o *Output) Stderr() io.Writer { return streamWriter{o, "stderr"} }

type streamWriter struct {
	output *Output
	name   string
}

func (w streamWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), batchBytes)
		w.output.write(w.name, rest[:n])
		rest = rest[n:]
	}
	return len(p), nil
}

func (o *Output) write(stream string, p []byte) {
	o.mu.Lock()
	defer o.unlockAndPace()
	if !o.admit(len(p)) {
		return
	}
	if stream != o.stream {
		o.flush()
		o.stream = stream
	}
	o.pending = append(o.pending, p...)
	if len(o.pending) >= batchBytes {
		o.sendText(wholeRunes(o.pending))
	}
	if o.timer == nil {
		o.timer = time.AfterFunc(batchTime, func() {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.timer = nil
			o.sendText(wholeRunes(o.pending))
		})
	}
}

// wholeRunes is the length of p without a character that is cut off at its end.
func wholeRunes(p []byte) int {
	for i := len(p) - 1; i >= 0 && i > len(p)-utf8.UTFMax; i-- {
		if utf8.RuneStart(p[i]) && !utf8.FullRune(p[i:]) {
			return i
		}
	}
	return len(p)
}

// Display shows b after all that has been written so far.
func (o *Output) Display(b Bundle) {
	size := 0
	for _, form := range b {
		size += len(form)
	}
	o.mu.Lock()
	defer o.unlockAndPace()
	if o.admit(size + displayOverhead) {
		o.flush()
		o.send("display_data", newDisplay(b), size)
	}
}

// Clear empties the area.
func (o *Output) Clear() {
	o.mu.Lock()
	defer o.unlockAndPace()
	o.flush()
	o.clear()
}

func (o *Output) clear() {
	o.written, o.slot = 0, noSlot
	o.send("clear_output", map[string]bool{"wait": false}, 0)
}

// beforeInput sends the text that is waiting for its batch, and allows for the
// answer, which the client adds to the area by itself.
func (o *Output) beforeInput() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.admit(1)
	o.flush()
}

func (o *Output) finish() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.finished = true
	o.flush()
	o.removeStatus()
}

// The methods below need o.mu.

// admit counts n bytes against the cell's limit, and says so when it is passed.
func (o *Output) admit(n int) bool {
	if o.written > maxCellBytes {
		return false
	}
	if o.unattended {
		o.removeStatus()
	}
	if o.written += n; o.written <= maxCellBytes {
		return true
	}
	o.flush()
	o.send("stream", map[string]string{"name": "stderr", "text": overflowNotice}, 0)
	return false
}

func (o *Output) flush() { o.sendText(len(o.pending)) }

func (o *Output) sendText(n int) {
	if n == 0 {
		return
	}
	text := string(o.pending[:n])
	o.pending = append(o.pending[:0], o.pending[n:]...)
	o.send("stream", map[string]string{"name": o.stream, "text": text}, n)
}

// send publishes a message and books the time that a client needs for its size.
func (o *Output) send(msgType string, content any, size int) {
	o.publish(msgType, content)
	if now := time.Now(); o.paidTill.Before(now) {
		o.paidTill = now
	}
	o.paidTill = o.paidTill.Add(max(time.Duration(size)*time.Second/bytesPerSecond, time.Second/messagesPerSecond))
}

// unlockAndPace makes the cell wait if it is too far ahead of the client.
func (o *Output) unlockAndPace() {
	ahead := time.Until(o.paidTill) - burstTime
	o.mu.Unlock()
	if ahead > 0 {
		select {
		case <-time.After(ahead):
		case <-o.ctx.Done():
		}
	}
}
