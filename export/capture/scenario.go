package capture

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/whole"
)

// Scenario returns the scenario that [Findings.YAML] writes.
func (f *Findings) Scenario() (engine.Scenario, error) {
	text, networks := f.yaml()
	if networks == 0 {
		return engine.Scenario{}, errors.New("nothing was found that a scenario can hold")
	}
	file, err := scenario.Parse("the imported scenario", text, scenario.YAML)
	if err != nil {
		return engine.Scenario{}, err
	}
	return file.Scenario, file.Locate(file.Scenario.Validate())
}

// Save writes the scenario to a file: as JSON, CSV or TSV if the path ends so, and otherwise as
// YAML, which alone has the comments. The file appears whole or not at all.
func (f *Findings) Save(path string) error {
	s, err := f.Scenario()
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	if slices.Contains([]string{".json", ".csv", ".tsv", ".tab"}, strings.ToLower(filepath.Ext(path))) {
		return scenario.Save(path, s)
	}
	return whole.WriteFile(path, f.YAML())
}

// YAML returns a scenario file. What was seen is fixed, what was not is left open, and comments say which is which.
func (f *Findings) YAML() []byte {
	text, _ := f.yaml()
	return text
}

func (f *Findings) yaml() (text []byte, networks int) {
	w := new(yamlWriter)
	for _, file := range f.Files {
		w.comment("", fmt.Sprintf("Imported from %s: %s over %s.", filepath.Base(file.Path), counted(file.Packets, "packet"), about(file.Length)))
	}
	w.comment("", "Every key below was seen. What was not seen is left open, and is drawn or takes its default.")
	for _, notice := range f.Notices {
		for _, file := range f.Files {
			if rest, found := strings.CutPrefix(notice, file.Path+": "); found {
				notice = filepath.Base(file.Path) + ": " + rest
				break
			}
		}
		w.comment("", notice+".")
	}
	w.WriteString("networks:\n")
	for i := range f.Links {
		w.link(&f.Links[i])
	}
	for i := range f.Advertisers {
		w.advertiser(&f.Advertisers[i])
	}
	for i, s := range f.Scanners {
		w.scanner(&f.Scanners[i], s.Device != "" && slices.ContainsFunc(f.Scanners[:i], func(other Scanner) bool { return other.Device == s.Device }), f.outlastsALink(&s))
	}
	return w.Bytes(), w.networks
}

type yamlWriter struct {
	bytes.Buffer
	networks int
	indent   string // of the keys that follow; it holds a "#" if they are comments
}

func (w *yamlWriter) comment(indent, text string) {
	fmt.Fprintf(w, "%s# %s\n", indent, plainText(text))
}

// begin starts a network, or the same lines as comments.
func (w *yamlWriter) begin(s *Seen, active bool, history []string) {
	if w.indent != "" {
		w.WriteString("\n")
	}
	w.comment("  ", fmt.Sprintf("Seen from %.1f s to %.1f s of %s.", s.First.Seconds(), s.Last.Seconds(), filepath.Base(s.File)))
	for _, sentence := range append(history, s.sentences()...) {
		w.comment("  ", sentence)
	}
	w.item(s.Name, active)
}

// beginIfLegal is begin for a network whose values a recording may have out of range.
func (w *yamlWriter) beginIfLegal(s *Seen, n engine.Network, active bool, history []string) {
	fault, illegal := errors.AsType[*engine.InputError](engine.Scenario{Networks: []engine.Network{n}}.Validate())
	if illegal && active {
		history = append(history, fmt.Sprintf("It is left out for its %s: %s.", fault.Key, fault.Reason))
	}
	w.begin(s, active && !illegal, history)
}

func (w *yamlWriter) item(name string, active bool) {
	w.indent = "  # "
	if active {
		w.indent, w.networks = "  ", w.networks+1
	}
	fmt.Fprintf(w, "%s- name: %s\n", w.indent, nameText(name))
	w.indent += "  "
}

// keyIf writes a key, with a value that is formatted as by [fmt.Sprintf].
func (w *yamlWriter) keyIf(condition bool, key, format string, args ...any) {
	if condition {
		fmt.Fprintf(w, "%s%s: %s\n", w.indent, key, fmt.Sprintf(format, args...))
	}
}

func (w *yamlWriter) key(key, format string, args ...any) { w.keyIf(true, key, format, args...) }

var bareName = lazy.Regexp(`^[a-z]+-[0-9]+$|^host$`)

// nameText quotes every name that a device could have chosen.
func nameText(name string) string {
	if bareName().MatchString(name) {
		return name
	}
	return strconv.Quote(plainText(name))
}

