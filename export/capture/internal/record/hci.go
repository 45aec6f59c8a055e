package record

import (
	"encoding/binary"
	"time"
)

// An HCI is a packet between a host and its controller.
type HCI struct {
	Source    int           // the interface
	Adapter   int           // the controller, where a log has several
	At        time.Duration // since the first packet
	Kind      HCIKind
	Direction Direction
	Data      []byte // from the packet's own header on
}

// An HCIKind is the first byte of a packet on a UART.
type HCIKind uint8

// The kinds that tell about timing.
const (
	Command HCIKind = 1
	ACL     HCIKind = 2
	Event   HCIKind = 4
)

// A Direction is that of a packet, as the host sees it.
type Direction uint8

// The directions.
const (
	UnknownDirection Direction = iota
	Sent
	Received
)

func (h *HCI) fromUART(r *raw) bool {
	if len(r.data) == 0 {
		return false
	}
	h.Kind, h.Data = HCIKind(r.data[0]), r.data[1:]
	return true
}

func (h *HCI) fromBtsnoopUART(r *raw) bool {
	h.Direction = Sent + Direction(r.flags&1)
	return h.fromUART(r)
}

func (h *HCI) fromBtsnoopBare(r *raw) bool {
	h.Direction, h.Kind, h.Data = Sent+Direction(r.flags&1), [...]HCIKind{ACL, ACL, Command, Event}[r.flags&3], r.data
	return true
}

func (h *HCI) fromBtsnoopMonitor(r *raw) bool {
	h.Adapter, h.Data = int(r.flags>>16), r.data
	switch uint16(r.flags) {
	case 2:
		h.Kind = Command
	case 3:
		h.Kind = Event
	case 4:
		h.Kind, h.Direction = ACL, Sent
	case 5:
		h.Kind, h.Direction = ACL, Received
	}
	return true
}

func (h *HCI) fromPcapUART(r *raw) bool    { return takeFlags(r) && h.fromBtsnoopUART(r) }
func (h *HCI) fromPcapMonitor(r *raw) bool { return takeFlags(r) && h.fromBtsnoopMonitor(r) }

// takeFlags reads the four bytes in which pcap holds what btsnoop has in its flags.
func takeFlags(r *raw) bool {
	if len(r.data) < 4 {
		return false
	}
	r.flags, r.data = binary.BigEndian.Uint32(r.data), r.data[4:]
	return true
}
