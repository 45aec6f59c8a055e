package capture

import "github.com/hopskip-sim/hopskip/engine"

// Findings are what captures hold. Print them for a table, or use [Findings.Scenario] or [Findings.Save].
type Findings struct {
	Files       []File       `json:"files"`
	Links       []Link       `json:"links"`
	Advertisers []Advertiser `json:"advertisers"`
	Scanners    []Scanner    `json:"scanners"`

	// Notices say what was passed over or assumed. Show them to the user.
	Notices []string `json:"notices"`
}

// A File is one capture.
type File struct {
	Path    string      `json:"path"`
	Format  string      `json:"format"` // the container and the link types
	Packets int64       `json:"packets"`
	Damaged int64       `json:"packets_damaged"` // those with a bad CRC
	Length  engine.Time `json:"-"`               // by the sniffer's clock, where the file has it
	CutOff  bool        `json:"cut_off"`         // the file could not be read to its end
}

// Seen is what is known of every link, advertiser and scanner. Times count from the first packet of its file.
type Seen struct {
	Name        string      `json:"name"` // in the scenario
	File        string      `json:"file"`
	Packets     int64       `json:"packets"`
	First, Last engine.Time `json:"-"`

	// Open gives the keys of a scenario that the capture does not settle, each with the reason. Their fields are not set.
	Open map[string]string `json:"open,omitempty"`
	// Notes say what else a reader must know.
	Notes []string `json:"notes,omitempty"`
}

// A Link is a connection. Where a value changed, it has the one that it held longest.
// The fields mean what those of an [engine.Network] do.
type Link struct {
	Seen
	Central    string `json:"central,omitempty"` // set for a device that has other activities too, or with [Options.Identify]
	Peripheral string `json:"peripheral,omitempty"`

	Interval engine.Time `json:"-"`
	Offset   engine.Time `json:"-"` // the first anchor that was seen with this interval
	// DriftPPM is against one of the links, which has 0. Its margin is two standard errors.
	DriftPPM       *float64 `json:"drift_ppm,omitempty"`
	DriftMarginPPM float64  `json:"drift_margin_ppm,omitempty"`

	AccessAddress *uint32          `json:"access_address,omitempty"`
	Algorithm     engine.Algorithm `json:"algorithm,omitempty"`
	Hop           *int             `json:"hop,omitempty"`
	FirstChannel  *int             `json:"first_channel,omitempty"`
	Counter       *int             `json:"counter,omitempty"`
	ChannelMap    []int            `json:"channel_map,omitempty"`

	PHY                engine.PHY  `json:"phy,omitempty"`
	Encrypted          bool        `json:"encrypted"`
	Latency            *int        `json:"latency,omitempty"`
	SupervisionTimeout engine.Time `json:"-"`

	// PayloadBytes is the most common train of an event. Uplink and Downlink are set where the trains vary.
	PayloadBytes    []int       `json:"payload,omitempty"`
	IFS             engine.Time `json:"-"` // set if it is not 150 µs
	Uplink          *Traffic    `json:"uplink,omitempty"`
	Downlink        *Traffic    `json:"downlink,omitempty"`
	DataLengthBytes int         `json:"data_length,omitempty"`
	MTUBytes        int         `json:"mtu,omitempty"`

	// Changes lists the values that the link began with and changed to, up to 64.
	Changes []Change `json:"changes,omitempty"`

	origin
}

// Traffic is the messages of one direction, as a steady stream.
type Traffic struct {
	Messages  int64       `json:"messages"` // those that were seen
	Bytes     int         `json:"bytes"`    // their mean size, without the headers of L2CAP and ATT
	Every     engine.Time `json:"-"`        // the mean time between two
	KbitS     float64     `json:"kbit_s"`
	Saturated bool        `json:"saturated"` // the sender had more data at the end of nearly every event
}

// A Change is a new value of a key.
type Change struct {
	At    engine.Time `json:"-"`               // when it was announced, or else first seen
	Event *int        `json:"event,omitempty"` // the event counter from which it holds, if that was announced
	Key   string      `json:"key"`
	Value string      `json:"value"` // as a scenario writes it
}

// An Advertiser is a device that was heard advertising, or the host of an HCI log.
type Advertiser struct {
	Seen
	Device string `json:"device,omitempty"` // set as [Link.Central] is
	PDU    string `json:"pdu"`              // such as ADV_IND

	Interval     engine.Time `json:"-"`
	IntervalMax  engine.Time `json:"-"` // set where a host left its controller a choice
	DelayMax     engine.Time `json:"-"` // the longest random delay of an event
	ChannelGap   engine.Time `json:"-"` // from the end of one packet to the start of the next
	PayloadBytes *int        `json:"payload,omitempty"`

	// UntilConnected says that it stops while its device is in one of the links. The scenario has only that link.
	UntilConnected bool `json:"until_connected"`

	origin
}

// A Scanner is the host of an HCI log, with the setting with which it scanned longest.
type Scanner struct {
	Seen
	Device string `json:"device,omitempty"`
	Scan   Scan   `json:"-"`
	// Scans lists all settings, in the order of their first use.
	Scans []Scan `json:"scans"`

	origin
}

// A Scan is one setting of a scanner.
type Scan struct {
	Window, Interval engine.Time `json:"-"`
	Active           bool        `json:"active"`
	Used             engine.Time `json:"-"` // for how long it was switched on
}

// open records why a key is left open.
func (s *Seen) open(key, reason string) {
	if s.Open == nil {
		s.Open = map[string]string{}
	}
	s.Open[key] = reason
}