func (w *yamlWriter) link(l *Link) {
	w.begin(&l.Seen, true, l.history())
	w.key("protocol", "ble")
	w.key("interval", "%v", l.Interval)
	interval := ble.Duration(l.Interval)
	w.keyIf(interval < ble.MinInterval || interval%ble.IntervalStep != 0, "short_intervals", "true")
	w.keyIf(!l.Offset.IsZero(), "offset", "%v", l.Offset)
	w.keyIf(l.DriftPPM != nil && l.DriftMarginPPM == 0, "drift_ppm", "%s # the other drifts are measured against this clock", numberText(valueOf(l.DriftPPM)))
	w.keyIf(l.DriftPPM != nil && l.DriftMarginPPM != 0, "drift_ppm", "%s # give or take %s", numberText(valueOf(l.DriftPPM)), numberText(l.DriftMarginPPM))
	w.keyIf(l.Algorithm != 0, "algorithm", "%d", l.Algorithm)
	if l.AccessAddress != nil && l.Algorithm == engine.Algorithm1 {
		w.comment(w.indent, fmt.Sprintf("Its access address, 0x%08X, does not matter to this algorithm.", *l.AccessAddress))
	} else {
		w.keyIf(l.AccessAddress != nil, "access_address", "0x%08X", valueOf(l.AccessAddress))
	}
	w.keyIf(l.Hop != nil, "hop", "%d", valueOf(l.Hop))
	w.keyIf(l.FirstChannel != nil, "first_channel", "%d", valueOf(l.FirstChannel))
	w.keyIf(l.Counter != nil, "counter", "%d", valueOf(l.Counter))
	w.keyIf(l.ChannelMap != nil, "channel_map", "%s", channelsText(l.ChannelMap))
	w.keyIf(l.PHY != "", "phy", "%s", l.PHY)
	w.keyIf(l.Encrypted, "encrypted", "true")
	w.keyIf(l.Latency != nil, "latency", "%d", valueOf(l.Latency))
	w.keyIf(!l.SupervisionTimeout.IsZero(), "supervision_timeout", "%v", l.SupervisionTimeout)
	w.keyIf(l.Central != "", "central", "%s", nameText(l.Central))
	w.keyIf(l.Peripheral != "", "peripheral", "%s", nameText(l.Peripheral))
	w.keyIf(!l.IFS.IsZero(), "ifs", "%v", l.IFS)
	hasTraffic := l.Uplink != nil || l.Downlink != nil
	w.keyIf(!hasTraffic, "payload", "%s", listText(l.PayloadBytes))
	if !hasTraffic {
		return
	}
	w.traffic("uplink", l.Uplink)
	w.traffic("downlink", l.Downlink)
	w.key("data_length", "%d", l.DataLengthBytes)
	w.keyIf(l.MTUBytes != 0, "mtu", "%d", l.MTUBytes)
}

func (w *yamlWriter) traffic(key string, t *Traffic) {
	switch {
	case t == nil:
	case t.Saturated:
		w.key(key, "saturated # %s kbit/s were seen", numberText(t.KbitS))
	default:
		w.key(key, "{bytes: %d, every: %v} # the mean of %s", t.Bytes, t.Every, counted(t.Messages, "message"))
	}
}

func (w *yamlWriter) advertiser(a *Advertiser) {
	extended := a.PDU == pduNames[advExtInd]
	about := []string{"It sends " + a.PDU + "."}
	if extended {
		about[0] = "It is an extended advertiser, and is left out."
	}
	n := engine.Network{Kind: engine.Advertiser, Interval: a.Interval, IntervalMax: a.IntervalMax, ChannelGap: a.ChannelGap}
	switch {
	case a.PDU == pduNames[advDirectInd]: // its second address takes the place of data
		n.PayloadBytes = []int{addressBytes}
	case a.PayloadBytes != nil:
		n.PayloadBytes = []int{*a.PayloadBytes}
	}
	w.beginIfLegal(&a.Seen, n, !extended && !a.UntilConnected, about)
	w.key("kind", "advertiser")
	w.keyIf(a.IntervalMax.IsZero(), "interval", "%v", a.Interval)
	w.keyIf(!a.IntervalMax.IsZero(), "interval", "%v..%v", a.Interval, a.IntervalMax)
	for _, bytes := range n.PayloadBytes {
		w.key("payload", "%d", bytes)
	}
	w.keyIf(!a.DelayMax.IsZero(), "delay", "0ms..%sms", numberText(a.DelayMax.Ms()))
	w.keyIf(!a.ChannelGap.IsZero(), "channel_gap", "%v", a.ChannelGap)
	w.keyIf(a.PDU == pduNames[advInd] || a.PDU == pduNames[advDirectInd], "connectable", "true")
	w.keyIf(a.PDU == pduNames[advScanInd], "scannable", "true")
	w.keyIf(a.Device != "", "device", "%s", nameText(a.Device))
}

func (w *yamlWriter) scanner(s *Scanner, second, givesWay bool) {
	about := s.history()
	if second {
		about = append(about, "It is left out, since its device has a scanner already.")
	}
	w.beginIfLegal(&s.Seen, engine.Network{Kind: engine.Scanner, Interval: s.Scan.Interval, Window: s.Scan.Window}, !second, about)
	w.key("kind", "scanner")
	w.key("interval", "%v", s.Scan.Interval)
	w.key("window", "%v", s.Scan.Window)
	w.key("active", "%t", s.Scan.Active)
	w.keyIf(s.Device != "", "device", "%s", nameText(s.Device))
	w.keyIf(givesWay, "device_controller", "none # not seen, but a host that scans beside links gives way to them, and zephyr would not")
}

// outlastsALink reports whether a scanner's window is longer than the interval of a link of its own device.
func (f *Findings) outlastsALink(s *Scanner) bool {
	return s.Device != "" && slices.ContainsFunc(f.Links, func(l Link) bool {
		return (l.Central == s.Device || l.Peripheral == s.Device) && s.Scan.Window.Compare(l.Interval) > 0
	})
}
