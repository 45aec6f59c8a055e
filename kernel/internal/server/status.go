package server

// A status, such as a progress bar, is an output that is updated in place.
//
// The protocol can wipe a cell's whole area, but cannot take one output from
// among others. So a status that had company leaves an empty output, which
// clients store but do not draw. Whether there was a status at all depends on
// the speed of the machine. An unattended cell therefore has one only while its
// area is otherwise empty, and what it stores is the same at any speed.

// slotState is that of the one output that a cell's statuses share.
type slotState int

const (
	noSlot slotState = iota
	slotFilled
	slotEmptied
)

// SetStatus shows b until the next status replaces it, or it is removed, or
// the cell ends.
func (o *Output) SetStatus(b Bundle) {
	o.mu.Lock()
	defer o.unlockAndPace()
	if o.finished || o.unattended && o.written > 0 {
		return
	}
	msgType := "update_display_data"
	if o.slot == noSlot {
		o.flush()
		msgType = "display_data"
	}
	o.slot = slotFilled
	o.sendStatus(msgType, b)
}

// RemoveStatus takes the status away.
func (o *Output) RemoveStatus() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.removeStatus()
}

// The methods below need o.mu.

func (o *Output) removeStatus() {
	if o.slot != slotFilled {
		return
	}
	o.slot = slotEmptied
	o.sendStatus("update_display_data", nil)
	if o.written == 0 {
		o.clear()
	}
}

func (o *Output) sendStatus(msgType string, b Bundle) {
	content := newDisplay(b)
	content.Transient = map[string]string{"display_id": o.id}
	o.send(msgType, content, 0)
}
